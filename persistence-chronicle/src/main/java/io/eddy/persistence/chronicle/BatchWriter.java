package io.eddy.persistence.chronicle;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.parts.Folders;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Appends batches and, since Chronicle does not, sends them to the device. The appending thread owns it. */
final class BatchWriter implements Closeable {
    /** A write to a mapped page that the disk has no room for would crash the JVM, so this much is kept free. */
    private static final long RESERVE_BYTES = 4L * Excerpts.BLOCK_BYTES;

    private final Excerpts excerpts;
    private final Head head;
    private final boolean sync;

    /** The day's file. Flushing any descriptor of a file also flushes its mapped pages. */
    private @Nullable RandomAccessFile current;

    private @Nullable Path currentPath;
    private boolean failed;

    BatchWriter(Excerpts excerpts, Head head, boolean sync) {
        this.excerpts = excerpts;
        this.head = head;
        this.sync = sync;
    }

    /** Flushes what a killed writer may have left unflushed. */
    void resumeAt(Mark end) throws IOException {
        if (end.index() != Mark.NONE) {
            flush(excerpts.days.fileOf(end.index()));
        }
        head.write(end);
    }

    Mark append(Batch batch, Mark end) throws IOException {
        if (failed) {
            throw new IOException("an earlier write failed, so it must be opened again");
        }
        ByteBuffer bytes = BatchBytes.write(batch);
        long free = excerpts.folder().toFile().getUsableSpace();
        if (free < bytes.remaining() + RESERVE_BYTES) {
            throw new IOException("No space left on device: %d bytes are free, and Chronicle needs %d to spare"
                    .formatted(free, RESERVE_BYTES));
        }
        failed = true;
        long[] indexes = excerpts.append(Part.split(end, bytes));
        if (sync) {
            for (Path file : LongStream.of(indexes)
                    .mapToObj(excerpts.days::fileOf)
                    .distinct()
                    .toList()) {
                flush(file);
            }
        }
        Mark next = new Mark(indexes[indexes.length - 1], end.batch() + 1, batch.lastSequence());
        head.write(next);
        failed = false;
        return next;
    }

    private void flush(Path file) throws IOException {
        if (current == null || !file.equals(currentPath)) {
            if (current != null) {
                current.getFD().sync(); // It has been given the mark that leads readers on to the next.
                current.close();
            }
            current = new RandomAccessFile(file.toFile(), "rw");
            currentPath = file;
            Folders.flush(excerpts.folder());
        }
        current.getFD().sync();
    }

    @Override
    public void close() throws IOException {
        if (current != null) {
            current.close();
        }
    }
}
