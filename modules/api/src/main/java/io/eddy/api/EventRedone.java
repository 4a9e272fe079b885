package io.eddy.api;

/**
 * Tells handlers that an undone event {@linkplain History#redo counts again}. A listener that has yet to reach the
 * event is not told: it handles the event itself. It updates no state, and only the engine triggers it.
 *
 * @param sequence the sequence of the event that counts again
 * @param event that event
 */
public record EventRedone(long sequence, Event event) implements Event {}
