package io.eddy.api;

import static java.util.Objects.requireNonNull;

import java.time.Duration;

/** What a handler says of an event. Its follow-ups count whichever it returns; only throwing drops them. */
public sealed interface EventProcessingResult {
    /** The handler is done with the event. */
    static EventProcessingResult success() {
        return Success.INSTANCE;
    }

    /** The listener waits: it gets this event again after the delay, and nothing else until then. */
    static EventProcessingResult stopProcessing(long retryInMs) {
        return new StopProcessing(Duration.ofMillis(retryInMs));
    }

    /** The listener waits: it gets this event again after the delay, and nothing else until then. */
    static EventProcessingResult stopProcessing(Duration retryIn) {
        return new StopProcessing(retryIn);
    }

    /** The listener is locked on this event until it is unlocked, the event is skipped, or the application restarts. */
    static EventProcessingResult withError(String message) {
        return new WithError(message);
    }

    /** The result of {@link #success()}. */
    record Success() implements EventProcessingResult {
        private static final Success INSTANCE = new Success();
    }

    /** The result of {@link #stopProcessing(Duration)}. */
    record StopProcessing(Duration retryIn) implements EventProcessingResult {
        public StopProcessing {
            if (retryIn.isNegative()) {
                throw new IllegalArgumentException("The retry delay must be zero or more, but is " + retryIn);
            }
        }
    }

    /** The result of {@link #withError(String)}. */
    record WithError(String message) implements EventProcessingResult {
        public WithError {
            requireNonNull(message, "message");
        }
    }
}
