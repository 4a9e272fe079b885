package io.eddy.persistence.postgresql;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.Salvage;
import io.eddy.api.spi.StoredEvent;
import io.eddy.api.spi.parts.Checksums;
import io.eddy.api.spi.parts.Damage;
import io.eddy.api.spi.parts.Start;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Reads whole, checked batches for any thread. A batch's rows never change until a trim, so no two statements need one transaction. */
final class BatchReader {
    /** One call reads on until it has so many batches or bytes. */
    private static final int ENOUGH_BATCHES = 1000;

    private static final int ENOUGH_BYTES = 1 << 20;

    private static final String MARKS = "SELECT number, last_seq, crc32c FROM eddy_batch WHERE journal = ?";

    /** The last column says whether the cut's own batch, whose row stays, is missing or another. A copy's cut has none. */
    private static final String CUT = """
            SELECT number, c.last_seq, c.crc32c,
              number <> 0 AND (b.last_seq, b.crc32c) IS DISTINCT FROM (c.last_seq, c.crc32c)
            FROM eddy_cut c LEFT JOIN eddy_batch b USING (journal, number) WHERE journal = ?""";

    private static final String BATCHES = """
            SELECT number, last_seq, crc32c, note_kinds, note_keys, note_values FROM (
              SELECT *, sum(bytes) OVER (ORDER BY number) - bytes AS earlier
              FROM eddy_batch WHERE journal = ? AND number > ? AND number <= ?) b
            WHERE earlier < ? ORDER BY number""";

    final Link link;
    final int journal;

    private final Address address;

    /** What the tables hold of a batch, which ends at the mark. */
    private record Rows(Mark mark, List<StoredEvent> events, List<Note> notes) {
        boolean isIntactAfter(Mark before, Checksums checksums) {
            return events.size() == mark.lastSequence() - before.lastSequence()
                    && checksums.of(events, notes) == mark.checksum();
        }

        Batch batch() {
            return new Batch(mark.lastSequence(), events, notes);
        }
    }

    BatchReader(Link link, Address address, int journal) {
        this.link = link;
        this.address = address;
        this.journal = journal;
    }

    /**
     * The places between which a journal lies.
     *
     * @param cut {@link Mark#START} unless it has been trimmed
     */
    record Extent(Mark cut, Mark end) {}

    /** Each table has its own say, so damage to one cannot shorten the history. */
    Extent extent(Mark known) {
        return link.call("read", session -> extent(session, known));
    }

    Extent extent(Session session, Mark known) throws SQLException {
        record Ends(Mark mark, long lastEvent, long knownChecksum, boolean mayHaveCut) {}
        Ends ends = session.query(
                        """
                        SELECT number, last_seq, crc32c, (SELECT max(seq) FROM eddy_event WHERE journal = ?),
                          (SELECT crc32c FROM eddy_batch WHERE journal = ? AND number = ?), %s
                        FROM (SELECT) one LEFT JOIN (%s ORDER BY number DESC LIMIT 1) last ON true""".formatted(Cut.POSSIBLE, MARKS),
                        row -> new Ends(Mark.of(row), row.getLong(4), row.getLong(5), row.getBoolean(6)),
                        journal,
                        journal,
                        known.batch(),
                        journal,
                        journal)
                .get(0);
        // The cut is read last, so it accounts for every row that was missing.
        Mark cut = ends.mayHaveCut
                ? session.query(CUT, this::checkedCut, journal).stream()
                        .findFirst()
                        .orElse(Mark.START)
                : Mark.START;
        Mark end = ends.mark.lastSequence() < cut.lastSequence() ? cut : ends.mark;
        if (end.batch() < known.batch() || (known.batch() > cut.batch() && ends.knownChecksum != known.checksum())) {
            throw Failures.goneBackwards(address, known);
        }
        if (Math.max(ends.lastEvent, cut.lastSequence()) != end.lastSequence()) {
            throw damage(end, "the events do not end where the last batch does");
        }
        return new Extent(cut, end);
    }

    private Mark checkedCut(ResultSet row) throws SQLException {
        Mark cut = Mark.of(row);
        if (row.getBoolean(4)) {
            throw damage(cut, "the row of eddy_cut does not match the batch that it names");
        }
        return cut;
    }

    /** The place before the start, among those from {@code first} on. */
    Mark before(Start start, Mark first, Mark end) {
        return start.isNearBeginning()
                ? first
                : link.call("read", session -> {
                    Mark low = first;
                    for (long high = end.batch(); low.batch() < high; ) {
                        long middle = (low.batch() + high + 1) >>> 1;
                        List<Mark> found = session.query(MARKS + " AND number = ?", Mark::of, journal, middle);
                        if (!found.isEmpty() && start.isAtOrAfter(found.get(0))) {
                            low = found.get(0);
                        } else {
                            high = middle - 1;
                        }
                    }
                    return low;
                });
    }

