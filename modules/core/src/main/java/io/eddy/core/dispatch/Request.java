package io.eddy.core.dispatch;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Anything in the ring that is not a bare event. An event travels as itself without a saver, and as an {@code Encoded}
 * with one.
 */
public abstract sealed class Request {
    private final @Nullable CompletableFuture<?> answer;

    private Request(@Nullable CompletableFuture<?> answer) {
        this.answer = answer;
    }

    /** Called once the batch that took this request in is stored. */
    void acknowledge() {}

    public void fail(Throwable cause) {
        if (answer != null) {
            answer.completeExceptionally(cause);
        }
    }

    /** Events that are stored together and acknowledged. */
    public static final class Submit extends Request {
        final List<Object> events;
        private final CompletableFuture<Long> stored;
        long lastSequence;

        public Submit(List<Object> events, CompletableFuture<Long> stored) {
            super(stored);
            this.events = events;
            this.stored = stored;
        }

        @Override
        void acknowledge() {
            stored.complete(lastSequence);
        }
    }

    /** An event for later. */
    public static final class Schedule extends Request {
        final String key;
        final Instant due;
        final Object event;
        private final CompletableFuture<Void> stored;

        public Schedule(String key, Instant due, Object event, CompletableFuture<Void> stored) {
            super(stored);
            this.key = key;
            this.due = due;
            this.event = event;
            this.stored = stored;
        }

        @Override
        void acknowledge() {
            stored.complete(null);
        }
    }

    /** The end of a {@link Schedule}. */
    public static final class Cancel extends Request {
        final String key;
        private final CompletableFuture<Boolean> stored;
        boolean found;

        public Cancel(String key, CompletableFuture<Boolean> stored) {
            super(stored);
            this.key = key;
            this.stored = stored;
        }

        @Override
        void acknowledge() {
            stored.complete(found);
        }
    }

    /** Work for the engine's thread. Tasks run in the order in which they were accepted. */
    static final class Task extends Request {
        enum Kind {
            /** As soon as earlier tasks have run. */
            PROMPT,
            /** Once the events before it are delivered. */
            IN_TURN,
            /** Once the events before it are delivered, also to listeners that are catching up. */
            QUERY,
            /** As a query, but only in a run, which it ends. */
            EXIT
        }

        final Kind kind;
        final Runnable action;

        /** The newest sequence at the time when it was taken in. */
        long after;

        Task(Kind kind, @Nullable CompletableFuture<?> answer, Runnable action) {
            super(answer);
            this.kind = kind;
            this.action = action;
        }
    }
}
