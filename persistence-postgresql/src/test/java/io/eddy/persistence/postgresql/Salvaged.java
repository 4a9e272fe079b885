package io.eddy.persistence.postgresql;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.Salvage;
import io.eddy.api.spi.StoredEvent;
import java.util.ArrayList;
import java.util.List;

/** What a salvage finds: the last sequence of each intact batch, and the place of anything else. */
final class Salvaged implements Salvage {
    private final List<String> found = new ArrayList<>();

    static List<String> of(String location) {
        Salvaged salvaged = new Salvaged();
        EventSaver.salvage(location, salvaged);
        return salvaged.found;
    }

    @Override
    public void intact(Batch batch) {
        found.add("" + batch.lastSequence());
    }

    @Override
    public void changed(String place, List<StoredEvent> events, List<Note> notes) {
        found.add(place + " of " + events.size());
    }

    @Override
    public void unreadable(String place) {
        found.add(place);
    }

    @Override
    public void reached(long sequence) {}
}
