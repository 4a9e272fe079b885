package io.eddy.persistence.postgresql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.code_intelligence.jazzer.api.BugDetectors;
import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Location;
import io.eddy.fuzz.Edits;
import io.eddy.fuzz.Findings;
import io.eddy.fuzz.Sample;
import io.eddy.fuzz.Unheeded;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Edits to the rows of the stored journal, on a server that it starts, and to a location that is not opened. Any exception
 * but an {@link EddyException} is a finding, and so is a batch or a base that was not stored.
 */
public final class PostgresFuzzer {
    private static final Server SERVER = new Server();
    private static final String LOCATION = SERVER.location("attic") + "&durability=os";
    private static final List<String> TABLES = Stream.of(
                    "batch", "event", "cut", "base", "snapshot", "slice", "secret", "inbox")
            .map(name -> "eddy_" + name)
            .toList();
    private static final List<String> COLUMNS;
    private static final Connection CONNECTION;
    private static final List<Batch> BATCHES;
    private static final byte[] BASE;

    static {
        var unused = BugDetectors.allowNetworkConnections(
                (host, port) -> List.of("127.0.0.1", "localhost").contains(host) && port == SERVER.port());
        try {
            SERVER.sql("postgres", Files.readString(Sample.JOURNALS.resolve("postgresql-2.sql")));
            TABLES.forEach(table -> SERVER.sql("postgres", "CREATE TABLE good_%s AS TABLE %<s".formatted(table)));
            COLUMNS = SERVER.sql("postgres", """
                    SELECT table_name || ' ' || column_name || ' ' || udt_name FROM information_schema.columns
                    WHERE table_name IN ('%s') AND is_generated = 'NEVER' AND is_identity = 'NO' ORDER BY 1\
                    """.formatted(String.join("','", TABLES)));
            CONNECTION = DriverManager.getConnection(SERVER.url("postgres") + "&options=-c%20synchronous_commit=off");
            try (EventSaver saver = EventSaver.openReadOnly(LOCATION)) {
                BATCHES = Sample.batchesOf(saver);
                BASE = saver.base().orElseThrow().readAllBytes();
            }
        } catch (IOException | SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private PostgresFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws SQLException {
        Findings.passes(() -> Address.of(Location.parse(
                new Edits(input).spliced("postgresql://a:1,[::1]:2/shop?journal=j&patience=60&lease=5s"))));
        Set<String> edited = new HashSet<>();
        Edits edits = new Edits(input);
        for (int left = 3; left > 0 && edits.hasMore(); left--) {
            String[] column = edits.oneOf(COLUMNS).split(" ", -1);
            edited.add(column[0]);
            edit(column[0], column[1], column[2], edits);
        }
        try {
            read();
        } finally {
            for (String table : edited) {
                String columns = table.equals("eddy_inbox")
                        ? "id, tx, journal, type, version, data, context, held, reason"
                        : "*";
                execute("DELETE FROM %s; INSERT INTO %<s %s OVERRIDING SYSTEM VALUE SELECT %s FROM good_%1$s"
                        .formatted(table, columns.equals("*") ? "" : "(" + columns + ")", columns));
            }
        }
    }

    private static void edit(String table, String column, String type, Edits edits) {
        String row =
                " WHERE ctid = (SELECT ctid FROM %s ORDER BY %<s::text OFFSET %d %% greatest(1, (SELECT count(*) FROM %1$s)) LIMIT 1)"
                        .formatted(table, edits.below(256));
        String set = "UPDATE %s SET %s = ".formatted(table, column);
        try {
            switch (edits.below(6)) {
                case 0 -> execute("DELETE FROM " + table + row);
                case 1 -> execute(set + "NULL" + row);
                case 2 -> execute(set + (type.startsWith("_") ? "ARRAY[%s]" : "%s + 1").formatted(column) + row);
                default -> {
                    if (type.startsWith("int")) {
                        execute(set + edits.number() + row);
                    } else {
                        String spliced = "overlay(%s::text PLACING ? FROM %d FOR %d)::%s"
                                .formatted(column, 1 + edits.below(256), edits.below(8), type);
                        execute(set + spliced + row, new String(edits.bytes(), UTF_8));
                    }
                }
            }
        } catch (SQLException expected) {
            // The column cannot hold that.
        }
    }

    private static void execute(String sql, String... values) throws SQLException {
        try (PreparedStatement statement = CONNECTION.prepareStatement(sql)) {
            for (int i = 0; i < values.length; i++) {
                statement.setString(i + 1, values[i]);
            }
            statement.execute();
        }
    }

    private static void read() {
        orRefused(() -> EventSaver.salvage(LOCATION, new Unheeded()));
        orRefused(() -> {
            try (EventSaver saver = EventSaver.open(LOCATION)) {
                orRefused(() -> {
                    List<Batch> found = Sample.batchesOf(saver);
                    Findings.require(found.equals(BATCHES.subList(0, found.size())), found);
                });
                orRefused(() -> saver.read(20).next());
                orRefused(() -> saver.base().ifPresent(PostgresFuzzer::requireSameBase));
                orRefused(() -> saver.snapshots().sequences().forEach(saver.snapshots()::read));
                orRefused(() -> saver.secrets().orElseThrow().forEach(secret -> {}));
                orRefused(() -> saver.inbox().orElseThrow().peek(1 << 20));
                orRefused(saver::inboxBacklog);
            }
        });
    }

    private static void requireSameBase(InputStream base) {
        try (base) {
            Findings.require(Arrays.equals(base.readAllBytes(), BASE), "The base has changed");
        } catch (IOException expected) {
            // It is refused.
        }
    }

    private static void orRefused(Runnable work) {
        try {
            work.run();
        } catch (EddyException e) {
            requireNonNull(e.getMessage());
        }
    }
}
