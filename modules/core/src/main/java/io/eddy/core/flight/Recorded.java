package io.eddy.core.flight;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;
import org.jspecify.annotations.Nullable;

/** The event types behind {@link Flight}. Their names and fields are part of the API. */
@SuppressWarnings("unused")
final class Recorded {
    private Recorded() {}

    @Category("Eddy")
    @StackTrace(false)
    abstract static class Base extends jdk.jfr.Event {}

    @Name("io.eddy.Batch")
    @Label("Batch Delivered")
    static final class Batch extends Base {
        /** Asking this allocates nothing, so dispatch stays free of garbage after a recording has ended. */
        private static final Batch PROBE = new Batch();

        long firstSequence;
        long lastSequence;

        static @Nullable Object start() {
            if (!PROBE.isEnabled()) {
                return null;
            }
            Batch span = new Batch();
            span.begin();
            return span;
        }

        void finish(long first, long last) {
            firstSequence = first;
            lastSequence = last;
            commit();
        }
    }

    @Name("io.eddy.Flush")
    @Label("Batch Stored")
    static final class Flush extends Base {
        long lastSequence;
        int events;

        @DataAmount
        long data;

        static Object start() {
            Flush span = new Flush();
            span.begin();
            return span;
        }

        void finish(long last, int count, long bytes) {
            lastSequence = last;
            events = count;
            data = bytes;
            commit();
        }
    }

    @Name("io.eddy.Restore")
    @Label("State Restored")
    static final class Restore extends Base {
        int listeners;
        long events;

        static Object start() {
            Restore span = new Restore();
            span.begin();
            return span;
        }

        void finish(int restored, long replayed) {
            listeners = restored;
            events = replayed;
            commit();
        }
    }

    @Name("io.eddy.Retry")
    @Label("Listener Waits")
    static final class Retry extends Base {
        @Nullable
        String listener;

        long sequence;
        int attempt;

        @Timespan(Timespan.MILLISECONDS)
        long delay;

        static void emit(String listener, long sequence, int attempt, long delayMillis) {
            Retry event = new Retry();
            event.listener = listener;
            event.sequence = sequence;
            event.attempt = attempt;
            event.delay = delayMillis;
            event.commit();
        }
    }

    @Name("io.eddy.Lock")
    @Label("Listener Locked")
    static final class Lock extends Base {
        @Nullable
        String listener;

        long sequence;

        @Nullable
        String error;

        static void emit(String listener, long sequence, @Nullable String error) {
            Lock event = new Lock();
            event.listener = listener;
            event.sequence = sequence;
            event.error = error;
            event.commit();
        }
    }

    @Name("io.eddy.SlowHandler")
    @Label("Slow Handler")
    static final class SlowHandler extends Base {
        @Nullable
        String method;

        long sequence;

        @Timespan(Timespan.MILLISECONDS)
        long heldFor;

        static void emit(String method, long sequence, long millis) {
            SlowHandler event = new SlowHandler();
            event.method = method;
            event.sequence = sequence;
            event.heldFor = millis;
            event.commit();
        }
    }
}
