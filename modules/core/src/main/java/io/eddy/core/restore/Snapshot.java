package io.eddy.core.restore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.Content;
import io.eddy.api.spi.Note;
import io.eddy.core.journal.FlatJson;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot that is being read, as a stream: its head, and then one listener's section after another. The journal
 * vouches for it with a marker note. So one that belongs to another journal, or is ahead of this one, is not used.
 */
abstract class Snapshot implements Closeable {
    static final String MARKER = "snapshot";

    private static final long MAGIC = 0x45444459534e4150L; // EDDYSNAP
    private static final int WHOLE = 1;
    private static final int FRAMED = 2;

    /**
     * What comes before the states.
     *
     * @param marker the value of the note that vouches for it
     * @param bookmark the saver's bookmark of the batch with that note, or 0
     * @param notes all notes at some moment while that batch was gathered
     * @param types the stored names of all events until then
     */
    record Head(String marker, long bookmark, List<Note> notes, List<String> types) {}

    /**
     * What comes before one listener's state.
     *
     * @param fingerprint of everything, other than the events, that the state depends on
     * @param counted the last event in it
     * @param types the stored names that were known when it was taken
     */
    record Section(String id, String fingerprint, long counted, List<String> types) {}

    abstract Head head();

    /** The next section, or null after the last. */
    abstract @Nullable Section next() throws IOException;

    /** The codec's data of the section that {@link #next} gave. */
    abstract InputStream state();

    /** About how many bytes have been read. */
    abstract long size();

    /** Reads the head, and takes over the stream. Throws {@link IOException} if it is damaged, or of another format. */
    static Snapshot open(InputStream bytes) throws IOException {
        try {
            DataInputStream in = new DataInputStream(new BufferedInputStream(bytes));
            int format = in.readLong() == MAGIC ? in.readInt() : 0;
            if (format != WHOLE && format != FRAMED) {
                throw new IOException("it has the format " + format);
            }
            return format == WHOLE ? new Whole(in) : new Framed(in);
        } catch (IOException | RuntimeException | Error e) {
            try (bytes) {
                throw e;
            }
        }
    }

    /** Writes a snapshot of the newest format. */
    static final class Writer {
        private final Frames.Out frames;
        private final DataOutputStream out;

        Writer(OutputStream bytes, Head head) throws IOException {
            bytes.write(start(FRAMED));
            frames = new Frames.Out(bytes);
            out = new DataOutputStream(frames);
            writeTexts(List.of(head.marker));
            out.writeLong(head.bookmark);
            out.writeInt(head.notes.size());
            for (Note note : head.notes) {
                writeTexts(List.of(note.kind(), note.key(), requireNonNull(note.value())));
            }
            writeTexts(head.types);
            frames.endPart();
        }

        /** Adds a section. If {@code state} throws anything but an {@link IOException}, others can still be added. */
        void add(Section section, Content state) throws IOException {
            writeTexts(List.of(section.id, section.fingerprint));
            out.writeLong(section.counted);
            writeTexts(section.types);
            frames.endPart();
            try {
                state.writeTo(frames);
            } catch (RuntimeException | Error e) {
                frames.abandonPart();
                throw e;
            }
            frames.endPart();
        }

        /** Returns its size. */
        long end() throws IOException {
            writeTexts(List.of());
            frames.endPart();
            return frames.size();
        }

        private void writeTexts(List<String> texts) throws IOException {
            out.writeInt(texts.size());
            for (String text : texts) {
                byte[] bytes = text.getBytes(UTF_8);
                out.writeInt(bytes.length);
                out.write(bytes);
            }
        }
    }

    private static final class Framed extends Snapshot {
        private final InputStream source;
        private final Frames.In frames;
        private final DataInputStream in;
        private final Head head;

        Framed(InputStream source) throws IOException {
            this.source = source;
            this.frames = new Frames.In(source);
            this.in = new DataInputStream(frames);
            this.head = new Head(requireCount(readTexts(in), 1).get(0), in.readLong(), readNotes(in), readTexts(in));
        }

        @Override
        Head head() {
            return head;
        }

        @Override
        @Nullable
        Section next() throws IOException {
            frames.nextPart();
            List<String> names = readTexts(in);
            Section section = names.isEmpty() ? null : readSection(names, in);
            frames.nextPart();
            return section;
        }

        @Override
        InputStream state() {
            return frames;
        }

        @Override
        long size() {
            return frames.size();
        }

        @Override
        public void close() throws IOException {
            source.close();
        }
    }

    /** Format 1, whose marker is the hash of all its bytes. */
    private static final class Whole extends Snapshot {
        private final DataInputStream in;
        private final Head head;
        private final long size;
        private int sectionsLeft;
        private byte[] state = {};

        Whole(InputStream source) throws IOException {
            byte[] bytes = source.readAllBytes();
            source.close();
            MessageDigest digest = Fingerprints.sha256();
            digest.update(start(WHOLE));
            String marker = new FlatJson()
                    .with("sha256", HexFormat.of().formatHex(digest.digest(bytes)))
                    .toString();
            size = bytes.length;
            in = new DataInputStream(new ByteArrayInputStream(bytes));
            head = new Head(marker, 0, readNotes(in), readTexts(in));
            sectionsLeft = in.readInt();
        }

        @Override
        Head head() {
            return head;
        }

        @Override
        @Nullable
        Section next() throws IOException {
            if (sectionsLeft-- <= 0) {
                return null;
            }
            Section section = readSection(readTexts(in), in);
            state = readBlock(in);
            return section;
        }

        @Override
        InputStream state() {
            return new ByteArrayInputStream(state);
        }

        @Override
        long size() {
            return size;
        }

        @Override
        public void close() {}
    }

    private static byte[] start(int format) {
        return ByteBuffer.allocate(Long.BYTES + Integer.BYTES)
                .putLong(MAGIC)
                .putInt(format)
                .array();
    }

    private static Section readSection(List<String> names, DataInputStream in) throws IOException {
        requireCount(names, 2);
        return new Section(names.get(0), names.get(1), in.readLong(), readTexts(in));
    }

    private static List<Note> readNotes(DataInputStream in) throws IOException {
        List<Note> notes = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            List<String> note = requireCount(readTexts(in), 3);
            notes.add(new Note(note.get(0), note.get(1), note.get(2)));
        }
        return notes;
    }

    private static List<String> requireCount(List<String> texts, int count) throws IOException {
        if (texts.size() != count) {
            throw new IOException("a list has " + texts.size() + " texts and not " + count);
        }
        return texts;
    }

    private static List<String> readTexts(DataInputStream in) throws IOException {
        List<String> texts = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            texts.add(new String(readBlock(in), UTF_8));
        }
        return texts;
    }

    private static byte[] readBlock(DataInputStream in) throws IOException {
        int length = in.readInt();
        byte[] bytes = in.readNBytes(Math.max(0, length));
        if (bytes.length != length) {
            throw new EOFException();
        }
        return bytes;
    }
}
