package io.eddy.fuzz;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.Salvage;
import io.eddy.api.spi.StoredEvent;
import java.util.List;

/** Takes whatever a salvage finds. The fuzzers only ask that it ends, or fails clearly. */
public final class Unheeded implements Salvage {
    @Override
    public void intact(Batch batch) {}

    @Override
    public void changed(String place, List<StoredEvent> events, List<Note> notes) {}

    @Override
    public void unreadable(String place) {}

    @Override
    public void reached(long sequence) {}
}
