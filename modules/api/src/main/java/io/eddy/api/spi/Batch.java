package io.eddy.api.spi;

import java.util.List;

/**
 * What is stored atomically. A saver gives it back as it was appended.
 *
 * @param lastSequence the newest sequence in the journal once this batch is in it
 * @param events the events, with consecutive sequences up to {@code lastSequence}; may be empty
 * @param notes changes to the engine's own records, in order; may be empty
 */
public record Batch(long lastSequence, List<StoredEvent> events, List<Note> notes) {
    public Batch {
        events = List.copyOf(events);
        notes = List.copyOf(notes);
        long expected = lastSequence - events.size() + 1;
        if (expected < 1) {
            throw new IllegalArgumentException(events.size() + " events cannot end at sequence " + lastSequence);
        }
        for (StoredEvent event : events) {
            if (event.sequence() != expected) {
                throw new IllegalArgumentException("Expected sequence " + expected + " but found " + event.sequence());
            }
            expected++;
        }
    }

    /** The newest sequence in the journal before this batch. */
    public long previousSequence() {
        return lastSequence - events.size();
    }

    /** Throws {@link IllegalArgumentException} unless this batch continues a journal that ends at {@code sequence}. */
    public void requireFollows(long sequence) {
        if (previousSequence() != sequence) {
            throw new IllegalArgumentException(
                    "The batch follows sequence " + previousSequence() + ", but the journal ends at " + sequence);
        }
    }
}
