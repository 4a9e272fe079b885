package io.eddy.core.log;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.StoredEvent;
import io.eddy.core.journal.Encoded;
import io.eddy.core.journal.FlatJson;
import io.eddy.core.journal.Journal;
import io.eddy.core.journal.Notes;
import io.eddy.core.journal.SecretNotes;
import io.eddy.core.ring.Ring;
import io.eddy.core.secrets.Vault;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** What is left in the ring when the machine cannot go on. It holds no progress, and so no follow-up. */
public final class LastBatch {
    private final List<StoredEvent> events = new ArrayList<>();
    private final List<Note> notes = new ArrayList<>();
    private final List<Change> answers = new ArrayList<>();
    private final BatchContexts contexts = new BatchContexts();
    private final Ring ring;
    private final Journal journal;
    private final Instant time;
    private long numbered;

    LastBatch(Ring ring, Journal journal, long numbered, Instant time) {
        this.ring = ring;
        this.journal = journal;
        this.numbered = numbered;
        this.time = time;
    }

    public void add(Encoded event) {
        contexts.set(events.size(), event.context());
        events.add(admit(event).numbered(++numbered, time, 0, 0));
    }

    /** An event as it is to be stored, since an erasure may have overtaken it. */
    public Encoded admit(Object event) {
        return (Encoded) journal.secrecy().admit(event, 0);
    }

    public void add(Note note) {
        notes.add(note);
    }

    /** As {@link Notes#remark}. */
    public void remark(String kind, FlatJson value) {
        add(new Note(kind, Notes.LATEST, value.toString()));
    }

    public long numbered() {
        return numbered;
    }

    /** The place of the present request among all that were ever accepted. */
    public long position() {
        return ring.consumed();
    }

    /** Takes all that is in the ring, which must be closed. */
    Sealed gather() {
        while (!ring.isEmpty()) {
            Object item = ring.peek();
            if (item == null) {
                Thread.yield(); // A producer is between its claim and its store.
                continue;
            }
            ring.advance();
            if (item instanceof Encoded event) {
                add(event);
            } else if (item instanceof Change change && change.salvage(this)) {
                answers.add(change);
            }
        }
        ring.release();
        Vault.Holding holding = journal.vault().holding();
        if (holding != null && !(events.isEmpty() && notes.isEmpty())) {
            Notes secrets = new Notes(true);
            SecretNotes.write(holding, journal.vault(), secrets);
            notes.addAll(secrets.takeChanges());
        }
        return new Sealed(
                new Batch(numbered, events, contexts.addTo(notes, numbered - events.size() + 1)),
                null,
                answers,
                List.of());
    }
}
