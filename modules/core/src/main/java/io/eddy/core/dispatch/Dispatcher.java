package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;

import io.eddy.api.Envelope;
import io.eddy.api.spi.StoredEvent;
import io.eddy.core.bind.EventType;
import io.eddy.core.bind.Handler;
import io.eddy.core.flight.Flight;
import io.eddy.core.journal.Notice;
import io.eddy.core.ring.Ring;
import java.util.List;

/** Gives each event, in its turn, to the live members. This is the hot path; anything but success leaves it. */
final class Dispatcher {
    /** With more, the producers would wait too long for their slots. */
    private static final int MAX_FROM_RING = 1024;

    private static final int MAX_FROM_BACKLOG = 32 * 1024;

    /** This many follow-ups are enough for a batch. */
    static final int MAX_OUTBOX = 8 * 1024;

    /** Without a saver: the events that have a sequence and are not yet delivered. */
    final EventQueue backlog = new EventQueue();

    private final Shared shared;
    private final Context context;
    private final Roster roster;
    private final Outcomes outcomes;
    private final Slice slice;

    Dispatcher(Shared shared, Roster roster, Outcomes outcomes) {
        this.shared = shared;
        this.context = shared.context;
        this.roster = roster;
        this.outcomes = outcomes;
        this.slice = new Slice(shared.times);
    }

    /** Without a saver or a backlog, delivers events where they lie in the ring. Returns how many. */
    int deliverFromRing() {
        Ring ring = shared.ring;
        EventQueue outbox = shared.outbox;
        int max = Math.min(MAX_FROM_RING, ring.capacity());
        long sequence = context.head();
        int count = 0;
        Route route = null;
        Object span = Flight.beginBatch();
        context.followRing();
        for (Object item = ring.peek(); item != null; item = ring.peek()) {
            if (route == null || item.getClass() != route.eventClass) {
                if (item instanceof Request) {
                    break;
                }
                route = roster.routeOf(item.getClass());
            }
            context.enterNextInRing(++sequence);
            deliver(route, item);
            ring.advance();
            context.setHead(sequence);
            if (++count == max || !outbox.isEmpty() || shared.isDisturbed()) {
                break;
            }
            if (slice.isOver(count)) {
                slice.restart();
                break;
            }
        }
        ring.release();
        Flight.endBatch(span, sequence - count, sequence);
        return count;
    }

    /** Delivers events that have a sequence, up to the given one or for one slice. */
    void deliverUpTo(long sequence) {
        Storage storage = shared.storage;
        long after = context.head();
        Object span = Flight.beginBatch();
        slice.restart();
        for (int count = 1; context.head() < sequence && !shared.isDisturbed(); count++) {
            long next = context.head() + 1;
            if (storage == null) {
                deliverHeld(next);
            } else {
                deliverStored(next, storage);
            }
            context.setHead(next);
            if (count == MAX_FROM_BACKLOG || shared.outbox.size() >= MAX_OUTBOX || slice.isOver(count)) {
                break;
            }
        }
        Flight.endBatch(span, after, context.head());
    }

    private void deliverHeld(long sequence) {
        long cause = backlog.firstCause();
        long origin = backlog.firstOrigin();
        Object event = backlog.removeFirst();
        context.enter(sequence, event, cause, origin);
        deliver(roster.routeOf(event.getClass()), event);
    }

    private void deliverStored(long sequence, Storage storage) {
        Envelope envelope = storage.takeRecent(sequence);
        if (shared.isUndone(sequence)) {
            return;
        }
        Route route;
        if (envelope != null) {
            route = roster.routeOf(envelope.event().getClass());
        } else {
            storage.restorer.snapshots().addWork(1);
            StoredEvent stored = storage.at(sequence);
            EventType type = storage.typeOf(stored);
            if (type == null) {
                return;
            }
            route = roster.routeOf(type.type());
            if (type.isAnnouncement()) {
                Notice notice = Notice.of(stored);
                route = new Route(
                        type,
                        route.members.stream()
                                .filter(member -> notice.isFor(member.id))
                                .toList());
            }
            envelope = route.members.isEmpty() ? null : storage.decode(stored);
        }
        if (envelope != null) {
            context.enter(envelope);
            deliver(route, envelope.event());
        }
    }

    /** Gives the live members an event of this engine's own life. */
    void announce(Envelope envelope) {
        context.enter(envelope);
        callHandlers(roster.routeOf(envelope.event().getClass()), envelope.event());
    }

    private void deliver(Route route, Object event) {
        if (!roster.behind().isEmpty() && shared.storage == null) {
            hold(route);
        }
        for (Route.Call update : route.updates) {
            if (update.member().live) {
                context.attempt = Context.UPDATING;
                try {
                    update.invoker().invoke(update.self(), event);
                } catch (Throwable e) {
                    updateFailed(update, e);
                }
            }
        }
        callHandlers(route, event);
    }

    private void callHandlers(Route route, Object event) {
        context.attempt = 1;
        for (Route.Call handler : route.handlers) {
            if (handler.member().live) {
                Object result = outcomes.call(handler.invoker(), handler.self(), event);
                if (result != Outcomes.SUCCESS) {
                    divert(route, handler, Outcomes.plain(result));
                }
            }
        }
        context.attempt = Context.OUTSIDE;
    }

    private void hold(Route route) {
        for (Member member : route.members) {
            if (!member.live) {
                member.pending.add(Delivery.of(context.envelope()));
            }
        }
    }

    private void updateFailed(Route.Call update, Throwable cause) {
        Member member = update.member();
        Delivery delivery = Delivery.of(context.envelope());
        roster.enqueue(member, delivery);
        requireNonNull(member.state).tally().fail(update.index(), cause);
        outcomes.lockOnUpdate(member, delivery);
    }

    /** Takes a member out of the live ones, at the handler that did not simply succeed. */
    private void divert(Route route, Route.Call call, Object result) {
        if (result == Outcomes.SUCCESS) {
            return;
        }
        Member member = call.member();
        List<Handler> handlers = member.legOf(route.type).handlers();
        Delivery delivery = Delivery.of(context.envelope());
        handlers.subList(0, call.index()).forEach(handler -> delivery.done.add(handler.name()));
        delivery.counted = true;
        delivery.attempts = 1;
        roster.enqueue(member, delivery);
        if (member.state != null) {
            member.state.tally().advanceTo(delivery.sequence);
        }
        outcomes.settle(member, handlers.get(call.index()), result);
    }
}
