package io.eddy.core.schedule;

import static java.util.Objects.requireNonNull;

import io.eddy.api.Recurrence;
import io.eddy.api.spi.Inspection;
import io.eddy.api.spi.Note;
import io.eddy.core.journal.Encoded;
import io.eddy.core.journal.FlatJson;
import io.eddy.core.journal.Notes;
import io.eddy.core.log.Change;
import io.eddy.core.log.LastBatch;
import io.eddy.core.log.Log;
import io.eddy.core.log.Request;
import io.eddy.core.machine.Limits;
import io.eddy.core.undo.Reversible;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The scheduled events, and their notes. A batch pays only for those that change. */
public final class Schedules implements Reversible {
    /** The kind of the notes of events that fire once. */
    public static final String KIND = Pending.KIND;

    private final Log log;
    private final Notes notes;
    private final Limits limits;
    private final Map<String, Pending> byKey = new HashMap<>();

    /** All but those whose cause is undone. */
    private final NavigableSet<Pending> armed = new TreeSet<>(Pending.BY_TIME);

    private final Recurring recurring;
    /** While an undo is studied: the keys that have been acted on, each with the cause of the last act. */
    private @Nullable Map<String, Long> actedOn;

    private long nextOrder;

    // For other threads.
    private volatile int size;
    private volatile long bytes;
    private volatile @Nullable Instant nextDue;

    public Schedules(Log log, Notes notes, Limits limits) {
        this.log = log;
        this.notes = notes;
        this.limits = limits;
        this.recurring = new Recurring(notes);
        notes.forEach(Pending.KIND, (key, note) -> hold(Pending.of(key, note)));
        nextOrder = byKey.values().stream().mapToLong(Pending::order).max().orElse(-1) + 1;
    }

    /** Any thread. */
    public int size() {
        return size;
    }

    /** Any thread. */
    public @Nullable Instant nextDue() {
        return nextDue;
    }

    /** Throws {@link IllegalStateException} if no more events can be scheduled. Any thread. */
    public void requireRoom() {
        if (size >= limits.items()) {
            throw limits.tooMany("events are scheduled. Cancel some");
        }
        if (bytes >= limits.bytes()) {
            throw limits.tooLarge("events are scheduled. Cancel some");
        }
    }

    /** Any thread. */
    public Change schedule(String key, Instant due, Object event, CompletableFuture<Void> stored) {
        return new Change(stored) {
            @Override
            protected long bytes() {
                return Request.bytesOf(event);
            }

            @Override
            public void takeIn(Log log, long cause, long origin) {
                recordAct(key, cause);
                String was = noteOf(key);
                if (was != null) {
                    notes.remark(KeyHistory.REMARK, KeyHistory.replacing(key, cause, was));
                }
                recurring.remove(key);
                put(new Pending(key, due, nextOrder++, admit(event, cause), cause, origin));
            }

            @Override
            public boolean salvage(LastBatch batch) {
                batch.add(new Note(
                        Pending.KIND,
                        key,
                        new Pending(key, due, batch.position(), batch.admit(event), 0, 0)
                                .toNote()
                                .toString()));
                batch.add(Recurring.removal(key));
                return true;
            }

            @Override
            public void acknowledge() {
                stored.complete(null);
            }
        };
    }

    /** When a recurring event first fires, unless it has been said before. Throws unless it moves forward. Any thread. */
    public Instant firstDue(String key, Recurrence recurrence, Instant now) {
        Instant first = Turn.after(now, recurrence);
        Turn.after(first, recurrence);
        return recurring.dueOr(key, first);
    }

    /** Any thread. */
    public Change recur(String key, Recurrence recurrence, Instant now, Object event, CompletableFuture<Void> stored) {
        Instant first = Turn.after(now, recurrence);
        return changeRecurring(event, stored, admitted -> {
            Pending next = new Pending(key, recurring.dueOr(key, first), nextOrder++, admitted, 0, 0);
            clearFor(key);
            recurring.put(next, recurrence);
            hold(next);
        });
    }

