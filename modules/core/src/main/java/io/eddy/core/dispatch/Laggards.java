package io.eddy.core.dispatch;

import static java.lang.System.Logger.Level.ERROR;
import static java.util.Objects.requireNonNull;

import io.eddy.api.Envelope;
import io.eddy.api.spi.StoredEvent;
import io.eddy.core.bind.EventType;
import io.eddy.core.bind.Handler;
import io.eddy.core.journal.Notice;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Moves the members that are behind: each on its own, through all that it has missed, until it is live again. */
final class Laggards {
    /** More than the dispatcher's share, so that a laggard gains on it. */
    private static final int MAX_PER_TURN = 64 * 1024;

    private final Shared shared;
    private final Context context;
    private final Roster roster;
    private final Outcomes outcomes;
    private final DeadLetterBox deadLetters;
    private final Slice slice;

    Laggards(Shared shared, Roster roster, Outcomes outcomes, DeadLetterBox deadLetters) {
        this.shared = shared;
        this.context = shared.context;
        this.roster = roster;
        this.outcomes = outcomes;
        this.deadLetters = deadLetters;
        this.slice = new Slice(shared.times);
    }

    /** Restores the state of the members that need it. */
    void restore() {
        if (roster.hasUnrestored()) {
            roster.restore().forEach(member -> outcomes.lockOnUpdate(member, null));
        }
    }

    /** Gives a turn to each member that can go on; false if none can. Chores run in between. */
    boolean advance(Runnable chores) {
        if (roster.behind().isEmpty()) {
            return false;
        }
        boolean any = false;
        Instant now = shared.times.now();
        for (Member member : List.copyOf(roster.behind())) {
            if (shared.halted || !roster.behind().contains(member)) {
                continue;
            }
            if (member.due != null && !member.due.isAfter(now)) {
                roster.move(member, Member.Phase.READY);
            }
            if (member.phase() == Member.Phase.READY) {
                any = true;
                catchUp(member);
                chores.run();
            }
        }
        return any;
    }

    private void catchUp(Member member) {
        if (isStateBehind(member)) {
            roster.markUnrestored(member);
        }
        restore();
        try {
            takeTurn(member);
        } finally {
            roster.touch(member); // Even if a read fails, its follow-ups are stored, and so must its progress be.
        }
    }

    private void takeTurn(Member member) {
        slice.restart();
        for (int count = 1; member.phase() == Member.Phase.READY; count++) {
            if (member.pending.isEmpty() && (shared.storage == null || member.handled >= context.head())) {
                roster.move(member, Member.Phase.LIVE);
                outcomes.report(member, false);
                return;
            }
            if (count > 1
                    && (count > MAX_PER_TURN
                            || shared.isDisturbed()
                            || shared.outbox.size() >= Dispatcher.MAX_OUTBOX
                            || slice.isOver(count - 1))) {
                break;
            }
            if (!member.pending.isEmpty() || takeNextStored(member, requireNonNull(shared.storage))) {
                attempt(member, member.pending.element());
            }
        }
    }

    /** Whether an update threw on an event that the member's handlers are past. */
    private boolean isStateBehind(Member member) {
        return shared.storage != null
                && member.state != null
                && member.state.tally().counted() < member.stateTarget(context.head());
    }

    /** Makes the next event in the journal the present delivery, or moves past it if it is not for this member. */
    private boolean takeNextStored(Member member, Storage storage) {
        long next = member.handled + 1;
        StoredEvent stored = storage.at(next);
        EventType type = storage.typeOf(stored);
        boolean wanted = type != null
                && !member.legOf(type).isEmpty()
                && (!type.isAnnouncement() || Notice.of(stored).isFor(member.id));
        if (wanted) {
            member.pending.add(new Delivery(Delivery.Kind.IN_TURN, next));
        } else {
            member.handled = next;
            member.passedOver |= member.joinedLate;
            markCounted(member, next);
        }
        return wanted;
    }

