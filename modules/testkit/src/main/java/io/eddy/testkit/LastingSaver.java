package io.eddy.testkit;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.SnapshotStore;

/** A journal that one engine after another may own: closing it does nothing. */
record LastingSaver(EventSaver journal) implements EventSaver {
    @Override
    public void append(Batch batch) {
        journal.append(batch);
    }

    @Override
    public long lastSequence() {
        return journal.lastSequence();
    }

    @Override
    public Cursor read(long fromSequence) {
        return journal.read(fromSequence);
    }

    @Override
    public SnapshotStore snapshots() {
        return journal.snapshots();
    }

    @Override
    public void close() {}

    @Override
    public String toString() {
        return "the scenario's journal";
    }
}
