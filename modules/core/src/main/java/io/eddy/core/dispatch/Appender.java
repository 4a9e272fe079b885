package io.eddy.core.dispatch;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.StoredEvent;
import io.eddy.core.flight.Flight;
import io.eddy.core.journal.Encoded;
import io.eddy.core.ring.Ring;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The one way into the saver. Its lock is held while a batch is gathered and stored, and never while listener code runs.
 * So when a handler will not return, the closing thread can take over here and still store what is in the ring.
 */
final class Appender {
    private final ReentrantLock lock = new ReentrantLock();
    private final EventSaver saver;
    private final Context context;
    private final Times times;

    // Guarded by lock.
    private final List<StoredEvent> events = new ArrayList<>();
    private long pendingBytes;
    private Instant time = Instant.MIN;

    /** Set once nothing more may be appended: after a failure, or a take-over. */
    private volatile boolean sealed;

    /** How many batches this engine has stored, and how long that took. */
    record Totals(long batches, long nanos) {
        static final Totals NONE = new Totals(0, 0);
    }

    /** Written under the lock. */
    volatile Totals totals = Totals.NONE;

    Appender(EventSaver saver, Context context, Times times) {
        this.saver = saver;
        this.context = context;
        this.times = times;
    }

    /** Takes the lock, unless the journal is sealed. */
    boolean enter() {
        lock.lock();
        if (sealed) {
            lock.unlock();
            return false;
        }
        return true;
    }

    boolean isSealed() {
        return sealed;
    }

    void leave() {
        lock.unlock();
    }

    long assigned() {
        return context.last() + events.size();
    }

    long pendingBytes() {
        return pendingBytes;
    }

    StoredEvent add(Encoded event, long cause, long origin) {
        if (events.isEmpty()) {
            time = times.stamp();
        }
        long sequence = assigned() + 1;
        var stored = new StoredEvent(
                sequence, time, event.type(), event.version(), cause, cause == 0 ? sequence : origin, event.data());
        events.add(stored);
        pendingBytes += event.data().length;
        return stored;
    }

    /** Stores what was added, with these notes, unless both are empty. */
    Optional<Batch> store(List<Note> notes) {
        if (events.isEmpty() && notes.isEmpty()) {
            return Optional.empty();
        }
        sealed = true; // Whatever is thrown, the batch may or may not be there.
        Batch batch = new Batch(assigned(), events, notes);
        Object span = Flight.beginFlush();
        long start = System.nanoTime();
        saver.append(batch);
        totals = new Totals(totals.batches + 1, totals.nanos + (System.nanoTime() - start));
        Flight.endFlush(span, batch, pendingBytes);
        sealed = false;
        events.clear();
        pendingBytes = 0;
        context.setLast(batch.lastSequence());
        return Optional.of(batch);
    }

    /** Stores a note in a batch of its own. */
    void storeAlone(Note note) {
        if (!enter()) {
            throw new EddyException("The engine is closed");
        }
        try {
            store(List.of(note));
        } finally {
            leave();
        }
    }

    /**
     * Stores what is in a closed ring, and seals the journal. It touches nothing else of the machine, so it stores no
     * progress. Any thread may call it.
     *
     * @return false if the journal was sealed already
     */
    boolean takeOver(Ring ring, Duration patience) {
        if (!Waits.lock(lock, patience)) {
            throw new EddyException(
                    "%s has not finished a write in %s, so %d accepted events and requests are not stored"
                            .formatted(saver, patience, ring.size()));
        }
        List<Request> answered = new ArrayList<>();
        try {
            if (sealed) {
                return false;
            }
            events.clear();
            List<Note> notes = new ArrayList<>();
            while (!ring.isEmpty()) {
                Object item = ring.peek();
                if (item == null) {
                    Thread.yield();
                } else {
                    ring.advance();
                    salvage(item, ring.consumed(), notes, answered);
                }
            }
            ring.release();
            store(notes);
        } finally {
            sealed = true;
            lock.unlock();
        }
        answered.forEach(Request::acknowledge);
        return true;
    }

    private void salvage(Object item, long position, List<Note> notes, List<Request> answered) {
        if (item instanceof Encoded event) {
            add(event, 0, 0);
        } else if (item instanceof Request.Submit submit) {
            submit.events.forEach(event -> add((Encoded) event, 0, 0));
            submit.lastSequence = assigned();
            answered.add(submit);
        } else if (item instanceof Request.Schedule schedule) {
            notes.add(Schedules.noteOf(schedule, position));
            answered.add(schedule);
        } else if (item instanceof Request.Cancel cancel) {
            notes.add(Schedules.noteOf(cancel));
        }
    }
}
