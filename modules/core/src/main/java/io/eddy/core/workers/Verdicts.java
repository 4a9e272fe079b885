package io.eddy.core.workers;

import static java.lang.System.Logger.Level.ERROR;
import static java.lang.System.Logger.Level.WARNING;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.api.RetryPolicy;
import io.eddy.core.bind.EventType;
import io.eddy.core.bind.Handler;
import io.eddy.core.delivery.Calls;
import io.eddy.core.delivery.Errors;
import io.eddy.core.flight.Flight;
import io.eddy.core.journal.Address;
import io.eddy.core.journal.FlatJson;
import io.eddy.core.listeners.Registered;
import io.eddy.core.listeners.Unfinished;
import io.eddy.core.log.Times;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What becomes of a worker's key after a call, or at an operator's word: it goes on, is parked, or leaves a dead letter. */
final class Verdicts {
    private static final System.Logger LOG = System.getLogger("io.eddy");

    /** Says that a call was running when its event was undone, and then failed; so there is nothing to make up for. */
    static final String UNHANDLED = "unhandled";

    private final Registered worker;
    private final Lanes lanes;
    private final Tools tools;
    private final FollowUps followUps;
    private final Runnable publish;

    /** {@code publish} brings the worker's status up to date. */
    Verdicts(Registered worker, Lanes lanes, Tools tools, FollowUps followUps, Runnable publish) {
        this.worker = worker;
        this.lanes = lanes;
        this.tools = tools;
        this.followUps = followUps;
        this.publish = publish;
    }

    /** Whether it is a notice of an undo for which there is nothing to make up. It says so once. */
    boolean isNeedless(Envelope envelope) {
        String key = envelope.event() instanceof EventUndone notice ? Address.key(notice.sequence(), worker.id) : null;
        if (key == null || tools.notes().text(UNHANDLED, key) == null) {
            return false;
        }
        tools.notes().remove(UNHANDLED, key);
        return true;
    }

    @Nullable
    Handler nextHandler(Unfinished event, Envelope envelope) {
        for (Handler handler :
                worker.callsFor(EventType.of(envelope.event().getClass())).handlers()) {
            if (!handler.isAmong(event.done)) {
                return handler;
            }
        }
        return null;
    }

    void settle(WorkerCall call) {
        Lane lane = call.lane;
        Unfinished event = requireNonNull(lane.present);
        Object result = Calls.resultOf(call.result, call.failure);
        if (call.staged) {
            tools.log().storeAcceptedFirst();
        } else if (call.failure != null) {
            call.dropFollowUps("The handler that asked for this threw, so it was dropped");
        }
        followUps.count(call);
        tools.listeners().touch(worker); // Even if a read now fails, they are stored, and so must its progress be.
        boolean inVain = !(result instanceof EventProcessingResult.Success) && isToldInVain(call, event);
        if (inVain) {
            tools.notes().put(UNHANDLED, Address.key(event.sequence, worker.id), new FlatJson());
        }
        if (result instanceof EventProcessingResult.Success) {
            event.done.add(call.handler.storedName());
            event.attempts = event.failures = 0;
            if (nextHandler(event, call.envelope()) == null) {
                succeed(lane, event);
                return;
            }
            lanes.free(lane);
        } else if (tools.log().isUndone(event.sequence) || (inVain && hears(EventRedone.class))) {
            drop(lane, event); // The notice of a redo takes the place of a retry.
        } else if (result instanceof EventProcessingResult.StopProcessing stop) {
            retry(lane, event, stop.retryIn());
        } else if (result instanceof EventProcessingResult.WithError error) {
            giveUp(call, error.message(), null, RetryPolicy.Then.LOCK);
        } else {
            applyPolicy(call, event, ((Calls.Thrown) result).cause());
        }
        if (event.kind == Unfinished.Kind.REDELIVERY && event.equals(lane.present)) {
            tools.skipped().update(worker.id, event);
        }
    }

    /** Whether an undo met a call that has failed, even if a redo has followed. */
    private boolean isToldInVain(WorkerCall call, Unfinished event) {
        return event.done.isEmpty()
                && hears(EventUndone.class)
                && (tools.log().isUndone(event.sequence) || tools.log().isRedoneAfter(event.sequence, call.began));
    }

    private boolean hears(Class<? extends Event> notice) {
        return !worker.callsFor(EventType.of(notice)).isEmpty();
    }

