package io.eddy.core.dispatch;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

/** The clock, as the engine uses it. */
public final class Times {
    private static final Instant END = Instant.parse("9999-12-31T23:59:59Z");

    private final Clock clock;
    private Instant latest = Instant.MIN;

    Times(Clock clock) {
        this.clock = clock;
    }

    /** A time after a delay, however long. */
    public static Instant plus(Instant time, Duration delay) {
        return delay.toSeconds() >= END.getEpochSecond() - time.getEpochSecond() ? END : time.plus(delay);
    }

    Instant now() {
        return clock.instant();
    }

    long millis() {
        return clock.millis();
    }

    /** The time for an event: whole microseconds, and never before an earlier event's. */
    Instant stamp() {
        notBefore(now().truncatedTo(ChronoUnit.MICROS));
        return latest;
    }

    void notBefore(Instant time) {
        latest = time.isAfter(latest) ? time : latest;
    }
}
