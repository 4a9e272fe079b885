package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;

import io.eddy.api.EddyException;
import io.eddy.api.spi.StoredEvent;
import io.eddy.core.journal.Encoded;
import io.eddy.core.ring.Ring;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives events their sequences and stores them, in one batch with the notes that have changed.
 *
 * <p>The machine calls it only between two events, and it always takes the whole outbox. That is what puts a listener's
 * progress and its follow-ups into the same batch.
 */
final class Intake {
    private static final int MAX_BYTES_FROM_RING = 4 << 20;

    /** Without a saver, little is gained by taking more, and their follow-ups all need memory. */
    private static final int MAX_HELD_FROM_RING = 256;

    /** The tasks that have been taken in, and wait for their turn. */
    final Deque<Request.Task> tasks = new ArrayDeque<>();

    private final Shared shared;
    private final Context context;
    private final Progress progress;
    private final Schedules schedules;
    private final EventQueue backlog;
    private final @Nullable Appender appender;

    /** The requests that the next batch answers. */
    private final List<Request> unanswered = new ArrayList<>();

    /** The newest sequence when the ring was last read. */
    private long fence;

    private long storedAtMillis;

    Intake(Shared shared, Progress progress, Schedules schedules, EventQueue backlog, @Nullable Appender appender) {
        this.shared = shared;
        this.context = shared.context;
        this.progress = progress;
        this.schedules = schedules;
        this.backlog = backlog;
        this.appender = appender;
    }

    /**
     * Whether to take more from outside. Not while many events await delivery, so that producers feel the back-pressure;
     * but follow-ups alone never shut them out.
     */
    boolean hasRoom() {
        return context.head() >= fence
                || context.last() - context.head() < (appender == null ? MAX_HELD_FROM_RING : shared.ring.capacity());
    }

    /**
     * Takes in and stores one batch: the outbox and, as asked, what is due and what is in the ring.
     *
     * @param allNotes whether a change to the notes alone is worth a batch now
     * @return whether there was anything to take in
     */
    boolean admit(boolean fromSchedules, boolean fromRing, boolean allNotes) {
        boolean any;
        if (appender == null) {
            any = take(fromSchedules, fromRing);
        } else if (appender.enter()) {
            try {
                any = take(fromSchedules, fromRing);
                store(appender, allNotes);
            } finally {
                appender.leave();
            }
        } else {
            return false;
        }
        if (!unanswered.isEmpty()) {
            List<Request> answered = List.copyOf(unanswered);
            unanswered.clear();
            answered.forEach(Request::acknowledge);
        }
        return any;
    }

    /** Stores the outbox and the notes. What the callbacks of the acknowledged futures trigger stays for the next batch. */
    void flush() {
        admit(false, false, true);
    }

    /** Stores events of the engine's own, with the notes. */
    void storeNow(List<Encoded> events) {
        Appender writer = requireNonNull(appender);
        if (!writer.enter()) {
            throw new EddyException("The engine is closed");
        }
        try {
            events.forEach(event -> append(event, 0, 0));
            takeOutbox();
            store(writer, true);
        } finally {
            writer.leave();
        }
    }

    private boolean take(boolean fromSchedules, boolean fromRing) {
        boolean any = !shared.outbox.isEmpty();
        takeOutbox();
        long before = shared.ring.consumed();
        int max = appender == null ? Math.min(MAX_HELD_FROM_RING, shared.ring.capacity()) : shared.ring.capacity();
        if (fromRing) {
            takeRing(max);
        }
        boolean outside = shared.ring.consumed() != before;
        if (fromSchedules && schedules.nextDue() != null) {
            outside |= takeDue(max);
        }
        if (outside) {
            fence = assigned();
        }
        return any || outside;
    }

    private void takeOutbox() {
        EventQueue outbox = shared.outbox;
        while (!outbox.isEmpty()) {
            long cause = outbox.firstCause();
            long origin = outbox.firstOrigin();
            take(outbox.removeFirst(), cause, origin);
        }
    }

    private void takeRing(int max) {
        Ring ring = shared.ring;
        for (int count = 0; count < max && hasSpace(); count++) {
            Object item = ring.peek();
            if (item == null) {
                break;
            }
            ring.advance();
            take(item, 0, 0);
        }
        ring.release();
    }

    private boolean takeDue(int max) {
        Instant now = shared.times.now();
        int count = 0;
        for (; count < max && (count == 0 || hasSpace()); count++) {
            Schedules.Pending due = schedules.takeDue(now);
            if (due == null) {
                break;
            }
            append(due.event(), due.cause(), due.origin());
        }
        return count > 0;
    }

    private boolean hasSpace() {
        return appender == null || appender.pendingBytes() < MAX_BYTES_FROM_RING;
    }

    private void take(Object item, long cause, long origin) {
        if (!(item instanceof Request request)) {
            append(item, cause, origin);
        } else if (request instanceof Request.Task task) {
            task.after = task.kind == Request.Task.Kind.PROMPT ? 0 : assigned();
            tasks.add(task);
        } else {
            if (request instanceof Request.Submit submit) {
                submit.events.forEach(event -> append(event, cause, origin));
                submit.lastSequence = assigned();
            } else if (request instanceof Request.Schedule schedule) {
                schedules.put(schedule, cause, origin);
            } else if (request instanceof Request.Cancel cancel) {
                cancel.found = schedules.cancel(cancel.key);
            }
            unanswered.add(request);
        }
    }

    private long assigned() {
        return appender == null ? context.last() : appender.assigned();
    }

    private void append(Object event, long cause, long origin) {
        if (appender == null) {
            backlog.add(event, cause, origin);
            context.setLast(context.last() + 1);
            return;
        }
        Encoded encoded = (Encoded) event;
        StoredEvent stored = appender.add(encoded, cause, origin);
        if (encoded.event() != null) {
            requireNonNull(shared.storage).remember(stored, encoded.event());
        }
    }

    private void store(Appender writer, boolean allNotes) {
        boolean needed = writer.assigned() > context.last() || !unanswered.isEmpty();
        if (needed
                || (progress.hasChanges()
                        && (allNotes || Math.abs(shared.times.millis() - storedAtMillis) >= Slice.MILLIS))) {
            progress.write();
            writer.store(shared.notes.takeChanges())
                    .ifPresent(requireNonNull(shared.storage).restorer.snapshots()::stored);
            storedAtMillis = shared.times.millis();
        }
    }
}
