package io.eddy.api;

import java.time.Instant;

/**
 * An event with its place in history.
 *
 * @param sequence 1, 2, 3 without gaps; 0 for {@link ApplicationStarted} and {@link ApplicationExit}. It is the same
 *     on every attempt and after a restart, so it can key an idempotent call to the outside
 * @param time when the event was stored or, without a saver, taken up for delivery. It is exact to the microsecond
 *     and never goes back, even if the clock does
 * @param event the event
 * @param cause the sequence of the event whose handler triggered or scheduled this one, or 0 if there is none
 * @param origin the sequence of the first event of its chain of causes: its own, if it has no cause
 */
public record Envelope(long sequence, Instant time, Event event, long cause, long origin) {}
