package io.eddy.api;

/**
 * An event that one listener skipped. The listener's state has counted it; some of its handlers have not finished it.
 *
 * @param listenerId the listener
 * @param envelope the event
 * @param error why it was skipped
 * @param attempts how often the failing handler was called
 */
public record DeadLetter(String listenerId, Envelope envelope, String error, int attempts) {}
