package io.eddy.core.dispatch;

import static java.lang.System.Logger.Level.WARNING;

import io.eddy.core.journal.FlatJson;
import io.eddy.core.journal.Notes;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The notes on how far listeners have got. One note says how far delivery is, and stands for every live listener, so a
 * batch costs the same however many there are. A listener's own note changes only while it is behind.
 */
final class Progress {
    private static final String ENGINE = "engine";
    private static final String DELIVERED = "delivered";
    private static final String LISTENER = "listener";

    private final Notes notes;
    private final Context context;
    private final Set<Member> changed = new LinkedHashSet<>();
    private long notedHead;

    Progress(Notes notes, Context context) {
        this.notes = notes;
        this.context = context;
        this.notedHead = notes.get(ENGINE, DELIVERED)
                .map(note -> note.number("sequence"))
                .orElse(0L);
    }

    long notedHead() {
        return notedHead;
    }

    void changed(Member member) {
        changed.add(member);
    }

    boolean hasChanges() {
        return notedHead != context.head() || !changed.isEmpty() || notes.hasChanges();
    }

    /** Brings the notes up to date. Between two events, they then agree with the follow-ups in the outbox. */
    void write() {
        if (notedHead != context.head()) {
            notedHead = context.head();
            notes.put(ENGINE, DELIVERED, new FlatJson().with("sequence", notedHead));
        }
        changed.forEach(this::write);
        changed.clear();
    }

    private void write(Member member) {
        FlatJson note = member.live ? new FlatJson() : behind(member.handled);
        Delivery unfinished = member.unfinished();
        if (unfinished != null) {
            note.with("begun", true)
                    .with("counted", unfinished.counted)
                    .with("done", unfinished.done)
                    .with("attempts", unfinished.attempts)
                    .with("failures", unfinished.failures)
                    .with("due", unfinished.due)
                    .with("locked", unfinished.locked)
                    .with("error", unfinished.error);
        }
        notes.put(LISTENER, member.id, note);
    }

    private static FlatJson behind(long handled) {
        return new FlatJson().with("behind", true).with("handled", handled);
    }

    /** Puts a new member where its id left off. */
    void adopt(Member member) {
        FlatJson note = notes.get(LISTENER, member.id).orElseGet(FlatJson::new);
        if (note.flag("behind") && (note.flag("begun") || note.number("handled") < context.head())) {
            member.handled = note.number("handled");
            member.setPhase(Member.Phase.READY);
        }
        if (note.flag("begun")) {
            Delivery unfinished = new Delivery(Delivery.Kind.IN_TURN, member.handled + 1);
            unfinished.counted = note.flag("counted");
            unfinished.done.addAll(note.list("done", String.class));
            unfinished.attempts = (int) note.number("attempts");
            unfinished.failures = (int) note.number("failures");
            unfinished.due = note.instant("due");
            unfinished.locked = note.flag("locked");
            unfinished.error = note.text("error");
            member.pending.add(unfinished);
            member.due = unfinished.due;
            member.lastError = unfinished.error;
            member.troubled = unfinished.locked || unfinished.due != null;
            member.setPhase(
                    unfinished.locked
                            ? Member.Phase.LOCKED
                            : unfinished.due != null ? Member.Phase.RETRYING : Member.Phase.READY);
        }
    }

    /** Keeps the progress of a member that leaves with events to finish, and drops any other's. */
    void leave(Member member) {
        changed.remove(member);
        if (member.live || (member.handled >= context.head() && member.unfinished() == null)) {
            notes.remove(LISTENER, member.id);
        } else {
            write(member);
        }
    }

    boolean knows(String id) {
        return notes.get(LISTENER, id).isPresent();
    }

    void forget(String id) {
        notes.remove(LISTENER, id);
    }

    /** Fixes the position of each id that is not registered, before delivery moves on without it. */
    void pinAllBut(Set<String> registered) {
        notes.forEach(LISTENER, (id, note) -> {
            if (registered.contains(id)) {
                return;
            }
            long handled = note.flag("behind") ? note.number("handled") : context.head();
            if (!note.flag("behind")) {
                notes.put(LISTENER, id, behind(handled));
            }
            Shared.LOG.log(WARNING, """
                    The journal has progress for the listener "%1$s", which is not registered and has %2$d events to \
                    handle. It is kept. If its class was renamed, claim it by returning "%1$s" from listenerId(); if it \
                    is gone for good, call Eddy.builder().retiredListener("%1$s").""".formatted(id, context.last() - handled));
        });
    }

    /** For each id that is behind, registered or not, the newest event that one of its handlers has finished. */
    Map<String, Long> reachedByLaggards() {
        write();
        Map<String, Long> reached = new TreeMap<>();
        notes.forEach(LISTENER, (id, note) -> {
            if (note.flag("behind")) {
                reached.put(
                        id,
                        note.number("handled")
                                + (note.list("done", String.class).isEmpty() ? 0 : 1));
            }
        });
        return reached;
    }
}
