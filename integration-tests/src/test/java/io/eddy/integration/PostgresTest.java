package io.eddy.integration;

import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static org.assertj.core.api.Assertions.assertThat;

import io.eddy.api.Envelope;
import io.eddy.api.Erased;
import io.eddy.api.EventEngine;
import io.eddy.api.History;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Inbox;
import io.eddy.api.spi.Membership;
import io.eddy.api.spi.StoredEvent;
import io.eddy.api.spi.parts.Subject;
import io.eddy.core.Eddy;
import io.eddy.persistence.postgresql.Postgres;
import io.eddy.persistence.postgresql.Server;
import io.eddy.tck.Batches;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.ds.PGSimpleDataSource;

/** Real processes on a real server: the applications that are killed, the command, and the journal of the first format. */
@DisabledOnOs(OS.WINDOWS)
class PostgresTest {
    @TempDir
    Path folder;

    private final Server server = Server.shared();

    @Test
    @Timeout(value = 3, unit = TimeUnit.HOURS)
    void aKillAtAnyMomentLosesNothingAndRepeatsNothing() throws Exception {
        Kills.run(folder, own -> {
            String database = server.newDatabase();
            return new Kills.Store(Server.location(server.port(), database, "clearing"), () -> filesOf(database));
        });
    }

    @Test
    @Timeout(value = 1, unit = TimeUnit.HOURS)
    void aKillNeitherLosesNorRepeatsWhatATransactionAddsOrAHandlerBooks() throws Exception {
        SplittableRandom random = new SplittableRandom();
        for (int left = Kills.COUNT; left > 0; ) {
            String database = server.newDatabase();
            server.sql(
                    database,
                    "CREATE TABLE ledger (number bigint); CREATE TABLE deposits AS SELECT 0::bigint AS count");
            StringBuilder output = new StringBuilder();
            for (int kill = 0; kill < 10 && left > 0; kill++, left--) {
                try (Child child = new Child(folder, Child.main(List.of(), PostgresTill.class, server.url(database)))) {
                    child.await("stored");
                    Thread.sleep(random.nextInt(700));
                    output.append(child.kill());
                    child.awaitExit(128 + 9);
                }
            }
            PostgresTill.audit(server.url(database));
            Bank.audit(Server.location(server.port(), database, "till"), output.toString());
        }
    }

    @Test
    void killsChangeNoTotalOfTheLoanDesk() throws IOException {
        LoanLog log = new LoanLog(folder, 4500);
        String location = server.location(Server.newName());
        for (String progress : List.of("Read 20000", "Read 40000")) {
            try (Child desk = new Child(folder, log.desk(location))) {
                desk.await(progress);
                desk.kill();
            }
        }
        log.requireTotals(Child.run(0, folder, log.desk(location)));
        assertThat(LoanLog.decisionsIn(location)).isEqualTo(log.decisions());
    }

    @Test
    void theTablesLevelOffUnderARetention() throws Exception {
        String database = server.newDatabase();
        String size = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables";
        RetentionTest.requireLevel(
                Server.location(server.port(), database, "meters") + "&durability=os",
                4,
                () -> Long.valueOf(server.sql(database, size).get(0)),
                folder);
    }

    private String eddy(Object... arguments) throws IOException {
        return LoanDeskTest.eddy(folder, arguments);
    }

    @Test
    void everyCommandSeesTheSameAsInAFileAndACopyIsUnchanged() throws IOException {
        String file = "json:" + folder.resolve("first");
        String location = server.location(Server.newName());
        String repaired = server.location(Server.newName());
        String back = "json:" + folder.resolve("back");
        Archive.main(new String[] {file});
        eddy("copy", file, location);
        assertThat(eddy("copy", location, back))
                .contains("receipts stay behind")
                .doesNotContain("inbox");
        assertThat(eddy("repair", location, repaired)).contains("Saved", "inbox and its receipts stay behind");
        eddy("verify", location);
        assertThat(eddy("events", location, "--json")).isEqualTo(eddy("events", file, "--json"));
        assertThat(eddy("trace", location, 3)).isEqualTo(eddy("trace", file, 3));
        assertThat(eddy("flow", location)).isEqualTo(eddy("flow", file));
        assertThat(eddy("status", location)).contains("locked", "no paper");
        for (String copy : List.of(location, back, repaired)) {
            assertThat(eventsIn(copy)).isEqualTo(eventsIn(file));
        }
        Archive.requireWhole(location);
        Archive.requireWhole(back);
    }

    @Test
    void statusShowsTheRolesAndWhatTheInboxHolds() throws IOException {
        String name = Server.newName();
        String location = server.location(name) + "&lease=600s";
        try (EventSaver first = EventSaver.join(location);
                EventSaver second = EventSaver.join(location)) {
            Membership writer = first.membership().orElseThrow();
            assertThat(writer.elect()).isTrue();
            String add =
                    "INSERT INTO eddy_inbox (journal, type, data) SELECT '%s', 't', '{}' FROM generate_series(1, 2)"
                            .formatted(name);
            server.sql("postgres", add);
            server.sql("postgres", add);
            Inbox inbox = first.inbox().orElseThrow();
            Inbox.Parcel parcel = inbox.peek(1 << 20).get(0);
            inbox.hold(parcel, Inbox.Hold.WAITING, "no such\033[2J type");

            assertThat(eddy("status", location).replaceAll(" +", " "))
                    .contains(
                            "Replicas: 2",
                            writer.id() + " writer",
                            second.membership().orElseThrow().id() + " standby",
                            "Transactions in the inbox: 1 ready, 1 held",
                            parcel.id() + " 2 waiting no such\\u001b[2J type");
            assertThat(eddy("status", location, "--json").replace('"', '\''))
                    .contains(
                            "{'id':'" + writer.id() + "','role':'writer'}",
                            "'inbox':{'ready':1,'held':1,'firstHeld':[{'tx':" + parcel.id()
                                    + ",'events':2,'held':'waiting'");
            assertThat(eddy("copy", location, folder.resolve("copy")))
                    .contains("inbox stay behind, with their events: 1 ready, 1 held");
        }
        assertThat(eddy("status", location)).doesNotContain("Replicas");
    }

