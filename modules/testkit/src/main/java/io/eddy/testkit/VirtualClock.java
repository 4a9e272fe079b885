package io.eddy.testkit;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** A clock that stands still. A busy engine keeps reading it, which is how a run that would never end shows. */
final class VirtualClock extends Clock {
    private static final int MAX_READS = 1_000_000;

    private volatile Instant now = Instant.parse("2030-01-01T00:00:00Z");
    private volatile @Nullable Thread runner;
    private int reads;

    void moveTo(Instant time) {
        now = time.isAfter(now) ? time : now;
    }

    void watch(Runnable run) {
        reads = 0;
        runner = Thread.currentThread();
        try {
            run.run();
        } finally {
            runner = null;
        }
        if (reads >= MAX_READS && Thread.interrupted()) {
            throw new AssertionError(
                    "The engine never comes to rest. Look for follow-ups that form a loop, or a retry with no delay.");
        }
    }

    @Override
    public Instant instant() {
        if (runner == Thread.currentThread() && ++reads == MAX_READS) {
            Thread.currentThread().interrupt();
        }
        return now;
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        return Clock.fixed(now, zone);
    }
}
