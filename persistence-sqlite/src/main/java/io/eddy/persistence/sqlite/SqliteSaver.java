package io.eddy.persistence.sqlite;

import static java.util.Objects.requireNonNull;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.SnapshotStore;
import io.eddy.api.spi.parts.Damage;
import io.eddy.api.spi.parts.Folders;
import io.eddy.api.spi.parts.Prefetching;
import io.eddy.api.spi.parts.Resources;
import io.eddy.api.spi.parts.SnapshotFolder;
import io.eddy.api.spi.parts.WriterLock;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteErrorCode;

/** The journal as an SQLite database in WAL mode. One connection writes and another reads, so neither waits. */
final class SqliteSaver implements EventSaver {
    private final Path path;
    private final BatchReader reader;
    private final @Nullable BatchWriter writer;
    private final Resources resources;
    private final SnapshotStore snapshots;

    /** The end of the last batch that is known. */
    private volatile Mark end;

    private SqliteSaver(Path path, BatchReader reader, @Nullable BatchWriter writer, Resources resources)
            throws SQLException {
        this.path = path;
        this.reader = reader;
        this.writer = writer;
        this.resources = resources;
        this.snapshots = SnapshotFolder.beside(path, writer != null);
        this.end = reader.end();
    }

    static SqliteSaver forWriting(Path path, boolean sync) {
        return Resources.opening(path, resources -> {
            Schema.requireUsable(path);
            Path real = resources.add(WriterLock.claim(path)).journal();
            Connection writing = resources.add(Connections.forWriting(real, sync));
            Schema.createIfEmpty(real, writing);
            BatchWriter writer = new BatchWriter(real, writing, sync ? resources.add(new Head(real)) : null);
            BatchReader reader = resources.add(new BatchReader(real, resources.add(Connections.forReading(real))));
            SqliteSaver saver = Damage.checkNewest(new SqliteSaver(real, reader, writer, resources));
            writer.checkpoint(); // It flushes what a killed writer may have left unflushed.
            Folders.flush(requireNonNull(real.getParent()));
            return saver;
        });
    }

    static SqliteSaver forReading(Path path) {
        return Resources.opening(path, resources -> {
            BatchReader reader = resources.add(new BatchReader(path, Schema.openExisting(path, resources)));
            return Damage.checkNewest(new SqliteSaver(path.toRealPath(), reader, null, resources));
        });
    }

    @Override
    public synchronized void append(Batch batch) {
        if (writer == null) {
            throw new EddyException("The journal " + this + " is open read-only");
        }
        batch.requireFollows(end.lastSequence());
        try {
            if (writer.isLogLarge()) {
                synchronized (reader) {
                    writer.checkpoint();
                }
            }
            end = writer.append(batch, end);
        } catch (SQLException e) {
            throw failure("write to", end, e);
        } catch (IOException e) {
            throw new EddyException("Cannot write to the journal " + path + ": " + e.getMessage(), e);
        }
    }

    @Override
    public long lastSequence() {
        return currentEnd().lastSequence();
    }

    private Mark currentEnd() {
        try {
            if (writer == null) {
                synchronized (reader) {
                    end = reader.end();
                }
            }
            return end;
        } catch (SQLException e) {
            throw failure("read", end, e);
        }
    }

    @Override
    public Cursor read(long fromSequence) {
        try {
            return new Prefetching<>(reader.before(fromSequence, currentEnd()), fromSequence, this::fetch);
        } catch (SQLException e) {
            throw failure("read", Mark.START, e);
        }
    }

    private Mark fetch(Mark mark, Collection<Batch> into) {
        try {
            Mark limit = mark.batch() < end.batch() ? end : currentEnd();
            return mark.batch() < limit.batch() ? reader.read(mark, limit, into) : mark;
        } catch (SQLException e) {
            throw failure("read", mark, e);
        }
    }

    @Override
    public SnapshotStore snapshots() {
        return snapshots;
    }

    @Override
    public synchronized void close() {
        resources.close();
    }

    private EddyException failure(String verb, Mark after, SQLException cause) {
        if (cause.getErrorCode() == SQLiteErrorCode.SQLITE_CORRUPT.code) {
            return reader.damage(after, String.valueOf(cause.getMessage()));
        }
        String why = cause.getErrorCode() == SQLiteErrorCode.SQLITE_BUSY.code
                ? "another program has held a write lock on it for " + Connections.BUSY_MILLIS
                        + " ms. End that program's transaction, and start again."
                : cause.getMessage();
        return new EddyException("Cannot " + verb + " the journal " + path + ": " + why, cause);
    }

    @Override
    public String toString() {
        return "sqlite:" + path;
    }
}
