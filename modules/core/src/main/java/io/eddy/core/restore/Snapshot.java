package io.eddy.core.restore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.Note;
import io.eddy.core.journal.FlatJson;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a snapshot holds, and its bytes. The journal vouches for it with a marker: a note that carries the hash of those
 * bytes. So one that is damaged, belongs to another journal or is ahead of this one has no marker, and is not read.
 *
 * @param notes all notes just before the marker
 * @param types the stored names of all events up to there
 * @param sections the listeners' states, by id
 */
record Snapshot(List<Note> notes, List<String> types, Map<String, Section> sections) {
    private static final long MAGIC = 0x45444459534e4150L; // EDDYSNAP
    private static final int FORMAT = 1;

    /**
     * One listener's state.
     *
     * @param counted the last event in it
     * @param types the stored names that were known when it was taken
     * @param fingerprint of everything, other than the events, that the state depends on
     * @param state the codec's data
     */
    record Section(
            long counted,
            List<String> types,
            String fingerprint,
            @SuppressWarnings("ArrayRecordComponent") byte[] state) {}

    static Note markerOf(byte[] bytes) {
        String hash = HexFormat.of().formatHex(Fingerprints.sha256().digest(bytes));
        return new Note(
                "snapshot", "latest", new FlatJson().with("sha256", hash).toString());
    }

    byte[] toBytes() {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeLong(MAGIC);
            out.writeInt(FORMAT);
            out.writeInt(notes.size());
            for (Note note : notes) {
                writeTexts(out, List.of(note.kind(), note.key(), requireNonNull(note.value())));
            }
            writeTexts(out, types);
            out.writeInt(sections.size());
            for (Map.Entry<String, Section> each : sections.entrySet()) {
                Section section = each.getValue();
                writeTexts(out, List.of(each.getKey(), section.fingerprint));
                out.writeLong(section.counted);
                writeTexts(out, section.types);
                writeBlock(out, section.state);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Reads bytes that have a marker; empty if they are of another format. */
    static Optional<Snapshot> parse(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        if (in.getLong() != MAGIC || in.getInt() != FORMAT) {
            return Optional.empty();
        }
        List<Note> notes = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) {
            List<String> note = readTexts(in);
            notes.add(new Note(note.get(0), note.get(1), note.get(2)));
        }
        List<String> types = readTexts(in);
        Map<String, Section> sections = new LinkedHashMap<>();
        for (int left = in.getInt(); left > 0; left--) {
            List<String> head = readTexts(in);
            sections.put(head.get(0), new Section(in.getLong(), readTexts(in), head.get(1), readBlock(in)));
        }
        return Optional.of(new Snapshot(notes, types, sections));
    }

    private static void writeTexts(DataOutputStream out, List<String> texts) throws IOException {
        out.writeInt(texts.size());
        for (String text : texts) {
            writeBlock(out, text.getBytes(UTF_8));
        }
    }

    private static List<String> readTexts(ByteBuffer in) {
        List<String> texts = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) {
            texts.add(new String(readBlock(in), UTF_8));
        }
        return texts;
    }

    private static void writeBlock(DataOutputStream out, byte[] block) throws IOException {
        out.writeInt(block.length);
        out.write(block);
    }

    private static byte[] readBlock(ByteBuffer in) {
        byte[] block = new byte[in.getInt()];
        in.get(block);
        return block;
    }
}
