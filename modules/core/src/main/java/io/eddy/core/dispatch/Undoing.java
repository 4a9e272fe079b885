package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;

import io.eddy.api.EddyException;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.core.bind.EventType;
import io.eddy.core.journal.Encoded;
import io.eddy.core.journal.Notice;
import io.eddy.core.restore.Tally;
import io.eddy.core.restore.Undos;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;

/** Undo and redo. Each is one batch: a note that says what is undone now, and a notice for each event that changed. */
final class Undoing {
    private final Shared shared;
    private final Storage storage;
    private final Roster roster;
    private final Progress progress;
    private final Schedules schedules;

    /**
     * An undo or redo that has been checked.
     *
     * @param changed the events that it undoes or redoes, in the order of their notices
     * @param stale the members whose state has to be rebuilt
     */
    record Plan(Undos.Undo undo, Undos after, List<Long> changed, List<Member> stale) {}

    Undoing(Shared shared, Storage storage, Roster roster, Progress progress, Schedules schedules) {
        this.shared = shared;
        this.storage = storage;
        this.roster = roster;
        this.progress = progress;
        this.schedules = schedules;
    }

    /** Changes nothing. Every follow-up must have been stored. */
    Plan planUndo(long root) {
        requireStored(root);
        Undos before = storage.restorer.undos();
        if (before.contains(root)) {
            throw new IllegalArgumentException("Event %d is already undone, by undo(%d)"
                    .formatted(root, before.covering(root).get(0).root()));
        }
        EventType type = storage.typeOf(storage.at(root));
        if (type != null && type.isAnnouncement()) {
            throw new IllegalArgumentException(
                    "Event %d is the notice of an undo or redo. To reverse that, name the event that it is about."
                            .formatted(root));
        }
        NavigableSet<Long> chain = new TreeSet<>(Set.of(root));
        for (long sequence = root + 1; sequence <= shared.context.last(); sequence++) {
            if (chain.contains(storage.at(sequence).cause())) {
                chain.add(sequence);
            }
            if (chain.size() > shared.settings.memoryLimit()) {
                throw new IllegalArgumentException(
                        "Event %d caused more than %d events, too many to undo at once. Raise Eddy.builder().memoryLimit."
                                .formatted(root, chain.size() - 1));
            }
        }
        Undos.Undo undo = new Undos.Undo(shared.context.last() + 1, List.copyOf(chain), 0);
        return plan(
                undo,
                before.with(undo),
                chain.descendingSet().stream()
                        .filter(each -> !before.contains(each))
                        .toList());
    }

    /** Changes nothing. */
    Plan planRedo(long root) {
        requireStored(root);
        Undos before = storage.restorer.undos();
        List<Undos.Undo> covering = before.covering(root);
        if (covering.isEmpty()) {
            throw new IllegalArgumentException("Event " + root + " is not undone");
        }
        for (Undos.Undo other : covering) {
            if (other.root() != root) {
                throw new IllegalArgumentException(
                        "Event %d was undone with event %2$d, which caused it. Call redo(%2$d)."
                                .formatted(root, other.root()));
            }
        }
        Undos.Undo redone = new Undos.Undo(covering.get(0).at(), covering.get(0).events(), shared.context.last() + 1);
        Undos after = before.with(redone);
        return plan(
                redone,
                after,
                redone.events().stream().filter(each -> !after.contains(each)).toList());
    }

    private void requireStored(long sequence) {
        if (sequence < 1 || sequence > shared.context.last()) {
            throw new IllegalArgumentException(
                    "There is no event %d: the journal ends at %d".formatted(sequence, shared.context.last()));
        }
    }

    private Plan plan(Undos.Undo undo, Undos after, List<Long> changed) {
        Map<EventType, Long> firstOfType = new HashMap<>();
        changed.stream().sorted().forEach(sequence -> {
            EventType type = storage.typeOf(storage.at(sequence));
            if (type != null) {
                firstOfType.putIfAbsent(type, sequence);
            }
        });
        List<Member> stale = new ArrayList<>();
        for (Member member : roster.members()) {
            roster.settleTally(member);
            Tally tally = member.state == null ? null : member.state.tally();
            if (tally != null
                    && firstOfType.entrySet().stream()
                            .anyMatch(first -> first.getValue() <= tally.touched()
                                    && !member.legOf(first.getKey()).updates().isEmpty())) {
                if (tally.resetProblem() != null) {
                    throw new EddyException(
                            "The state of " + member.id + " could not be rebuilt. " + tally.resetProblem());
                }
                stale.add(member);
            }
        }
        return new Plan(undo, after, changed, stale);
    }

    /** Stores the plan. The stale members are rebuilt before the next delivery or query. */
    void carryOut(Plan plan, Intake intake) {
        Map<String, Long> reached = progress.reachedByLaggards();
        for (Member member : roster.behind()) {
            if (member.phase() == Member.Phase.AWAITING_STAGE) { // Its effect is under way.
                reached.merge(member.id, member.pending.element().sequence, Math::max);
            }
        }
        List<Encoded> notices = new ArrayList<>();
        for (long sequence : plan.changed) {
            List<String> except = reached.keySet().stream()
                    .filter(id -> reached.getOrDefault(id, 0L) < sequence)
                    .toList();
            notices.add(new Notice(sequence, sequence > shared.context.head(), except)
                    .encode(plan.undo.redoneAt() == 0 ? EventUndone.class : EventRedone.class));
        }
        plan.undo.writeTo(shared.notes);
        intake.storeNow(notices);
        storage.restorer.setUndos(plan.after);
        schedules.rearm();
        for (Member member : roster.members()) {
            if (plan.stale.contains(member)) {
                roster.markUnrestored(member);
                if (member.phase() == Member.Phase.LOCKED
                        && requireNonNull(member.state).tally().fault() != null) {
                    roster.move(member, Member.Phase.READY); // The rebuild shows whether its update still throws.
                }
            } else if (member.state != null) {
                member.state.tally().accept(plan.after);
            }
            roster.releaseIfUndone(member);
        }
    }
}