    /** Notes a recurrence that a replica holds. It fires only when that has an occurrence {@linkplain #lend lent}. Any thread. */
    public Change recurElsewhere(String key, Turn first, Object event, CompletableFuture<Void> stored) {
        return changeRecurring(event, stored, admitted -> {
            clearFor(key);
            recurring.rest(key, new Turn(recurring.dueOr(key, first.due()), first.by()), admitted);
        });
    }

    /** Has an occurrence fire, if it is still the one that is due. With no next, it is the last. Any thread. */
    public Change lend(String key, Turn turn, @Nullable Instant next, Object event, CompletableFuture<Void> stored) {
        return changeRecurring(event, stored, admitted -> {
            if (recurring.has(key)
                    && !recurring.isSaid(key)
                    && recurring.dueOr(key, Instant.MIN).equals(turn.due())) {
                recurring.lend(key, next, requireNonNull(turn.by()));
                hold(new Pending(key, turn.due(), nextOrder++, admitted, 0, 0));
            }
        });
    }

    /** Any thread. */
    public @Nullable Turn turnOf(String key) {
        return recurring.turnOf(key);
    }

    private void clearFor(String key) {
        if (noteOf(key) != null) {
            notes.remark(KeyHistory.REMARK, KeyHistory.cancelling(key, 0, noteOf(key)));
        }
        remove(key);
    }

    private Change changeRecurring(Object event, CompletableFuture<Void> stored, Consumer<Object> change) {
        return new Change(stored) {
            @Override
            protected long bytes() {
                return Request.bytesOf(event);
            }

            @Override
            public void takeIn(Log log, long cause, long origin) {
                change.accept(admit(event, cause));
            }

            @Override
            public boolean salvage(LastBatch batch) {
                return false;
            }

            @Override
            public void acknowledge() {
                stored.complete(null);
            }
        };
    }

    /** How many events are pending that do not recur. */
    public int countForOnce() {
        return armed.size() - recurring.count();
    }

    /** Any thread. */
    public Change cancel(String key, CompletableFuture<Boolean> stored) {
        return new Change(stored) {
            private boolean found;

            @Override
            public void takeIn(Log log, long cause, long origin) {
                recordAct(key, cause);
                if (notes.isKept()) {
                    notes.remark(KeyHistory.REMARK, KeyHistory.cancelling(key, cause, noteOf(key)));
                }
                found = recurring.remove(key);
                found |= remove(key);
            }

            @Override
            public boolean salvage(LastBatch batch) {
                // No undo takes back a caller's act, so none needs to know what the key held.
                batch.remark(KeyHistory.REMARK, KeyHistory.cancelling(key, 0, null));
                batch.add(new Note(Pending.KIND, key, null));
                batch.add(Recurring.removal(key));
                return false; // It is stored, but what it found is not known.
            }

            @Override
            public void acknowledge() {
                stored.complete(found);
            }
        };
    }

    private Object admit(Object event, long cause) {
        return log.privacy().admit(event, cause) instanceof Encoded stored ? stored.forLater() : event;
    }

    private void recordAct(String key, long cause) {
        if (actedOn != null) {
            actedOn.put(key, cause);
        }
    }

    @Override
    public void begin() {
        actedOn = new HashMap<>();
    }

    @Override
    public void end() {
        actedOn = null;
    }

    /** A page of those that will fire, from the one with this time and order on. */
    public List<Inspection.Pending> inspect(
            Instant due, long order, int count, Function<Object, Inspection.Shown> show) {
        return Stream.iterate(armed.ceiling(new Pending("", due, order, "", 0, 0)), Objects::nonNull, armed::higher)
                .limit(count)
                .map(each -> new Inspection.Pending(
                        each.key(),
                        each.due(),
                        each.order(),
                        recurring.has(each.key()),
                        each.cause(),
                        show.apply(each.event())))
                .toList();
    }

    Collection<Pending> all() {
        return byKey.values();
    }