    Optional<Cut> cut() {
        return link.call("read the base of", session -> Cut.of(session, journal));
    }

    /** Adds at least one batch, and returns the place after the last. */
    Mark read(Mark from, Mark end, Collection<Batch> into) {
        Checksums checksums = new Checksums();
        Mark at = from;
        String fault = "it is missing";
        for (Rows rows : fetch(from, Math.min(end.batch(), from.batch() + ENOUGH_BATCHES))) {
            if (rows.mark.batch() != at.batch() + 1) {
                break;
            }
            if (!rows.isIntactAfter(at, checksums)) {
                fault = "the checksum does not match, so its rows have been changed";
                break;
            }
            into.add(rows.batch());
            at = rows.mark;
        }
        if (at.equals(from)) { // Otherwise the batches before the damage come first.
            extent(end);
            throw damage(from, fault);
        }
        return at;
    }

    void salvage(Salvage into) {
        Checksums checksums = new Checksums();
        Optional<Cut> cut = cut();
        Mark at = cut.map(Cut::mark).map(this::confirmed).orElse(Mark.START);
        if (cut.isPresent()) {
            into.base(at.lastSequence() + 1, cut.get().openBase(link, journal));
        }
        for (long next = numberAfter(at); next != 0; next = numberAfter(at)) {
            for (Rows rows : fetch(at, next + ENOUGH_BATCHES)) {
                if (rows.isIntactAfter(at, checksums)) {
                    if (rows.mark.batch() != at.batch() + 1) {
                        into.unreadable("batches %d to %d".formatted(at.batch() + 1, rows.mark.batch() - 1));
                    }
                    into.intact(rows.batch());
                } else {
                    into.changed("batch " + rows.mark.batch(), rows.events, rows.notes);
                }
                at = rows.mark;
            }
        }
        long last = at.lastSequence();
        List<StoredEvent> beyond =
                link.call("read", session -> EventRows.between(session, journal, last, last + 1_000_000));
        if (!beyond.isEmpty()) {
            into.changed("the rows after batch " + at.batch(), beyond, List.of());
        }
        into.reached(last);
    }

    /** The row of a cut's own batch stays, and shows where the cut was even if its number has been changed. */
    private Mark confirmed(Mark cut) {
        String same = MARKS + " AND last_seq = ? AND crc32c = ? ORDER BY number <> ?, number LIMIT 1";
        List<Mark> found = link.call(
                "read",
                session -> session.query(same, Mark::of, journal, cut.lastSequence(), cut.checksum(), cut.batch()));
        if (!found.isEmpty()) {
            return found.get(0);
        }
        return cut.checksum() == 0 ? new Mark(0, cut.lastSequence(), 0) : cut; // A copy's cut has no batch.
    }

    private long numberAfter(Mark mark) {
        return link.call(
                "read",
                session -> session.number(MARKS + " AND number > ? ORDER BY number LIMIT 1", journal, mark.batch()));
    }

    private List<Rows> fetch(Mark from, long lastBatch) {
        return link.call("read", session -> {
            List<Rows> batches = session.query(
                    BATCHES,
                    row -> new Rows(Mark.of(row), new ArrayList<>(), notesIn(row)),
                    journal,
                    from.batch(),
                    lastBatch,
                    ENOUGH_BYTES);
            long last =
                    batches.isEmpty() ? 0 : batches.get(batches.size() - 1).mark.lastSequence();
            int index = 0;
            for (StoredEvent event : EventRows.between(session, journal, from.lastSequence(), last)) {
                while (event.sequence() > batches.get(index).mark.lastSequence()) {
                    index++;
                }
                batches.get(index).events.add(event);
            }
            return batches;
        });
    }

    private static List<Note> notesIn(ResultSet row) throws SQLException {
        Object[] kinds = (Object[]) row.getArray(4).getArray();
        Object[] keys = (Object[]) row.getArray(5).getArray();
        Object[] values = (Object[]) row.getArray(6).getArray();
        List<Note> notes = new ArrayList<>(kinds.length);
        for (int i = 0; i < Math.min(kinds.length, Math.min(keys.length, values.length)); i++) {
            notes.add(new Note(textOf(kinds[i]), textOf(keys[i]), values[i] == null ? null : textOf(values[i])));
        }
        return notes;
    }

    private static String textOf(Object element) {
        return Texts.fromColumn(String.valueOf(element));
    }

    private EddyException damage(Mark after, String what) {
        return Damage.in(address, after.lastSequence(), "batch " + (after.batch() + 1), what);
    }
}
