package io.eddy.core.dispatch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.Note;
import io.eddy.core.journal.Encoded;
import io.eddy.core.journal.FlatJson;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The scheduled events, and their notes. A batch pays only for those that change. */
final class Schedules {
    private static final String KIND = "schedule";

    /**
     * A scheduled event.
     *
     * @param order breaks a tie between two that are due together
     */
    record Pending(String key, Instant due, long order, Object event, long cause, long origin) {
        FlatJson toNote() {
            Encoded encoded = (Encoded) event;
            return new FlatJson()
                    .with("due", due)
                    .with("order", order)
                    .with("cause", cause)
                    .with("origin", origin)
                    .with("type", encoded.type())
                    .with("version", encoded.version())
                    .with("data", new String(encoded.data(), UTF_8));
        }

        static Pending of(String key, FlatJson note) {
            byte[] data = requireNonNull(note.text("data")).getBytes(UTF_8);
            Encoded event = new Encoded(null, requireNonNull(note.text("type")), (int) note.number("version"), data);
            return new Pending(
                    key,
                    requireNonNull(note.instant("due")),
                    note.number("order"),
                    event,
                    note.number("cause"),
                    note.number("origin"));
        }
    }

    private final Shared shared;
    private final Map<String, Pending> byKey = new HashMap<>();

    /** All but those whose cause is undone. */
    private final NavigableSet<Pending> armed = new TreeSet<>(
            Comparator.comparing(Pending::due).thenComparingLong(Pending::order).thenComparing(Pending::key));

    private long nextOrder;

    /** For other threads. */
    private volatile int size;

    private volatile @Nullable Instant nextDue;

    Schedules(Shared shared) {
        this.shared = shared;
        shared.notes.forEach(KIND, (key, note) -> byKey.put(key, Pending.of(key, note)));
        nextOrder = byKey.values().stream().mapToLong(Pending::order).max().orElse(-1) + 1;
        rearm();
    }

    int size() {
        return size;
    }

    @Nullable
    Instant nextDue() {
        return nextDue;
    }

    void put(Request.Schedule request, long cause, long origin) {
        cancel(request.key);
        Pending pending = new Pending(request.key, request.due, nextOrder++, request.event, cause, origin);
        byKey.put(pending.key, pending);
        armed.add(pending);
        if (shared.storage != null) {
            shared.notes.put(KIND, pending.key, pending.toNote());
        }
        publish();
    }

    /** Returns whether the key had an event that would have fired. */
    boolean cancel(String key) {
        Pending pending = byKey.remove(key);
        if (pending == null) {
            return false;
        }
        shared.notes.remove(KIND, key);
        boolean wasArmed = armed.remove(pending);
        publish();
        return wasArmed;
    }

    /** Removes and returns the first that is due, if one is. The batch that stores it also stores its removal. */
    @Nullable
    Pending takeDue(Instant now) {
        if (armed.isEmpty() || armed.first().due.isAfter(now)) {
            return null;
        }
        Pending first = armed.first();
        cancel(first.key);
        return first;
    }

    /** Follows a change in what is undone. */
    void rearm() {
        armed.clear();
        byKey.values().stream()
                .filter(pending -> !shared.isUndone(pending.cause))
                .forEach(armed::add);
        publish();
    }

    /** The note for a request from outside, made without touching the schedules, which another thread may own. */
    static Note noteOf(Request.Schedule request, long order) {
        return new Note(
                KIND,
                request.key,
                new Pending(request.key, request.due, order, request.event, 0, 0)
                        .toNote()
                        .toString());
    }

    static Note noteOf(Request.Cancel request) {
        return new Note(KIND, request.key, null);
    }

    private void publish() {
        size = armed.size();
        nextDue = armed.isEmpty() ? null : armed.first().due;
    }
}