    /** Removes and returns the first that is due at a time, if one is. The batch that stores it also stores its removal. */
    @Nullable
    Pending takeDue(Instant time, Instant now) {
        if (armed.isEmpty() || armed.first().due().isAfter(time)) {
            return null;
        }
        Pending first = armed.first();
        remove(first.key());
        Pending next = recurring.isSaid(first.key()) ? recurring.advance(first, now, nextOrder++) : null;
        if (next != null) {
            hold(next);
        }
        return first;
    }

    private @Nullable String noteOf(String key) {
        return notes.text(Pending.KIND, key);
    }

    private void put(Pending pending) {
        release(pending.key());
        hold(pending);
        if (notes.isKept()) {
            notes.append(Pending.KIND, pending.key(), pending.toNote());
        }
    }

    /** Returns whether the key had an event that would have fired. */
    private boolean remove(String key) {
        notes.append(Pending.KIND, key, null);
        return release(key);
    }

    private void hold(Pending pending) {
        byKey.put(pending.key(), pending);
        if (!log.isUndone(pending.cause())) {
            armed.add(pending);
        }
        publish(Request.bytesOf(pending.event()));
    }

    private boolean release(String key) {
        Pending pending = byKey.remove(key);
        boolean wasArmed = pending != null && armed.remove(pending);
        publish(pending == null ? 0 : -Request.bytesOf(pending.event()));
        return wasArmed;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // One thread writes.
    private void publish(long moreBytes) {
        bytes += moreBytes;
        size = armed.size();
        nextDue = armed.isEmpty() ? null : armed.first().due();
    }

    @Override
    public boolean concerns(Note note, LongPredicate events) {
        return (note.kind().equals(Pending.KIND) || note.kind().equals(KeyHistory.REMARK))
                && note.value() != null
                && events.test(FlatJson.parse(note.value()).number("cause"));
    }

    @Override
    public Reversal study(Scan scan) {
        Map<String, KeyHistory> histories = new LinkedHashMap<>();
        scan.concerned().forEach(note -> histories.putIfAbsent(keyOf(note), new KeyHistory()));
        if (!histories.isEmpty()) {
            scan.notes().accept(note -> read(note, histories));
        }
        return new Reversal() {
            @Override
            public void follow() {
                histories.forEach(Schedules.this::restore);
                armed.clear();
                byKey.values().stream()
                        .filter(pending -> !log.isUndone(pending.cause()))
                        .forEach(armed::add);
                publish(0);
            }
        };
    }

    private static String keyOf(Note note) {
        return note.kind().equals(Pending.KIND)
                ? note.key()
                : FlatJson.parse(requireNonNull(note.value())).requiredText("key");
    }

    private static void read(Note note, Map<String, KeyHistory> histories) {
        boolean remark = note.kind().equals(KeyHistory.REMARK);
        KeyHistory history = remark || note.kind().equals(Pending.KIND) ? histories.get(keyOf(note)) : null;
        if (history != null && remark) {
            history.readRemark(FlatJson.parse(requireNonNull(note.value())));
        } else if (history != null) {
            history.readNote(note.value());
        }
    }

    /** Gives a key what it would hold had the undone events not happened, unless a caller has changed it meanwhile. */
    private void restore(String key, KeyHistory history) {
        String now = noteOf(key);
        String wanted = history.without(log::isUndone);
        Pending held = byKey.get(key);
        boolean asleep = held != null && log.isUndone(held.cause()); // It is kept for a redo.
        Long actor = requireNonNull(actedOn).get(key); // A cancellation that finds nothing leaves no other trace.
        if (recurring.has(key)
                || (actor != null && !log.isUndone(actor))
                || !Objects.equals(now, history.stored())
                || Objects.equals(now, wanted)
                || (wanted == null && asleep)) {
            return;
        }
        notes.remark(KeyHistory.REMARK, KeyHistory.restoring(key));
        if (wanted == null) {
            remove(key);
        } else {
            put(Pending.of(key, FlatJson.parse(wanted)));
        }
    }
}
