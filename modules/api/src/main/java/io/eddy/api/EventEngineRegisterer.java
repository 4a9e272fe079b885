package io.eddy.api;

/** An application's wiring, written once for {@code main} and for tests. */
@FunctionalInterface
public interface EventEngineRegisterer {
    /**
     * Creates the application's listeners and registers them.
     *
     * @param isTest whether to leave out, or replace, what reaches the outside world
     */
    void registerToEventEngine(EventEngine engine, boolean isTest);

    /** Wires the application for real use. */
    default void registerToEventEngine(EventEngine engine) {
        registerToEventEngine(engine, false);
    }
}
