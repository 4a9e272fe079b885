package io.eddy.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.StoredEvent;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A small journal to damage. Any exception but an {@link EddyException} is a finding, and so is a batch that was not stored. */
final class Specimen {
    private static final int USED_BYTES = 1 << 20;

    final Path file;

    private final String location;
    private final List<Batch> batches = new ArrayList<>();
    private final byte[] good;

    /** The offsets that are in use: zeros fill most of a database or queue. */
    private final int[] places;

    Specimen(String scheme) {
        try {
            Path journal = Files.createTempDirectory(Path.of("."), scheme).resolve("journal");
            location = scheme + ":" + journal;
            try (EventSaver saver = EventSaver.open(location)) {
                for (long sequence = 1; sequence <= 4; sequence++) {
                    var event = new StoredEvent(
                            sequence,
                            Instant.EPOCH,
                            "type\n" + sequence % 2,
                            2,
                            sequence - 1,
                            1,
                            "{\"a\":\"é\"}".getBytes(UTF_8));
                    batches.add(new Batch(
                            sequence, List.of(event), List.of(new Note("kind", "key", sequence == 2 ? null : "{}"))));
                    saver.append(batches.get(batches.size() - 1));
                }
            }
            try (Stream<Path> files = Files.walk(journal)) {
                file = files.filter(each -> each.toString().endsWith(".cq4"))
                        .findFirst()
                        .orElse(journal);
            }
            try (InputStream in = Files.newInputStream(file)) {
                good = in.readNBytes(USED_BYTES);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        places = IntStream.range(0, good.length)
                .filter(at -> good[at] != 0 || good[Math.max(0, at - 3)] != 0)
                .toArray();
    }

    /** Each three bytes of the input name a place and its new value. */
    void requireSameOrRefused(byte[] edits) throws IOException {
        byte[] damaged = good.clone();
        for (ByteBuffer in = ByteBuffer.wrap(edits); in.remaining() >= 3; ) {
            damaged[places[in.getChar() % places.length]] = in.get();
        }
        try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
            out.write(damaged);
            out.setLength(good.length < USED_BYTES ? good.length : out.length());
        }
        List<Batch> found = read();
        if (found.size() > batches.size() || !found.equals(batches.subList(0, found.size()))) {
            throw new AssertionError("These were not stored: " + found);
        }
    }

    /** The batches before any damage. */
    List<Batch> read() {
        List<Batch> found = new ArrayList<>();
        try (EventSaver saver = EventSaver.openReadOnly(location)) {
            EventSaver.Cursor cursor = saver.read(0);
            Stream.generate(cursor::next).takeWhile(Objects::nonNull).forEach(found::add);
            saver.read(3).next();
        } catch (EddyException e) {
            requireNonNull(e.getMessage());
        }
        try {
            EventSaver.salvage(location, new Unheeded());
        } catch (EddyException e) {
            requireNonNull(e.getMessage());
        }
        return found;
    }
}
