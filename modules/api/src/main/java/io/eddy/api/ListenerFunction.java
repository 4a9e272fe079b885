package io.eddy.api;

/** A handler that is registered in code, with {@link EventEngine#registerFunction}. */
@FunctionalInterface
public interface ListenerFunction<E extends Event> {
    /** Handles one event, on the engine's thread. Throwing drops its follow-ups and locks its owner. */
    EventProcessingResult onEvent(E event) throws Exception;
}
