package io.eddy.api;

import java.time.Instant;
import java.util.Optional;

/**
 * Where one listener stands.
 *
 * @param id its {@link EventListener#listenerId()}
 * @param state what it is doing
 * @param position the sequence up to which it has finished every event
 * @param lag how many sequences lie beyond its position
 * @param attempt how often its current handler has been called for the unfinished event; 0 if there is none
 * @param lastError its most recent failure, which stays visible after it has recovered
 * @param retryAt when it is tried again, if it waits for a retry
 */
public record ListenerStatus(
        String id,
        State state,
        long position,
        long lag,
        int attempt,
        Optional<String> lastError,
        Optional<Instant> retryAt) {

    /** What a listener is doing. */
    public enum State {
        /** It gets each event as it is delivered. */
        LIVE,
        /** It is getting what it missed, in order. */
        CATCHING_UP,
        /** It waits for a retry, or for a stage that its handler returned. */
        WAITING,
        /** It failed, and gets nothing until {@code unlock}, {@code skip} or a restart. */
        LOCKED
    }
}
