package io.eddy.api.spi;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.eddy.api.Envelope;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * An event as a saver sees it. {@link Envelope} says what the sequence, time, cause and origin mean.
 *
 * @param sequence its place in the journal
 * @param time in whole microseconds
 * @param type its stored name
 * @param version the version of its fields, from 1
 * @param cause the sequence of its cause, or 0
 * @param origin the sequence of the first event of its chain
 * @param data one JSON value in UTF-8, on one line; shared, so nobody changes it
 */
public record StoredEvent(
        long sequence,
        Instant time,
        String type,
        int version,
        long cause,
        long origin,
        @SuppressWarnings("ArrayRecordComponent") byte[] data) {

    /** The type of what stands in for an event that a repair could not save. Like a retired event, it has no effect. */
    public static final String LOST = "io.eddy.api.EventLost";

    /** The time as microseconds since 1970. */
    public long epochMicros() {
        return Math.addExact(Math.multiplyExact(time.getEpochSecond(), 1_000_000), time.getNano() / 1000);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof StoredEvent that
                && sequence == that.sequence
                && time.equals(that.time)
                && type.equals(that.type)
                && version == that.version
                && cause == that.cause
                && origin == that.origin
                && Arrays.equals(data, that.data);
    }

    @Override
    public int hashCode() {
        return Long.hashCode(sequence);
    }

    @Override
    public String toString() {
        return "#%d %s %s v%d cause=%d origin=%d %s"
                .formatted(sequence, time, type, version, cause, origin, new String(data, UTF_8));
    }
}
