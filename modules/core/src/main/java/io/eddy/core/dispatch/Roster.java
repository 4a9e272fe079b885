package io.eddy.core.dispatch;

import static java.lang.System.Logger.Level.WARNING;
import static java.util.Objects.requireNonNull;

import io.eddy.core.bind.EventType;
import io.eddy.core.bind.ListenerType;
import io.eddy.core.restore.ListenerState;
import io.eddy.core.restore.Replay;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** The members: who is there, who is behind, and who hears what. It changes only between two events. */
final class Roster {
    private final Shared shared;
    private final Registry registry;
    private final Progress progress;
    private final DeadLetterBox deadLetters;
    private final Set<Member> members = new LinkedHashSet<>();
    private final Map<String, Member> byId = new HashMap<>();
    private final Set<Member> behind = new TreeSet<>(Comparator.comparingLong(member -> member.ordinal));
    private final IdentityHashMap<Class<?>, Route> routes = new IdentityHashMap<>();
    private final Tallies tallies = new Tallies();

    /** Members whose state is not where their position says. No event is delivered while there is one. */
    private final Set<Member> unrestored = new LinkedHashSet<>();

    private long nextOrdinal;

    Roster(Shared shared, Registry registry, Progress progress, DeadLetterBox deadLetters) {
        this.shared = shared;
        this.registry = registry;
        this.progress = progress;
        this.deadLetters = deadLetters;
    }

    Collection<Member> members() {
        return members;
    }

    /** The members that are not live, in the order of registration. */
    Collection<Member> behind() {
        return behind;
    }

    Route routeOf(Class<?> eventClass) {
        Route route = routes.get(eventClass);
        return route != null ? route : routes.computeIfAbsent(eventClass, key -> new Route(EventType.of(key), members));
    }

    void apply(Enrolment enrolment) {
        Seat seat = enrolment.seat();
        if (enrolment.version() <= seat.applied) {
            return;
        }
        seat.applied = enrolment.version();
        routes.clear();
        Member member = seat.member;
        if (enrolment.isEmpty()) {
            if (member != null) {
                leave(member);
            }
            registry.release(enrolment);
            return;
        }
        member = member != null ? member : join(enrolment);
        if (member.passedOver) {
            member.passedOver = false;
            Shared.LOG.log(
                    WARNING,
                    member.id
                            + " is given more handlers after it has begun on its backlog, and they do not get what it has passed. Register all of a listener before start, or in one handler or query.");
        }
        member.enrol(enrolment);
        ListenerType type = enrolment.state();
        if (type == null || !type.hasState()) {
            settleTally(member);
            member.state = null;
        } else if (member.state == null) {
            member.state = new ListenerState(member.listener, member.id, type, tallies.of(member.listener));
            unrestored.add(member);
        }
    }

    private Member join(Enrolment enrolment) {
        Member member = new Member(enrolment, nextOrdinal++, shared);
        Member previous = byId.get(member.id);
        if (shared.storage != null) {
            shared.storage.journal.names().lookBeside(member.listener.getClass());
            if (previous != null) {
                leave(previous); // Its removal was accepted first, and has been overtaken.
            }
            byId.put(member.id, member);
        }
        members.add(member);
        progress.adopt(member);
        member.joinedLate = shared.started && !member.live;
        move(member, shared.started && member.phase() == Member.Phase.LOCKED ? Member.Phase.READY : member.phase());
        deadLetters.redeliveriesFor(member.id).forEach(redelivery -> enqueue(member, redelivery));
        releaseIfUndone(member);
        enrolment.seat().member = member;
        return member;
    }

    private void leave(Member member) {
        settleTally(member);
        progress.leave(member);
        if (shared.storage == null && !member.pending.isEmpty()) {
            Shared.LOG.log(
                    WARNING,
                    "%s is removed with %d events that it has not handled".formatted(member.id, member.pending.size()));
            deadLetters.cancelRedeliveries(member.id);
        }
        member.stageNumber++;
        member.enrolment().seat().member = null;
        members.remove(member);
        byId.remove(member.id, member);
        behind.remove(member);
        unrestored.remove(member);
    }

    /** The only way in which a member changes its phase. */
    void move(Member member, Member.Phase next) {
        if (member.live && next != Member.Phase.LIVE) {
            settleTally(member);
            member.handled = shared.context.head();
        }
        member.setPhase(next);
        if (member.live) {
            behind.remove(member);
        } else {
            behind.add(member);
        }
        touch(member);
    }

    /** Makes a change to a member known to other threads and to the next batch. */
    void touch(Member member) {
        member.publish();
        if (shared.storage != null) {
            progress.changed(member);
        }
    }

    void enqueue(Member member, Delivery delivery) {
        member.pending.add(delivery);
        if (member.live) {
            move(member, Member.Phase.READY);
        }
    }

    /** Lets a member go on if the event that holds it up has been undone. A stage is still waited for. */
    void releaseIfUndone(Member member) {
        Delivery present = member.stoppedOn();
        if (present != null && shared.isUndone(present.sequence) && member.phase() != Member.Phase.AWAITING_STAGE) {
            present.locked = false;
            present.due = null;
            move(member, Member.Phase.READY);
        }
    }

    /** Brings a live member's tally up to date, which delivery does not. */
    void settleTally(Member member) {
        if (member.live && member.state != null && !unrestored.contains(member)) {
            member.state.tally().advanceTo(shared.context.head());
        }
    }

    boolean hasUnrestored() {
        return !unrestored.isEmpty();
    }

    void markUnrestored(Member member) {
        settleTally(member);
        unrestored.add(member);
    }

    /** Restores all that need it in one pass, and returns those whose update threw. */
    List<Member> restore() {
        List<Member> all =
                unrestored.stream().filter(member -> member.state != null).toList();
        List<Replay.Target> targets = new ArrayList<>();
        for (Member member : all) {
            ListenerState state = requireNonNull(member.state);
            state.type().createTables(member.listener);
            targets.add(new Replay.Target(state, member.stateTarget(shared.context.head())));
        }
        if (shared.storage != null) {
            shared.storage.restorer.restore(targets);
        }
        List<Member> faulty = new ArrayList<>();
        for (int i = 0; i < all.size(); i++) {
            if (shared.storage != null
                    && targets.get(i).state().tally().counted() < targets.get(i).upTo()) {
                faulty.add(all.get(i));
                move(all.get(i), Member.Phase.LOCKED);
            }
        }
        unrestored.clear();
        return faulty;
    }

    Optional<Member> find(String id) {
        return members.stream().filter(member -> member.id.equals(id)).findFirst();
    }
}
