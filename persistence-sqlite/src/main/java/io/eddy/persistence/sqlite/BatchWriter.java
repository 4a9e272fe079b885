package io.eddy.persistence.sqlite;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.StoredEvent;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Stores each batch in one transaction. The appending thread owns it. */
final class BatchWriter {
    /** SQLite starts its log afresh long before this size, unless readers are always in the way. */
    static final int MAX_LOG_BYTES = 32 << 20;

    /** Events go in so many to a statement, because running one costs more than binding a row. */
    private static final int ROWS = 32;

    private static final int COLUMNS = 6;

    private final Connection connection;
    private final File log;
    private final @Nullable Head head;
    private final Types types;
    private final Checksums checksums = new Checksums();
    private final PreparedStatement begin;
    private final PreparedStatement commit;
    private final PreparedStatement oneEvent;
    private final PreparedStatement manyEvents;
    private final PreparedStatement insertNote;
    private final PreparedStatement insertBatch;

    private boolean failed;

    BatchWriter(Path path, Connection connection, @Nullable Head head) throws SQLException {
        this.head = head;
        this.connection = connection;
        log = Connections.logOf(path).toFile();
        types = new Types(connection);
        begin = connection.prepareStatement("BEGIN IMMEDIATE");
        commit = connection.prepareStatement("COMMIT");
        oneEvent = insertEvents(1);
        manyEvents = insertEvents(ROWS);
        insertNote = connection.prepareStatement("INSERT INTO eddy_note VALUES (?, ?, ?, ?)");
        insertBatch = connection.prepareStatement("INSERT INTO eddy_batch VALUES (?, ?, ?, ?)");
    }

    private PreparedStatement insertEvents(int rows) throws SQLException {
        return connection.prepareStatement("INSERT OR FAIL INTO eddy_event VALUES "
                + String.join(",", Collections.nCopies(rows, "(?, ?, ?, ?, ?, CAST(? AS TEXT))")));
    }

    Mark append(Batch batch, Mark end) throws SQLException, IOException {
        if (failed) {
            throw new SQLException("it is closed, or an earlier write failed, so it must be opened again");
        }
        failed = true;
        begin.execute();
        try {
            Mark next = insert(batch, end);
            commit.execute();
            if (head != null) {
                head.write(next);
            }
            failed = false;
            return next;
        } catch (SQLException | RuntimeException e) {
            try {
                Connections.execute(connection, "ROLLBACK");
            } catch (SQLException alreadyRolledBack) {
                e.addSuppressed(alreadyRolledBack);
            }
            throw e;
        }
    }

    private Mark insert(Batch batch, Mark end) throws SQLException {
        List<StoredEvent> events = batch.events();
        for (int at = 0; at < events.size(); ) {
            int rows = events.size() - at >= ROWS ? ROWS : 1;
            PreparedStatement statement = rows == ROWS ? manyEvents : oneEvent;
            for (int row = 0; row < rows; row++) {
                bind(statement, row * COLUMNS, events.get(at++));
            }
            statement.executeUpdate();
        }
        long id = end.lastNote();
        for (Note note : batch.notes()) {
            insertNote.setLong(1, ++id);
            insertNote.setString(2, note.kind());
            insertNote.setString(3, note.key());
            insertNote.setString(4, note.value());
            insertNote.executeUpdate();
        }
        Mark next = end.after(batch);
        insertBatch.setLong(1, next.batch());
        insertBatch.setLong(2, next.lastSequence());
        insertBatch.setLong(3, next.lastNote());
        insertBatch.setLong(4, checksums.of(events, batch.notes()));
        insertBatch.executeUpdate();
        return next;
    }

    private void bind(PreparedStatement statement, int offset, StoredEvent event) throws SQLException {
        boolean caused = event.cause() != 0 || event.origin() != event.sequence();
        statement.setLong(offset + 1, event.sequence());
        statement.setLong(offset + 2, event.epochMicros());
        statement.setInt(offset + 3, types.idOf(event));
        statement.setObject(offset + 4, caused ? event.cause() : null);
        statement.setObject(offset + 5, caused ? event.origin() : null);
        statement.setBytes(offset + 6, event.data());
    }

    boolean isLogLarge() {
        return log.length() > MAX_LOG_BYTES;
    }

    /** Folds the log into the database, as far as other programs' readers allow. */
    void checkpoint() throws SQLException {
        Connections.execute(connection, "PRAGMA wal_checkpoint(PASSIVE)");
    }
}