    private void attempt(Member member, Delivery delivery) {
        Envelope envelope = shared.isUndone(delivery.sequence) ? null : envelopeOf(delivery);
        delivery.due = null;
        delivery.locked = false;
        if (envelope == null) {
            drop(member, delivery);
            return;
        }
        if (delivery.kind == Delivery.Kind.IN_TURN) {
            member.handled = delivery.sequence - 1;
        }
        Storage storage = shared.storage;
        if (!count(
                member,
                delivery,
                envelope,
                storage != null && storage.restorer.tolerates(member.id, delivery.sequence))) {
            outcomes.lockOnUpdate(member, delivery);
            return;
        }
        context.enter(envelope);
        for (Handler handler :
                member.legOf(EventType.of(envelope.event().getClass())).handlers()) {
            if (!delivery.done.contains(handler.name())) {
                context.attempt = ++delivery.attempts;
                Object result = Outcomes.plain(outcomes.call(handler.invoker(), member.listener, envelope.event()));
                context.attempt = Context.OUTSIDE;
                outcomes.settle(member, handler, result);
                if (result != Outcomes.SUCCESS) {
                    return;
                }
            }
        }
        if (delivery.kind == Delivery.Kind.REDELIVERY) {
            deadLetters.remove(member.id, delivery.sequence);
        }
        outcomes.finish(member);
    }

    /** Ends the delivery of an event that is undone or retired. */
    private void drop(Member member, Delivery delivery) {
        if (delivery.kind == Delivery.Kind.REDELIVERY) {
            deadLetters.put(member.id, delivery, false);
        } else {
            markCounted(member, delivery.sequence);
        }
        outcomes.finish(member);
    }

    private boolean count(Member member, Delivery delivery, Envelope envelope, boolean tolerant) {
        if (!delivery.counted && member.state != null) {
            context.enter(envelope);
            context.attempt = Context.UPDATING;
            markCounted(member, delivery.sequence - 1);
            boolean counted = member.state.count(
                    member.legOf(EventType.of(envelope.event().getClass())).updates(), envelope, tolerant);
            context.attempt = Context.OUTSIDE;
            if (!counted) {
                return false;
            }
        }
        delivery.counted = true;
        return true;
    }

    private static void markCounted(Member member, long sequence) {
        if (member.state != null) {
            member.state.tally().advanceTo(sequence);
        }
    }

    private @Nullable Envelope envelopeOf(Delivery delivery) {
        if (delivery.envelope == null && shared.storage != null) {
            delivery.envelope = shared.storage.decode(shared.storage.at(delivery.sequence));
        }
        return delivery.envelope;
    }

    void unlock(Member member) {
        if (isStopped(member)) {
            Delivery stopped = member.stoppedOn();
            if (stopped != null) {
                stopped.failures = 0;
                stopped.due = null;
                stopped.locked = false;
            }
            roster.move(member, Member.Phase.READY);
            if (shared.storage != null
                    && member.state != null
                    && member.state.tally().spoil()) {
                roster.markUnrestored(member);
            }
        }
    }

    void skip(Member member) {
        restore();
        if (!isStopped(member)) {
            return;
        }
        if (isStateBehind(member)) {
            passUpdateFault(member, requireNonNull(member.state).tally().counted() + 1);
            roster.move(member, Member.Phase.READY);
            return;
        }
        Delivery stopped = requireNonNull(member.stoppedOn());
        if (deadLetters.isFull() && stopped.kind == Delivery.Kind.IN_TURN) {
            Shared.LOG.log(
                    ERROR,
                    "%s cannot skip, because there are %d dead letters. Discard some first."
                            .formatted(member.id, deadLetters.size()));
            return;
        }
        member.pending.remove(stopped);
        member.pending.addFirst(stopped);
        Envelope envelope = envelopeOf(stopped);
        if (!stopped.counted && envelope != null) {
            passUpdateFault(member, stopped.sequence);
            count(member, stopped, envelope, true);
        }
        outcomes.bury(member);
    }

    private void passUpdateFault(Member member, long sequence) {
        if (member.state != null) {
            member.state.tally().passFault();
        }
        if (shared.storage != null) {
            shared.storage.restorer.tolerate(member.id, sequence);
        }
    }

    private static boolean isStopped(Member member) {
        return member.phase() == Member.Phase.LOCKED || member.phase() == Member.Phase.RETRYING;
    }

    /** Whether a member that can go on has yet to finish an event up to this one. */
    boolean anyCatchingUp(long sequence) {
        return roster.behind().stream()
                .anyMatch(member -> member.phase() == Member.Phase.READY
                        && (member.handled < sequence || sequence == context.head()));
    }

    boolean any(Member.Phase phase) {
        return !roster.behind().isEmpty() && roster.behind().stream().anyMatch(member -> member.phase() == phase);
    }

    @Nullable
    Instant nextDue() {
        return roster.behind().isEmpty()
                ? null
                : roster.behind().stream()
                        .map(member -> member.due)
                        .filter(Objects::nonNull)
                        .min(Comparator.naturalOrder())
                        .orElse(null);
    }
}
