package io.eddy.api;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * An engine at a glance. While the engine runs, the figures are read one after another, not at one instant.
 *
 * @param running whether a run is active
 * @param lastSequence the newest sequence given out; with a saver, all up to it is stored
 * @param delivered the sequence up to which every live listener has had every event
 * @param queued how many accepted events and requests are in the ring
 * @param ringSize how many the ring can hold
 * @param batches how many batches this engine has stored
 * @param storingTime how long the saver took to write and flush them
 * @param scheduled how many scheduled events have yet to fire
 * @param deadLetters how many dead letters there are
 * @param nextDue when the next retry or scheduled event falls due
 * @param listeners the listeners, in the order of registration
 */
public record EngineStatus(
        boolean running,
        long lastSequence,
        long delivered,
        int queued,
        int ringSize,
        long batches,
        Duration storingTime,
        int scheduled,
        int deadLetters,
        Optional<Instant> nextDue,
        List<ListenerStatus> listeners) {
    public EngineStatus {
        listeners = List.copyOf(listeners);
    }

    /**
     * The status of the first listener with this one's id.
     *
     * @throws IllegalArgumentException if there is none
     */
    public ListenerStatus listener(EventListener listener) {
        String id = listener.listenerId();
        return listeners.stream()
                .filter(status -> status.id().equals(id))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("No listener with the id " + id + " is registered"));
    }

    /** The listeners that are locked. */
    public List<ListenerStatus> locked() {
        return listeners.stream()
                .filter(status -> status.state() == ListenerStatus.State.LOCKED)
                .toList();
    }
}
