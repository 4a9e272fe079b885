package io.eddy.core.dispatch;

import static java.lang.System.Logger.Level.ERROR;
import static java.lang.System.Logger.Level.WARNING;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.eddy.api.EventProcessingResult;
import io.eddy.api.ListenerStatus;
import io.eddy.api.RetryPolicy;
import io.eddy.api.spi.binding.Binding;
import io.eddy.core.bind.Handler;
import io.eddy.core.flight.Flight;
import io.eddy.core.restore.Tally;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** What follows from a handler's result: going on, waiting, retrying, a lock or a dead letter. */
final class Outcomes {
    static final EventProcessingResult SUCCESS = EventProcessingResult.success();
    private static final int MAX_ERROR_LENGTH = 2000;

    /** The result of a handler that threw, or of a stage that failed. */
    record Thrown(Throwable cause, boolean inStage) {}

    /**
     * A stage that has completed.
     *
     * @param ringPosition what the stage triggered lies before this, and is stored no later than its result
     */
    private record Finished(Member member, int stageNumber, Handler handler, Object result, long ringPosition) {}

    private final Shared shared;
    private final Roster roster;
    private final DeadLetterBox deadLetters;

    /** Filled by any thread. It holds at most one for each time that a member began to await a stage. */
    private final Queue<Finished> finished = new ConcurrentLinkedQueue<>();

    Outcomes(Shared shared, Roster roster, DeadLetterBox deadLetters) {
        this.shared = shared;
        this.roster = roster;
        this.deadLetters = deadLetters;
    }

    /** Calls a handler. What it triggered is dropped if it throws. */
    @Nullable
    Object call(Binding.Invoker handler, Object self, Object event) {
        int followUps = shared.outbox.size();
        try {
            return handler.invoke(self, event);
        } catch (Throwable e) {
            shared.dropFollowUps(followUps);
            return new Thrown(e, false);
        }
    }

    /** A result in its plainest form: any success is {@link #SUCCESS}. */
    static Object plain(@Nullable Object result) {
        if (result == null) {
            return EventProcessingResult.withError("The handler returned null. Return success() instead.");
        }
        return result instanceof EventProcessingResult.Success ? SUCCESS : result;
    }

    /** Acts on the plain result of a handler for a member's present delivery. */
    void settle(Member member, Handler handler, Object result) {
        Delivery delivery = member.pending.element();
        if (result == SUCCESS) {
            delivery.done.add(handler.name());
            delivery.attempts = 0;
            delivery.failures = 0;
        } else if (result instanceof EventProcessingResult.StopProcessing stop) {
            retry(member, stop.retryIn());
        } else if (result instanceof EventProcessingResult.WithError error) {
            giveUp(member, handler.name() + " failed", error.message(), null, false);
        } else if (result instanceof Thrown thrown) {
            applyPolicy(member, handler, thrown);
        } else {
            await(member, handler, (CompletionStage<?>) result);
        }
        if (delivery.kind == Delivery.Kind.REDELIVERY && member.pending.peek() == delivery) {
            deadLetters.put(member.id, delivery, true);
        }
    }

    private void applyPolicy(Member member, Handler handler, Thrown thrown) {
        Throwable cause = thrown.cause;
        Delivery delivery = member.pending.element();
        RetryPolicy policy = requireNonNullElse(handler.retry(), shared.settings.retry());
        // In the first two cases the run is being ended, which says nothing about the event.
        if (cause instanceof InterruptedException && !thrown.inStage) {
            Thread.currentThread().interrupt();
            retry(member, Duration.ZERO);
        } else if (shared.halted || (thrown.inStage && shared.ring.isClosed())) {
            giveUp(member, handler.name() + " was cut short by close", describe(cause), cause, false);
        } else if (++delivery.failures < policy.attempts()) {
            Duration delay = policy.delay();
            for (int i = 1; i < Math.min(delivery.failures, 100) && delay.compareTo(policy.maxDelay()) < 0; i++) {
                delay = delay.compareTo(policy.maxDelay().dividedBy(2)) > 0 ? policy.maxDelay() : delay.multipliedBy(2);
            }
            setError(member, describe(cause));
            Shared.LOG.log(
                    WARNING,
                    "%s: %s threw on %s, and is tried again in %d ms: %s"
                            .formatted(
                                    member.id,
                                    handler.name(),
                                    nameOf(delivery),
                                    MILLISECONDS.convert(delay),
                                    member.lastError));
            retry(member, delay);
        } else {
            giveUp(member, handler.name() + " threw", describe(cause), cause, policy.then() == RetryPolicy.Then.SKIP);
        }
    }

