package io.eddy.api;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/**
 * What happens when a handler throws, or its stage fails: capped exponential back-off, then a lock or a dead letter.
 * It does not apply to {@code withError} or {@code stopProcessing}, by which a handler decides for itself.
 *
 * @param attempts how often the handler may throw on one event, the first call included
 * @param delay the delay before the second attempt; each later one is twice as long
 * @param maxDelay the longest delay
 * @param then what follows the last attempt
 */
public record RetryPolicy(int attempts, Duration delay, Duration maxDelay, Then then) {
    /** The default: no retry. */
    public static final RetryPolicy LOCK_AT_ONCE = new RetryPolicy(1, Duration.ZERO, Duration.ZERO, Then.LOCK);

    /** What follows the last attempt. */
    public enum Then {
        /** The listener is locked on the event. */
        LOCK,
        /** The event becomes a dead letter, and the listener goes on. */
        SKIP
    }

    public RetryPolicy {
        requireNonNull(then, "then");
        if (attempts < 1) {
            throw new IllegalArgumentException("A retry policy needs at least 1 attempt, but has " + attempts);
        }
        if (delay.isNegative() || maxDelay.compareTo(delay) < 0) {
            throw new IllegalArgumentException(
                    "A retry policy needs 0 <= delay <= maxDelay, but has " + delay + " and " + maxDelay);
        }
    }
}
