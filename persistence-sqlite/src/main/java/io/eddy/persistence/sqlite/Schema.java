package io.eddy.persistence.sqlite;

import io.eddy.api.EddyException;
import io.eddy.api.spi.parts.Damage;
import io.eddy.api.spi.parts.Resources;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import org.sqlite.SQLiteErrorCode;

/** The tables and views. {@code docs/formats.md} describes them. */
final class Schema {
    private static final int APPLICATION_ID = 0x45444459; // EDDY
    private static final int VERSION = 1;

    private static final String TABLES = """
            CREATE TABLE eddy_type (id INTEGER PRIMARY KEY, name TEXT NOT NULL, version INTEGER NOT NULL);
            CREATE TABLE eddy_event (
              seq INTEGER PRIMARY KEY, micros INTEGER NOT NULL, type INTEGER NOT NULL,
              cause INTEGER, origin INTEGER, data TEXT NOT NULL);
            CREATE TABLE eddy_note (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, key TEXT NOT NULL, value TEXT);
            CREATE TABLE eddy_batch (
              number INTEGER PRIMARY KEY, last_seq INTEGER NOT NULL, last_note INTEGER NOT NULL,
              crc32c INTEGER NOT NULL);
            CREATE VIEW events AS
              SELECT seq, strftime('%Y-%m-%dT%H:%M:%fZ', micros / 1e6, 'unixepoch') AS time, name AS type, version,
                nullif(cause, 0) AS cause, coalesce(origin, seq) AS origin, data
              FROM eddy_event JOIN eddy_type ON eddy_type.id = eddy_event.type;
            CREATE VIEW notes AS
              SELECT kind, key, value FROM eddy_note
              WHERE id IN (SELECT max(id) FROM eddy_note GROUP BY kind, key) AND value IS NOT NULL""";

    private Schema() {}

    /** Opens a journal for reading. */
    static Connection openExisting(Path path, Resources resources) throws IOException, SQLException {
        Connection connection = resources.add(Connections.forReading(path.toRealPath()));
        if (!isWholeJournal(path, connection)) {
            throw new EddyException("There is no journal in " + path + ": the database is empty");
        }
        return connection;
    }

    /** Opens a journal for reading, even if its file is shorter than its header says. */
    static Connection openDamaged(Path path, Resources resources) throws IOException, SQLException {
        Connection connection = resources.add(Connections.forReading(path.toRealPath()));
        Connections.execute(connection, "PRAGMA writable_schema = ON");
        if (!isJournal(path, connection)) {
            throw new EddyException("There is no journal in " + path + ": the database is empty");
        }
        return connection;
    }

    /** As {@link #isJournal}, but also throws if the log has lost more than its last batch, which may have been cut. */
    private static boolean isWholeJournal(Path path, Connection connection) throws IOException, SQLException {
        long known = Head.read(path.toRealPath()).batch();
        boolean exists = isJournal(path, connection);
        long found = exists ? Connections.number(connection, "SELECT max(number) FROM eddy_batch") : 0;
        if (found < known - 1) {
            throw Damage.in(
                    path,
                    exists ? Connections.number(connection, "SELECT max(seq) FROM eddy_event") : 0,
                    Connections.logOf(path).toString(),
                    "batches " + (found + 1) + " to " + known + " cannot be read");
        }
        return exists;
    }

    /** Throws unless the file is a journal, empty or absent. It changes nothing. */
    static void requireUsable(Path path) throws IOException, SQLException {
        if (Files.exists(path)) {
            try (Connection connection = Connections.forReading(path.toRealPath())) {
                isWholeJournal(path, connection);
            } catch (SQLException e) {
                // A writer died while it created the file, and only a writer can roll that back.
                if (e.getErrorCode() != SQLiteErrorCode.SQLITE_READONLY.code) {
                    throw e;
                }
            }
        }
    }

    static void createIfEmpty(Path path, Connection connection) throws SQLException {
        boolean exists = isJournal(path, connection);
        Connections.execute(connection, "PRAGMA journal_mode = WAL");
        if (!exists) {
            Connections.execute(connection, "BEGIN IMMEDIATE");
            for (String statement : TABLES.split(";", -1)) {
                Connections.execute(connection, statement.strip());
            }
            Connections.execute(connection, "PRAGMA application_id = " + APPLICATION_ID);
            Connections.execute(connection, "PRAGMA user_version = " + VERSION);
            Connections.execute(connection, "COMMIT");
        }
    }

    /** False if the database is empty; throws if it is anything but a journal of a known format. */
    private static boolean isJournal(Path path, Connection connection) throws SQLException {
        try {
            long application = Connections.number(connection, "PRAGMA application_id");
            long version = Connections.number(connection, "PRAGMA user_version");
            if (application == APPLICATION_ID && version > VERSION) {
                throw Damage.newerFormat(path, version, VERSION);
            }
            if (application == APPLICATION_ID && version == VERSION) {
                return true;
            }
            if (application == 0
                    && version == 0
                    && Connections.number(connection, "SELECT count(*) FROM sqlite_schema") == 0) {
                return false;
            }
        } catch (SQLException e) {
            if (e.getErrorCode() != SQLiteErrorCode.SQLITE_NOTADB.code) {
                throw e;
            }
        }
        throw new EddyException(
                path
                        + " is not an Eddy journal, or its header is damaged. Nothing has been changed. Give the journal a file of its own.");
    }
}