    private void retry(Member member, Duration delay) {
        member.due = Times.plus(shared.times.now(), delay);
        Delivery delivery = member.pending.element();
        delivery.due = member.due;
        Flight.retry(member.id, delivery.sequence, delivery.attempts, delay);
        roster.move(member, Member.Phase.RETRYING);
        report(member, true);
    }

    private void giveUp(Member member, String what, String error, @Nullable Throwable cause, boolean skip) {
        Delivery delivery = member.pending.element();
        setError(member, error);
        if (delivery.kind == Delivery.Kind.REDELIVERY || (skip && !deadLetters.isFull())) {
            Shared.LOG.log(
                    WARNING,
                    "%s: %s on %s, which is now a dead letter: %s"
                            .formatted(member.id, what, nameOf(delivery), member.lastError),
                    cause);
            bury(member);
        } else {
            delivery.locked = true;
            lock(member, delivery.sequence, what + " on " + nameOf(delivery), cause);
        }
    }

    /** Locks a member whose update threw: on its present delivery, or on an event that it is past. */
    void lockOnUpdate(Member member, @Nullable Delivery delivery) {
        Tally tally = requireNonNull(member.state).tally();
        Throwable cause = requireNonNull(tally.fault());
        member.lastError = describe(cause);
        if (delivery != null) {
            delivery.error = member.lastError;
            delivery.locked = true;
        }
        lock(member, tally.counted() + 1, "its state could not be updated by event " + (tally.counted() + 1), cause);
    }

    private void lock(Member member, long sequence, String why, @Nullable Throwable cause) {
        Flight.lock(member.id, sequence, member.lastError);
        roster.move(member, Member.Phase.LOCKED);
        Shared.LOG.log(
                ERROR,
                "%s is locked until unlock, skip or a restart, because %s: %s"
                        .formatted(member.id, why, member.lastError),
                cause);
        report(member, true);
    }

    /** Makes the present delivery a dead letter, and lets the member go on. */
    void bury(Member member) {
        Delivery delivery = member.pending.element();
        if (delivery.kind != Delivery.Kind.LIFECYCLE) {
            deadLetters.put(member.id, delivery, false);
        }
        finish(member);
        roster.move(member, Member.Phase.READY);
    }

    /** Ends the present delivery. */
    void finish(Member member) {
        Delivery delivery = member.pending.remove();
        if (delivery.kind == Delivery.Kind.IN_TURN) {
            member.handled = delivery.sequence;
        }
    }

    /** Tells the application of trouble, or of its end. The callback runs once the present event is delivered. */
    void report(Member member, boolean trouble) {
        if (trouble || member.troubled) {
            member.troubled = trouble;
            ListenerStatus status = Member.statusOf(member.id, member, shared.context.head(), shared.context.last());
            shared.chores.add(() -> {
                try {
                    shared.settings.onListenerChange().accept(status);
                } catch (Throwable e) {
                    Shared.LOG.log(WARNING, "The onListenerChange callback threw", e);
                }
            });
        }
    }

    private void await(Member member, Handler handler, CompletionStage<?> stage) {
        int number = ++member.stageNumber;
        roster.move(member, Member.Phase.AWAITING_STAGE);
        BiConsumer<@Nullable Object, @Nullable Throwable> arrival = (value, failure) -> {
            finished.add(new Finished(member, number, handler, Stages.resultOf(value, failure), shared.ring.claimed()));
            shared.ring.wake();
        };
        try {
            var unused = stage.whenComplete(arrival);
        } catch (RuntimeException e) {
            arrival.accept(null, e);
        }
    }

    boolean hasFinishedStages() {
        return !finished.isEmpty();
    }

    /** Settles the stages that have completed; false if there was none. */
    boolean settleStages() {
        boolean any = false;
        for (Finished next = finished.peek();
                next != null && next.ringPosition <= shared.ring.consumed();
                next = finished.peek()) {
            finished.remove();
            any = true;
            if (next.member.stageNumber == next.stageNumber) {
                roster.move(next.member, Member.Phase.READY);
                settle(next.member, next.handler, next.result);
                roster.touch(next.member);
                roster.releaseIfUndone(next.member);
            }
        }
        return any;
    }

    private static void setError(Member member, String error) {
        member.lastError = shorten(error);
        member.pending.element().error = member.lastError;
    }

    private static String describe(Throwable cause) {
        try {
            return shorten(cause.toString());
        } catch (RuntimeException e) {
            return cause.getClass().getName();
        }
    }

    private static String shorten(String text) {
        return text.length() > MAX_ERROR_LENGTH ? text.substring(0, MAX_ERROR_LENGTH) + "..." : text;
    }

    private static String nameOf(Delivery delivery) {
        String type = requireNonNull(delivery.envelope).event().getClass().getSimpleName();
        return delivery.sequence == 0 ? type : "event " + delivery.sequence + " (" + type + ")";
    }
}