    private void applyPolicy(WorkerCall call, Unfinished event, Throwable cause) {
        RetryPolicy policy = requireNonNullElse(call.handler.retry(), tools.defaultPolicy());
        String error = Errors.describe(cause);
        if (tools.inputs().isClosing()) { // That may well be the cause, which says nothing about the event.
            giveUp(call, error, cause, RetryPolicy.Then.LOCK);
        } else if (++event.failures < policy.attempts()) {
            Duration delay = Errors.delayAfter(event.failures, policy);
            worker.lastError = event.fail(error, cause, tools.log().privacy());
            LOG.log(
                    WARNING,
                    "%s, and is tried again in %d ms: %s"
                            .formatted(describe(call), MILLISECONDS.convert(delay), event.error));
            retry(call.lane, event, delay);
        } else {
            giveUp(call, error, cause, policy.then());
        }
    }

    private String describe(WorkerCall call) {
        return "%s: %s failed on event %d, of the key %s"
                .formatted(worker.id, call.handler.name(), call.envelope().sequence(), FlatJson.quote(call.lane.key));
    }

    private void retry(Lane lane, Unfinished event, Duration delay) {
        event.due = Times.plus(tools.times().now(), delay);
        Flight.retry(worker.id, event.sequence, event.attempts, delay);
        park(lane);
    }

    private void giveUp(WorkerCall call, String error, @Nullable Throwable cause, RetryPolicy.Then then) {
        Unfinished event = requireNonNull(call.lane.present);
        worker.lastError = event.fail(Errors.shorten(error), cause, tools.log().privacy());
        if (event.kind == Unfinished.Kind.REDELIVERY
                || (then == RetryPolicy.Then.SKIP && !tools.skipped().isFull())) {
            LOG.log(WARNING, describe(call) + ", which is now a dead letter: " + event.error, event.loggable(cause));
            bury(call.lane, event);
        } else {
            LOG.log(
                    ERROR,
                    describe(call) + ". That key is locked until unlock, skip or a restart: " + event.error,
                    event.loggable(cause));
            Flight.lock(worker.id, event.sequence, worker.lastError);
            event.locked = true;
            park(call.lane);
        }
    }

    private void park(Lane lane) {
        lanes.park(lane);
        if (lanes.parked().size() == Feed.MAX_PARKED) {
            LOG.log(
                    WARNING,
                    "%s has %d parked keys, and takes no new event until there are fewer"
                            .formatted(worker.id, Feed.MAX_PARKED));
        }
        publish.run();
        tools.reports().trouble(worker);
    }

    void succeed(Lane lane, Unfinished event) {
        if (event.kind == Unfinished.Kind.REDELIVERY) {
            tools.skipped().remove(worker.id, event.sequence);
        }
        lanes.finish(lane);
    }

    private void bury(Lane lane, Unfinished event) {
        tools.skipped().put(worker.id, event);
        lanes.finish(lane);
    }

    void drop(Lane lane, Unfinished event) {
        if (event.kind == Unfinished.Kind.REDELIVERY) {
            bury(lane, event);
        } else {
            lanes.finish(lane);
        }
    }

    /** Has the parked lanes that {@code which} picks try their events again. */
    void unlock(Predicate<Lane> which) {
        for (Lane lane : parked(which)) {
            lanes.unpark(lane);
            requireNonNull(lane.present).failures = 0;
            lanes.free(lane);
        }
        publish.run();
    }

    void skip(Predicate<Lane> which) {
        for (Lane lane : parked(which)) {
            Unfinished event = requireNonNull(lane.present);
            if (tools.skipped().isFull() && event.kind == Unfinished.Kind.IN_TURN) {
                LOG.log(
                        ERROR,
                        worker.id + " cannot skip, because there are too many dead letters. Discard some first.");
                break;
            }
            lanes.unpark(lane);
            bury(lane, event);
        }
        publish.run();
    }

    boolean isParkedOn(String key, long sequence) {
        return lanes.parked().stream()
                .anyMatch(each -> each.sequence() == sequence && each.key().equals(key));
    }

    private List<Lane> parked(Predicate<Lane> which) {
        return lanes.all().stream()
                .filter(Lane::isParked)
                .filter(which)
                .sorted(Comparator.comparingLong(Lane::from))
                .toList();
    }
}