    private static List<StoredEvent> eventsIn(String location) {
        try (EventSaver saver = EventSaver.openReadOnly(location)) {
            return Batches.readAll(saver, 0).stream()
                    .flatMap(batch -> batch.events().stream())
                    .toList();
        }
    }

    @Test
    void thePasswordComesFromTheEnvironmentOrTheFileAndIsNeverShown() throws IOException {
        String user = Server.newName();
        server.sql("postgres", "CREATE USER " + user + " PASSWORD 'hunter&2?' IN ROLE eddy");
        String location = server.location(user).replace("user=eddy", "user=" + user);
        EventSaver.open(server.location(user)).close();
        Path file = Files.writeString(folder.resolve("pgpass"), "127.0.0.1:*:*:" + user + ":hunter&2?\n");
        List<String> status = Child.java("-jar", Jars.ROOT.resolve("modules/cli/target/eddy.jar"), "status", location);
        Child.run(0, folder, Child.command("env", "PGPASSWORD=hunter&2?", status));
        Child.run(0, folder, Child.command("env", "PGPASSWORD=", "PGPASSFILE=" + file, status));
        assertThat(Child.run(1, folder, Child.command("env", "PGPASSWORD=hunter3", status)))
                .contains("password authentication failed")
                .doesNotContain("hunter");
    }

    /** The file is what {@code pg_dump --inserts} made of {@link Archive}'s journal, and is never written again. */
    @Test
    void aJournalOfTheFirstFormatIsRestoredWhole() throws IOException {
        String database = server.newDatabase();
        server.sql(database, Files.readString(Path.of("journals/postgresql-1.sql")));
        String location = Server.location(server.port(), database, "archive");
        Archive.requireWhole(location);
        Archive.trim(location);
        Archive.requireTrimmed(location);

        try (EventEngine engine = Eddy.create(EventSaver.open(Server.location(server.port(), database, "inbox")))) {
            engine.start(RUN_TIL_RETURNS);
            assertThat(engine.history().read(1).map(Envelope::event))
                    .containsExactly(new Archive.Echo(1), new Archive.Echo(2));
        }
    }

    @Test
    void aJournalOfTheSecondFormatIsRestoredWholeWithItsInboxAndReceipts() throws Exception {
        String database = server.newDatabase();
        server.sql(database, Files.readString(Path.of("journals/postgresql-2.sql")));
        PGSimpleDataSource source = new PGSimpleDataSource();
        source.setUrl(server.url(database));
        try (Connection connection = source.getConnection()) {
            connection.setAutoCommit(false);
            Postgres journal = Postgres.journal(source, "attic");
            assertThat(LongStream.of(15, 30, 31).filter(sequence -> journal.firstTime(connection, "post", sequence)))
                    .containsExactly(31L);
        }
        String location = Server.location(server.port(), database, "attic");
        Attic.requireWhole(location);
        try (Attic attic = new Attic(EventSaver.open(location), 8 * 24)) {
            History history = attic.engine.history();
            assertThat(history.read(13).filter(each -> each.event().equals(Attic.greeting("eve"))))
                    .singleElement()
                    .matches(each -> history.context(each.sequence()).equals(Attic.CONTEXT));
        }
        assertThat(server.sql(database, "SELECT held FROM eddy_inbox")).containsExactly("damaged");
    }

    private List<byte[]> filesOf(String database) throws IOException {
        server.sql(database, "CHECKPOINT");
        Path data = Path.of(server.sql(database, "SHOW data_directory").get(0));
        String oid = server.sql(database, "SELECT oid FROM pg_database WHERE datname = current_database()")
                .get(0);
        List<byte[]> files = ErasureTest.filesIn(data.resolve("base").resolve(oid));
        files.addAll(ErasureTest.filesIn(data.resolve("pg_wal")));
        return files;
    }

    @Test
    void anAddressIsNeverStoredAndNoBackupGivesItAfterItsErasure() throws Exception {
        String database = server.newDatabase();
        ErasureTest.requireForgotten(folder, Server.location(server.port(), database, "club"), () -> filesOf(database));
    }

    @Test
    void anAddressInTheInboxIsEncryptedAndCanBeErased() throws Exception {
        String database = server.newDatabase();
        String location = Server.location(server.port(), database, "club");
        PGSimpleDataSource source = new PGSimpleDataSource();
        source.setUrl(server.url(database));
        new Club(location, Eddy.builder()).close();
        try (Connection connection = source.getConnection()) {
            connection.setAutoCommit(false);
            Postgres.journal(source, "club").add(connection, new Club.Joined("ada", Club.emailOf("ada")));
            connection.commit();
        }
        ErasureTest.requireNoAddress(filesOf(database));

        try (Club club = new Club(location, Eddy.builder())) {
            assertThat(club.members.email).containsEntry("ada", Club.emailOf("ada"));
            club.engine.history().erase("member", "ada").join();
            assertThat(club.history()).startsWith(new Club.Joined("ada", Erased.TEXT));
        }
        assertThat(server.sql(
                        database,
                        "SELECT count(*) FROM eddy_secret WHERE secret <> '' AND subject = '%s'"
                                .formatted(Subject.of("member", "ada").hash())))
                .containsExactly("0");
    }
}
