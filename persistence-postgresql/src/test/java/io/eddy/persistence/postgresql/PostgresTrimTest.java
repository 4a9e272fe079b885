package io.eddy.persistence.postgresql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.eddy.api.TrimmedException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Membership;
import io.eddy.api.spi.Note;
import io.eddy.tck.Batches;
import io.eddy.tck.DurableTrimContract;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class PostgresTrimTest extends DurableTrimContract {
    private final Server server = Server.shared();

    @Override
    protected String location(Path folder) {
        return server.location(folder.toString());
    }

    @Override
    protected boolean fences() {
        return true;
    }

    @Override
    protected int format() {
        return (int) number("postgres", "SELECT format FROM eddy_journal WHERE name = '" + folder() + "'");
    }

    private long number(String database, String sql) {
        return Long.parseLong(server.sql(database, sql).get(0));
    }

    private static void fill(EventSaver saver, int batches) {
        for (int i = 0; i < batches; i++) {
            saver.append(Batches.after(saver.lastSequence(), 1000));
        }
    }

    @Test
    void rowsAndPagesAreGivenBackAndAnotherJournalKeepsItsOwn() {
        String database = server.newDatabase();
        String size = "SELECT pg_relation_size('eddy_event')";
        try (EventSaver other = EventSaver.open(Server.location(server.port(), database, "other"));
                EventSaver saver = EventSaver.open(Server.location(server.port(), database, "shop"))) {
            fill(other, 1);
            fill(saver, 20);
            long full = number(database, size);
            saver.trim(10_001, baseFor(10_001));
            saver.trim(20_001, baseFor(20_001));

            assertThat(number(database, size)).isLessThan(full / 10);
            assertThat(number(database, "SELECT count(*) FROM eddy_event")).isEqualTo(1000);
            assertThat(number(database, "SELECT count(*) FROM eddy_batch")).isEqualTo(2);
            assertThat(number(database, "SELECT count(*) FROM eddy_base")).isEqualTo(1);
            assertThat(server.sql(database, "SELECT DISTINCT journal FROM eddy_notes"))
                    .containsExactly("other");
            assertThat(Batches.readAll(other, 0)).containsExactly(Batches.after(0, 1000));
        }
    }

    @Test
    void whatATrimCouldNotDeleteGoesAtTheNextStart() {
        String database = server.newDatabase();
        String location = Server.location(server.port(), database, "shop");
        try (EventSaver saver = EventSaver.open(location)) {
            fill(saver, 3);
            server.sql(database, """
                    CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE EXCEPTION ''no''; END';
                    CREATE TRIGGER fail BEFORE DELETE ON eddy_event EXECUTE FUNCTION fail()""");
            saver.trim(2001, baseFor(2001));
            assertThat(Batches.readAll(saver, 0)).containsExactly(Batches.after(2000, 1000));
        }
        assertThat(number(database, "SELECT count(*) FROM eddy_event")).isEqualTo(3000);
        server.sql(database, "DROP TRIGGER fail ON eddy_event");

        try (EventSaver saver = EventSaver.open(location)) {
            assertCut(saver, 2001);
        }
        assertThat(number(database, "SELECT count(*) FROM eddy_event")).isEqualTo(1000);
    }

    /** Returns the location. With no batch before its cut, the journal is as a copy leaves it. */
    private String withCutMovedPastNotes(int batchesBefore) {
        String database = server.newDatabase();
        String location = Server.location(server.port(), database, "shop");
        try (EventSaver saver = EventSaver.open(location)) {
            fill(saver, batchesBefore);
            saver.trim(1001, baseFor(1001));
            saver.append(new Batch(1000, List.of(), List.of(new Note("schedule", "key", "{}"))));
            fill(saver, 1);
        }
        server.sql(database, "UPDATE eddy_cut SET number = number + 1");
        return location;
    }

    @Test
    void aCutThatWasMovedPastABatchOfNotesIsRefusedAndTheNotesCanBeSaved() {
        String location = withCutMovedPastNotes(1);

        assertThatThrownBy(() -> EventSaver.open(location).close()).hasMessageContaining("eddy_cut");
        assertThat(Salvaged.of(location)).containsExactly("1000", "2000");
    }

    @Test
    void aCutThatWasMovedPastTheLastBatchIsRefusedBeforeAnythingIsDeleted() {
        String database = server.newDatabase();
        String location = Server.location(server.port(), database, "shop");
        try (EventSaver saver = EventSaver.open(location)) {
            fill(saver, 3);
            saver.trim(1001, baseFor(1001));
        }
        server.sql(database, "UPDATE eddy_cut SET number = number + 8");

        Throwable refusal = catchThrowable(() -> EventSaver.open(location).close());

        assertThat(number(database, "SELECT count(*) FROM eddy_batch")).isEqualTo(3);
        assertThat(refusal).hasMessageContaining("eddy_cut");
        assertThat(Salvaged.of(location)).containsExactly("2000", "3000");
    }

    @Test
    void theNotesBehindTheMovedCutOfACopyCanBeSaved() {
        String location = withCutMovedPastNotes(0);

        assertThat(Salvaged.of(location)).containsExactly("1000", "2000");
    }

    @Test
    void aUserWhoMayNotDeleteIsToldTheGrantAndCutsNothing() {
        String database = server.newDatabase();
        String user = Server.newName();
        try (EventSaver saver = EventSaver.open(Server.location(server.port(), database, "shop"))) {
            fill(saver, 2);
            saver.trim(1001, baseFor(1001));
        }
        server.sql(database, """
                CREATE USER %1$s PASSWORD 'word'; GRANT ALL ON ALL TABLES IN SCHEMA public TO %1$s;
                REVOKE DELETE ON eddy_event FROM %1$s""".formatted(user));
        String location =
                Server.location(server.port(), database, "shop").replace("=eddy", "=" + user + "&password=word");

        try (EventSaver saver = EventSaver.open(location)) {
            assertThatThrownBy(() -> saver.trim(2001, baseFor(2001)))
                    .hasMessageContaining("GRANT DELETE ON eddy_event TO " + user);
            assertCut(saver, 1001);
            server.sql(database, "GRANT DELETE ON eddy_event TO " + user);
            saver.trim(2001, baseFor(2001));
        }
        assertThat(number(database, "SELECT count(*) FROM eddy_event")).isZero();
    }

    @Test
    void aStandbyLearnsOfTheCutAndOnlyTheWriterTrims() throws Exception {
        try (EventSaver writer = EventSaver.join(location(folder()));
                EventSaver standby = EventSaver.join(location(folder()))) {
            Membership membership = standby.membership().orElseThrow();
            assertThat(writer.membership().orElseThrow().elect()).isTrue();
            fill(writer, 2);
            membership.refresh();
            EventSaver.Cursor behind = standby.read(0);
            assertThatThrownBy(() -> standby.trim(1001, baseFor(1001))).hasMessageContaining("not the writer");

            fill(writer, 1);
            writer.trim(3001, baseFor(3001));

            assertThatThrownBy(behind::next).isInstanceOf(TrimmedException.class);
            assertCut(standby, 3001);
            writer.membership().orElseThrow().resign();
            Waiting.until(membership::elect);
            fill(standby, 1);
            assertThat(Batches.readAll(standby, 0)).containsExactly(Batches.after(3000, 1000));
        }
    }
}
