package io.eddy.core;

import static org.assertj.core.api.Assertions.assertThat;

import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.Key;
import io.eddy.api.KeyTable;
import io.eddy.api.State;
import io.eddy.api.Update;
import io.eddy.api.spi.SnapshotStore;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SnapshotsTest extends EngineTest {
    private static final int EVENTS = 1000;

    static class Sum implements EventListener {
        @State
        long total;

        @Update
        void add(Ping ping) {
            total += ping.n();
        }

        @Override
        public String listenerId() {
            return "sum";
        }
    }

    static final class Doubled extends Sum {
        @Override
        void add(Ping ping) {
            total += 2L * ping.n();
        }
    }

    @BeforeEach
    void fillJournal() {
        open(true, builder -> builder.snapshotInterval(100));
        register(new Sum());
        IntStream.range(0, EVENTS / 10)
                .forEach(round -> run(Collections.nCopies(10, new Ping(1)).toArray(Event[]::new)));
    }

    /** Restarts, and returns how many events that read. */
    private long restore(Sum sum, UnaryOperator<Eddy.Builder> settings) {
        engine.close();
        disk.eventsRead.set(0);
        open(true, settings);
        register(sum);
        run();
        return disk.eventsRead.get();
    }

    @Test
    void aRestartReadsOnlyTheEndAndOldSnapshotsAreRemoved() {
        Sum sum = new Sum();
        assertThat(restore(sum, builder -> builder)).isLessThan(100);
        assertThat(sum.total).isEqualTo(EVENTS);
        assertThat(disk.journal.snapshots().sequences()).hasSize(3);
    }

    @Test
    void otherCodeDoesNotUseIt() {
        Sum sum = new Doubled();
        restore(sum, builder -> builder);
        assertThat(sum.total).isEqualTo(2 * EVENTS);
    }

    @Test
    void anotherInitialStateDoesNotUseIt() {
        Sum sum = new Sum();
        sum.total = 5;
        restore(sum, builder -> builder);
        assertThat(sum.total).isEqualTo(EVENTS + 5);
    }

    @Test
    void anotherVersionDoesNotUseIt() {
        assertThat(restore(new Sum(), builder -> builder.snapshotVersion("2"))).isGreaterThanOrEqualTo(EVENTS);
    }

    @Test
    void aDamagedOneIsDropped() {
        engine.close();
        SnapshotStore store = disk.journal.snapshots();
        for (long sequence : store.sequences()) {
            byte[] bytes = store.read(sequence).orElseThrow();
            bytes[bytes.length - 2] ^= 1;
            store.write(sequence, bytes);
        }
        Sum sum = new Sum();
        restore(sum, builder -> builder);
        assertThat(sum.total).isEqualTo(EVENTS);
        assertThat(logged).anyMatch(line -> line.contains("is damaged"));
    }

    @Test
    void oneThatIsAheadOfTheJournalIsNotUsedEvenOnceTheJournalPassesIt() {
        engine.close();
        Disk older = new Disk();
        disk.batches().stream().takeWhile(batch -> batch.lastSequence() <= 500).forEach(older.journal::append);
        IntStream.range(0, 600).forEach(n -> older.add(Ping.class.getName(), 1, "{\"n\":0}"));
        SnapshotStore store = disk.journal.snapshots();
        store.sequences()
                .forEach(sequence -> older.journal
                        .snapshots()
                        .write(sequence, store.read(sequence).orElseThrow()));
        older.journal
                .snapshots()
                .write(5000, store.read(store.sequences().get(0)).orElseThrow());
        engine = Eddy.create(older.open());
        Sum sum = register(new Sum());
        run();
        assertThat(sum.total).isEqualTo(500);
    }

    @Test
    void aListenerThatIsAwayKeepsItsSnapshot() {
        restart(builder -> builder.snapshotInterval(1));
        IntStream.range(0, 5).forEach(n -> run(new Ping(1)));
        Sum sum = new Sum();
        assertThat(restore(sum, builder -> builder)).isLessThan(100);
        assertThat(sum.total).isEqualTo(EVENTS + 5);
    }

    @Test
    void undoingARecentEventReplaysFromTheSnapshotBeforeIt() {
        Sum sum = new Sum();
        restore(sum, builder -> builder);
        disk.eventsRead.set(0);
        engine.history().undo(EVENTS - 20).join();
        assertThat(sum.total).isEqualTo(EVENTS - 1);
        assertThat(disk.eventsRead.get()).isLessThan(250);
    }

    record Text(@Key int id, @Update String texts) implements Event {}

    static final class Library implements EventListener {
        @KeyTable("id")
        Map<Integer, String> texts;
    }

    @Test
    void largeStateIsKeptButLessOften() {
        restart(builder -> builder.snapshotInterval(10));
        register(new Library());
        run(IntStream.range(0, 10)
                .mapToObj(id -> new Text(id, "x".repeat(1 << 20)))
                .toArray(Event[]::new));
        List<Long> taken = disk.journal.snapshots().sequences();
        assertThat(disk.journal.snapshots().read(taken.get(2)).orElseThrow().length)
                .isGreaterThan(3 << 20);
        IntStream.range(0, 100).forEach(n -> run(new Ping(1)));
        assertThat(disk.journal.snapshots().sequences()).isEqualTo(taken);
    }

    static final class Opaque implements EventListener {
        @State
        Object last;

        @Update
        void keep(Ping ping) {
            last = ping;
        }
    }

    @Test
    void stateThatCannotBeStoredIsRebuiltInstead() {
        restart(builder -> builder.snapshotInterval(1));
        register(new Opaque());
        run(new Ping(7), new Ping(8));
        run(new Ping(9));
        assertThat(logged).filteredOn(line -> line.contains("gets no snapshot")).hasSize(1);
        restart();
        Opaque opaque = register(new Opaque());
        assertThat(engine.query(() -> opaque.last).join()).isEqualTo(new Ping(9));
    }
}
