package io.eddy.persistence.postgresql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.SnapshotStore;
import io.eddy.tck.Batches;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tables as other programs see them, and change them. */
class TablesTest {
    private final Server server = Server.shared();
    private final String name = Server.newName();

    @BeforeEach
    void fill() {
        try (EventSaver saver = EventSaver.open(server.location(name))) {
            for (int batch = 0; batch < 4; batch++) {
                saver.append(Batches.after(2L * batch, 2));
            }
        }
    }

    @Test
    void theViewsShowEventsAndTheNotesThatHold() {
        String mine = " WHERE journal = '" + name + "'";
        assertThat(server.sql(
                        "postgres",
                        "SELECT concat_ws(' ', time AT TIME ZONE 'UTC', type, version, cause, origin, data ->> 'name') FROM eddy_events"
                                + mine + " AND seq = 3"))
                .containsExactly("2023-11-14 22:13:20.123456 shop.MailSent 2 2 1 Zoë");
        assertThat(server.sql("postgres", "SELECT concat_ws(' ', kind, key, value) FROM eddy_notes" + mine))
                .containsExactly("progress desk {\"at\":8}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            UPDATE eddy_event SET data = '{}' WHERE seq = 3             | 2 | checksum   | 2, batch 2 of 2, 6, 8
            DELETE FROM eddy_event WHERE seq = 4                        | 2 | checksum   | 2, batch 2 of 1, 6, 8
            UPDATE eddy_batch SET note_keys = '{}' WHERE number = 3     | 4 | checksum   | 2, 4, batch 3 of 2, 8
            DELETE FROM eddy_batch WHERE number = 2                     | 2 | missing    | 2, batch 3 of 4, 8
            DELETE FROM eddy_batch WHERE number = 4                     | 6 | do not end | 2, 4, 6, the rows after batch 3 of 2
            DELETE FROM eddy_event WHERE seq = 8                        | 8 | do not end | 2, 4, 6, batch 4 of 1
            """)
    void aChangedRowIsRefusedAndTheRestCanBeSaved(String change, long after, String what, String saved) {
        server.sql("postgres", change + " AND journal = (SELECT id FROM eddy_journal WHERE name = '" + name + "')");
        assertThatThrownBy(() -> EventSaver.open(server.location(name)))
                .hasMessageContainingAll("damaged after event " + after, what, "eddy repair");
        assertThat(String.join(", ", Salvaged.of(server.location(name)))).isEqualTo(saved);
    }

    @Test
    void noSliceOutlastsItsSnapshot() {
        try (EventSaver saver = EventSaver.open(server.location(name))) {
            SnapshotStore snapshots = saver.snapshots();
            snapshots.write(1, new byte[3 << 20]);
            snapshots.write(1, new byte[2 << 20]);
            assertThatThrownBy(() -> snapshots.stream(2, out -> {
                out.write(new byte[2 << 20]);
                throw new IOException();
            }));
            snapshots.delete(1);
        }
        assertThat(server.sql(
                        "postgres",
                        "SELECT number FROM eddy_slice JOIN eddy_journal ON id = journal WHERE name = '" + name + "'"))
                .isEmpty();
    }
}
