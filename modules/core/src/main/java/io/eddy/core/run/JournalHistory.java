package io.eddy.core.run;

import io.eddy.api.Envelope;
import io.eddy.api.EventListener;
import io.eddy.api.History;
import io.eddy.core.dispatch.Machine;
import io.eddy.core.journal.Journal;
import io.eddy.core.journal.Readers;
import io.eddy.core.restore.Restorer;
import java.time.Instant;
import java.util.Iterator;
import java.util.Objects;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** {@link History} on a journal. Reading takes nothing from the engine's thread. */
final class JournalHistory implements History {
    private final Machine machine;
    private final Restorer restorer;
    private final Journal journal;
    private final Entrance entrance;

    JournalHistory(Machine machine, Restorer restorer, Entrance entrance) {
        this.machine = machine;
        this.restorer = restorer;
        this.journal = restorer.journal();
        this.entrance = entrance;
    }

    @Override
    public Stream<Envelope> read(long fromSequence) {
        long last = machine.lookout().lastSequence();
        Readers readers = new Readers(journal);
        // An iterator makes even a parallel stream read one event at a time.
        Iterator<Envelope> envelopes = LongStream.rangeClosed(Math.max(1, fromSequence), last)
                .mapToObj(sequence -> journal.decode(readers.at(sequence), readers))
                .filter(Objects::nonNull)
                .iterator();
        return StreamSupport.stream(
                Spliterators.spliteratorUnknownSize(envelopes, Spliterator.ORDERED | Spliterator.NONNULL), false);
    }

    @Override
    public <L extends EventListener> L stateAt(long sequence, L fresh) {
        if (sequence < 0 || sequence > machine.lookout().lastSequence()) {
            throw new IllegalArgumentException("There is no event %d: the journal ends at %d"
                    .formatted(sequence, machine.lookout().lastSequence()));
        }
        if (machine.registry().contains(fresh)) {
            throw new IllegalArgumentException(
                    "stateAt needs a new listener, and this one is registered. If its constructor registers it, give it one that does not.");
        }
        restorer.stateAt(sequence, fresh);
        return fresh;
    }

    @Override
    public <L extends EventListener> L stateAt(Instant time, L fresh) {
        Readers readers = new Readers(journal);
        long low = 0;
        for (long high = machine.lookout().lastSequence(); low < high; ) {
            long middle = (low + high + 1) >>> 1;
            if (readers.at(middle).time().isAfter(time)) {
                high = middle - 1;
            } else {
                low = middle;
            }
        }
        return stateAt(low, fresh);
    }

    @Override
    public CompletableFuture<Void> undo(long sequence) {
        return entrance.ask(done -> machine.commands().undo(sequence, done));
    }

    @Override
    public CompletableFuture<Void> redo(long sequence) {
        return entrance.ask(done -> machine.commands().redo(sequence, done));
    }

    @Override
    public boolean isUndone(long sequence) {
        return restorer.undos().contains(sequence);
    }
}
