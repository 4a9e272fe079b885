package io.eddy.core.restore;

import static java.lang.System.Logger.Level.DEBUG;
import static java.lang.System.Logger.Level.WARNING;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Note;
import io.eddy.core.journal.Journal;
import io.eddy.core.journal.Notes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Takes snapshots, and finds the ones that fit. Nothing that goes wrong with one stops the engine: it is only a cache. */
public final class Snapshots {
    private static final System.Logger LOG = System.getLogger("io.eddy");
    private static final int KEPT = 3;

    /** A snapshot costs about as much for four bytes as storing costs for a tenth of an event. */
    private static final int BYTES_PER_EVENT = 4;

    private static final int FREE_BYTES = 64 * 1024;

    private final Journal journal;
    private final EventSaver saver;
    private final Fingerprints fingerprints;
    private final SnapshotPolicy policy;
    private final Set<String> types = new LinkedHashSet<>();
    private final Set<String> refused = new HashSet<>();

    /** How many events and batches a restart would have to read beyond the last snapshot. */
    private long work;

    private long lastSize;

    /** A snapshot with a marker, and the journal just after that marker. */
    private record Vouched(Snapshot snapshot, int size, EventSaver.Cursor rest) {}

    Snapshots(Journal journal, Fingerprints fingerprints, SnapshotPolicy policy) {
        this.journal = journal;
        this.saver = journal.saver();
        this.fingerprints = fingerprints;
        this.policy = policy;
    }

    boolean isOn() {
        return policy.interval() > 0;
    }

    /** Reads the notes: those of the newest snapshot, then those that came after it. */
    void loadNotes(Notes notes) {
        EventSaver.Cursor rest = null;
        for (Iterator<Long> newest = newestFirst().iterator(); rest == null && newest.hasNext(); ) {
            long sequence = newest.next();
            Vouched found = open(sequence).orElse(null);
            if (found == null) {
                LOG.log(
                        WARNING,
                        "Snapshot %d of %s is damaged or does not match the journal, and is dropped. Nothing is lost."
                                .formatted(sequence, saver));
                quietly(() -> saver.snapshots().delete(sequence));
            } else {
                found.snapshot.notes().forEach(notes::fold);
                types.addAll(found.snapshot.types());
                lastSize = found.size;
                rest = found.rest;
            }
        }
        rest = rest == null ? saver.read(0) : rest;
        for (Batch batch = rest.next(); batch != null; batch = rest.next()) {
            batch.notes().forEach(notes::fold);
            stored(batch);
        }
    }

    /** Takes note of a batch that is in the journal. */
    public void stored(Batch batch) {
        batch.events().forEach(event -> types.add(event.type()));
        work += Math.max(1, batch.events().size());
    }

    /** Takes note of events that a listener's state has counted, long after they were stored. */
    public void addWork(long events) {
        work += events;
    }

    /** Throws {@link EddyException} unless every stored name has a class or is retired. */
    public void requireKnownTypes() {
        types.forEach(journal.names()::resolve);
    }

    /** Whether enough has happened to pay for a snapshot. One at close is always worth more. */
    public boolean isDue(boolean closing) {
        long price = Math.max(policy.interval(), (lastSize - FREE_BYTES) / BYTES_PER_EVENT);
        return isOn() && work > 0 && work >= (closing ? price / 10 : price);
    }

