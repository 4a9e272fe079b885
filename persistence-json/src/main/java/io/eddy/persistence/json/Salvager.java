package io.eddy.persistence.json;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.Salvage;
import io.eddy.api.spi.StoredEvent;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Reads a file that is damaged, or that a person has edited, line by line. */
final class Salvager {
    /** Where closing lines are missing, so much is handed over at a time. */
    private static final int MAX_UNCLOSED_BYTES = 256 << 20;

    private final JournalFile file;
    private final Salvage into;
    private final LineParser parser = new LineParser();
    private final CRC32C checksum = new CRC32C();
    private final List<StoredEvent> events = new ArrayList<>();
    private final List<Note> notes = new ArrayList<>();
    private long firstLine = 1;
    private long firstOffset;
    private long number;

    Salvager(JournalFile file, Salvage into) {
        this.file = file;
        this.into = into;
    }

    void run() throws IOException {
        Lines line = new Lines(file, Marks.startOfText(file), file.length());
        while (line.nextOrBlank()) {
            number++;
            if (line.from() < line.to()) {
                read(line);
            }
        }
        if (!events.isEmpty() || !notes.isEmpty()) {
            into.changed(
                    "lines " + firstLine + " to " + number
                            + " (a batch that was never finished, unless they were added by hand)",
                    events,
                    notes);
        }
    }

    private void read(Lines line) {
        LineParser.Closing closing = parser.closing(line);
        if (closing != null) {
            handOver(line, closing.vouchesFor(checksum, line) ? closing : null);
        } else if (line.startsWith(Format.HEADER)) {
            Marks.requireKnownFormat(file, line);
            handOver(line, null);
        } else {
            checksum.update(line.buffer(), line.from(), line.to() - line.from());
            readContent(line);
            if (line.endOffset() - firstOffset > MAX_UNCLOSED_BYTES) {
                handOver(line, null);
            }
        }
    }

    private void readContent(Lines line) {
        try {
            EditedLine edited = new EditedLine(line);
            if (edited.has("seq")) {
                events.add(edited.event());
            } else if (edited.has("note")) {
                notes.add(edited.note());
            } else if (edited.has("batch") || edited.has("eddy")) {
                handOver(line, null);
            } else {
                into.unreadable("line " + number + ": it is neither an event nor a note");
            }
        } catch (IllegalArgumentException e) {
            handOver(line, null); // It may have been a closing line, and then the next batch is intact.
            into.unreadable("line " + number + ": " + e.getMessage());
        }
    }

    private void handOver(Lines line, LineParser.@Nullable Closing vouching) {
        Batch batch = null;
        try {
            batch = vouching == null ? null : new Batch(vouching.lastSequence(), events, notes);
        } catch (IllegalArgumentException expected) {
            // Its checksum is right, but not its sequences.
        }
        if (batch != null) {
            into.intact(batch);
        } else if (!events.isEmpty() || !notes.isEmpty()) {
            into.changed("lines " + firstLine + " to " + number, List.copyOf(events), List.copyOf(notes));
        }
        events.clear();
        notes.clear();
        checksum.reset();
        firstLine = number + 1;
        firstOffset = line.endOffset();
    }
}
