package io.eddy.api;

/**
 * Tells handlers that an event was {@linkplain History#undo undone}, so that they can make up for its effects. A
 * listener that had not reached the event is not told. It updates no state, and only the engine triggers it.
 *
 * @param sequence the sequence of the undone event
 * @param event the undone event
 */
public record EventUndone(long sequence, Event event) implements Event {}
