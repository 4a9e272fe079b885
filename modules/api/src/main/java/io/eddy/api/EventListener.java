package io.eddy.api;

/**
 * An object whose state and handlers an engine drives. One thread at a time runs all listener code, so a listener
 * needs no locks; other threads read it through {@link EventEngine#query}.
 */
public interface EventListener {
    /**
     * Binds this listener's state and its {@link Listener} methods. In a constructor, call it last: a running engine
     * may use the listener at once.
     */
    default void registerToEventEngine(EventEngine engine) {
        engine.register(this);
    }

    /**
     * The name under which this listener's progress is stored: the class name unless overridden. Override it to keep
     * the progress when the class is renamed, or to register several objects of one class with one saver.
     */
    default String listenerId() {
        return getClass().getName();
    }
}
