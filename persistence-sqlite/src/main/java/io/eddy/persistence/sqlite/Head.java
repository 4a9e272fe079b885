package io.eddy.persistence.sqlite;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A file that says how many batches the write-ahead log has taken. SQLite takes damage in its log for the log's end, and
 * this tells the two apart. It is written after each durable batch, never flushed, and deleted by a clean close.
 */
final class Head implements Closeable {
    private final Path path;
    private final RandomAccessFile file;

    Head(Path database) throws IOException {
        path = pathOf(database);
        file = new RandomAccessFile(path.toFile(), "rw");
        file.setLength(0);
    }

    private static Path pathOf(Path database) {
        return database.resolveSibling(database.getFileName() + "-head");
    }

    /** The place that the journal is known to have reached. Without a log there is nothing to vouch for. */
    static Mark read(Path database) throws IOException {
        try (DataInputStream in = new DataInputStream(
                new BufferedInputStream(new FileInputStream(pathOf(database).toFile())))) {
            Mark mark = new Mark(in.readLong(), in.readLong(), 0);
            return in.readLong() == checkOf(mark) && Files.exists(Connections.logOf(database)) ? mark : Mark.START;
        } catch (FileNotFoundException | EOFException e) {
            return Mark.START;
        }
    }

    void write(Mark mark) throws IOException {
        file.seek(0);
        file.write(ByteBuffer.allocate(3 * Long.BYTES)
                .putLong(mark.batch())
                .putLong(mark.lastSequence())
                .putLong(checkOf(mark))
                .array());
    }

    private static long checkOf(Mark mark) {
        return ~(31 * mark.batch() + mark.lastSequence());
    }

    @Override
    public void close() throws IOException {
        file.close();
        Files.deleteIfExists(path);
    }
}