    /**
     * Takes a snapshot. Every note must have been stored.
     *
     * @param keeps whether to keep the previous state of a listener that has none here
     * @param store stores the marker, in a batch of its own
     */
    public void take(Notes notes, List<ListenerState> states, Predicate<String> keeps, Consumer<Note> store) {
        Map<String, Snapshot.Section> sections = new LinkedHashMap<>();
        List<Long> older = newestFirst();
        older.stream()
                .limit(1)
                .flatMap(sequence -> open(sequence).stream())
                .forEach(found -> sections.putAll(found.snapshot.sections()));
        sections.keySet().removeIf(keeps.negate());
        states.forEach(state -> sectionOf(state).ifPresent(section -> sections.put(state.id(), section)));
        byte[] bytes = new Snapshot(notes.all(), List.copyOf(types), sections).toBytes();
        store.accept(Snapshot.markerOf(bytes));
        long sequence = saver.lastSequence();
        quietly(() -> {
            saver.snapshots().write(sequence, bytes);
            older.stream().filter(each -> each != sequence).skip(KEPT - 1).forEach(saver.snapshots()::delete);
        });
        lastSize = bytes.length;
        work = 0;
    }

    private Optional<Snapshot.Section> sectionOf(ListenerState state) {
        Tally tally = state.tally();
        if (tally.undos == null || tally.initial == null || tally.touched() != tally.counted) {
            return Optional.empty();
        }
        try {
            List<String> names = List.copyOf(types);
            return Optional.of(new Snapshot.Section(
                    tally.counted,
                    names,
                    fingerprints.of(state, tally.counted, names, tally.undos),
                    journal.codec().encodeState(state.listener(), state.type().stateFields())));
        } catch (IllegalArgumentException | EddyException e) {
            if (refused.add(state.id())) {
                LOG.log(
                        WARNING,
                        "%s gets no snapshot, so a restart rebuilds it from the journal. %s"
                                .formatted(state.id(), e.getMessage()));
            }
            return Optional.empty();
        }
    }

    /** Gives each blank state that of the newest snapshot that fits it, if any does. Any thread may call this. */
    void fill(List<Replay.Target> blank, Undos undos) {
        List<Replay.Target> left = new ArrayList<>(blank);
        left.removeIf(target -> target.upTo() == 0);
        for (long sequence : left.isEmpty() ? List.<Long>of() : newestFirst()) {
            if (!left.isEmpty()) {
                open(sequence).ifPresent(found -> left.removeIf(target -> fill(target, found.snapshot, undos)));
            }
        }
    }

    private boolean fill(Replay.Target target, Snapshot snapshot, Undos undos) {
        ListenerState state = target.state();
        Snapshot.Section section = snapshot.sections().get(state.id());
        try {
            if (section == null
                    || section.counted() > target.upTo()
                    || !section.fingerprint()
                            .equals(fingerprints.of(state, section.counted(), section.types(), undos))) {
                return false;
            }
            journal.codec()
                    .decodeState(section.state(), state.listener(), state.type().stateFields());
        } catch (IllegalArgumentException e) {
            LOG.log(DEBUG, "A snapshot does not fit " + state.id(), e);
            return false;
        }
        state.tally().counted = section.counted();
        return true;
    }

    private Optional<Vouched> open(long sequence) {
        List<byte[]> read = new ArrayList<>();
        quietly(() -> saver.snapshots().read(sequence).ifPresent(read::add));
        if (read.isEmpty() || sequence > saver.lastSequence()) {
            return Optional.empty();
        }
        byte[] bytes = read.get(0);
        Note marker = Snapshot.markerOf(bytes);
        EventSaver.Cursor cursor = saver.read(sequence);
        for (Batch batch = cursor.next(); batch != null && batch.lastSequence() == sequence; batch = cursor.next()) {
            if (batch.notes().contains(marker)) {
                return Snapshot.parse(bytes).map(snapshot -> new Vouched(snapshot, bytes.length, cursor));
            }
        }
        return Optional.empty();
    }

    private List<Long> newestFirst() {
        List<Long> sequences = new ArrayList<>();
        if (isOn()) {
            quietly(() -> sequences.addAll(saver.snapshots().sequences()));
        }
        Collections.reverse(sequences);
        return sequences;
    }

    private static void quietly(Runnable action) {
        try {
            action.run();
        } catch (EddyException e) {
            LOG.log(WARNING, e.getMessage() + ". The journal is not affected, but a restart may take longer.");
        }
    }
}
