package io.eddy.core;

import static io.eddy.api.EventProcessingResult.stopProcessing;
import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.ListenerStatus.State.LIVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.EddyException;
import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.ListenerFunction;
import io.eddy.api.spi.Batch;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RestartTest extends EngineTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 40_000})
    void noFinishedHandlerRunsAgain(int events) {
        open(true);
        Counter first = register(new Counter());
        run(IntStream.range(0, events).mapToObj(Ping::new).toArray(Event[]::new));
        engine.triggerEvent(new Ping(-1));
        restart();
        Counter second = register(new Counter());
        assertThat(engine.query(() -> List.copyOf(second.counted)).join())
                .isEqualTo(first.counted)
                .hasSize(events);
        run();
        assertThat(second.handled).containsExactly(-1);
        assertThat(disk.appends.get()).as("group commit").isLessThan(20);
    }

    @Test
    void aNewListenerGetsAllStateAndNoOldEvent() {
        open(true);
        run(new Ping(1));
        engine.triggerEvent(new Ping(2));
        restart();
        Counter added = register(new Counter());
        run();
        assertThat(added.counted).containsExactly(1, 2);
        assertThat(added.handled).containsExactly(2);
    }

    @Test
    void aWaitingListenerKeepsItsDueTimeItsAttemptsAndWhatItHasDone() {
        open(true);
        engine.registerFunction(Ping.class, register(new Counter()), ping -> stopProcessing(1000));
        run(new Ping(1), new Ping(2));
        restart();
        Counter counter = register(new Counter());
        engine.registerFunction(Event.class, counter, event -> seen.add(event.toString()) ? success() : null);
        engine.registerFunction(Ping.class, counter, ping -> success());
        clock.advance(999);
        assertThat(run().listener(counter).attempt()).isEqualTo(1);
        assertThat(counter.counted).containsExactly(1);
        assertThat(seen).isEmpty();
        clock.advance(1);
        run();
        assertThat(seen).containsExactly("ApplicationStarted[]", "Ping[n=1]", "Ping[n=2]");
        assertThat(counter.handled).containsExactly(2);
        assertThat(counter.counted).containsExactly(1, 2);
    }

    @Test
    void aRenamedListenersBacklogIsKeptAndCanBeClaimed() {
        open(true);
        watch("old.Mailer", Ping.class);
        watch("gone", Ping.class);
        run(new Ping(1));
        engine.triggerEvent(new Ping(2));
        restart();
        run(new Ping(3));
        assertThat(logged).anySatisfy(line -> assertThat(line).contains("\"old.Mailer\"", "2 events", "listenerId()"));
        restart(builder -> builder.retiredListener("gone"));
        logged.clear();
        watch("old.Mailer", Ping.class);
        run();
        assertThat(seen).containsExactly("old.Mailer Ping[n=2]", "old.Mailer Ping[n=3]");
        assertThat(logged).isEmpty();
    }

    @Test
    void twoListenersWithOneIdAreRefusedOnlyWithASaver() {
        open(false);
        register(new Counter());
        register(new Counter());
        restart();
        Counter first = register(new Counter());
        assertThatThrownBy(() -> register(new Counter())).hasMessageContaining("Override listenerId()");
        engine.removeListener(first);
        register(new Counter());
    }

    @Test
    void noListenerSeesAnEventBeforeItIsStored() {
        open(true);
        on(
                "a",
                Ping.class,
                ping -> disk.journal.lastSequence() >= engine.current().sequence() ? success() : withError("early"));
        assertThat(run(new Ping(1)).locked()).isEmpty();
        assertThat(seen).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFailedWriteStopsTheEngineAndTheFollowUpIsStoredOnce(boolean reachedTheDisk) {
        ListenerFunction<Ping> answer = ping -> {
            seen.add("at " + engine.current().sequence());
            engine.triggerEvent(new Pong(ping.n()));
            return success();
        };
        open(true);
        engine.registerFunction(Ping.class, new Named("a"), answer);
        engine.submit(new Ping(1));
        Consumer<Batch> fail = batch -> {
            throw new EddyException("No space left on device");
        };
        disk.beforeAppend = reachedTheDisk ? batch -> {} : fail;
        disk.afterAppend = fail;
        List<CompletableFuture<Long>> pending = new ArrayList<>();
        on("b", Ping.class, ping -> pending.add(engine.submit(new Pong(-1))) ? success() : null);

        assertThatThrownBy(this::run).isInstanceOf(EddyException.class).hasMessage("No space left on device");
        assertThatThrownBy(pending.get(0)::join).hasMessageContaining("No space");
        assertThatThrownBy(() -> engine.triggerEvent(new Ping(2))).hasMessageContaining("has stopped: No space");

        disk.beforeAppend = disk.afterAppend = batch -> {};
        restart();
        engine.registerFunction(Ping.class, new Named("a"), answer);
        run();
        assertThat(seen).isEqualTo(reachedTheDisk ? List.of() : List.of("at 1"));
        assertThat(disk.events()).containsOnlyOnce("Pong{\"n\":1}");
    }

    @Test
    void closeSaysSoIfTheRestCannotBeStored() {
        open(true);
        engine.triggerEvent(new Ping(1));
        disk.open();
        assertThatThrownBy(engine::close).isInstanceOf(EddyException.class);
    }

    record Odd(Object value) implements Event {}

    @Test
    void anEventThatCannotBeStoredIsRefusedAndTheEngineGoesOn() {
        open(true);
        assertThatThrownBy(() -> engine.triggerEvent(new Odd(new Ping(1))))
                .hasMessageContaining("cannot be stored and read back");
        assertThatThrownBy(() -> engine.triggerEvent(new Odd("x".repeat(8 << 20))))
                .hasMessageContaining("the limit is 8388608");
        assertThatThrownBy(() -> engine.triggerEvent(new Event() {})).hasMessageContaining("no lasting name");
        assertThat(engine.submit(new Odd("fine"))).isCompletedWithValue(1L);
    }

    @Test
    void timeNeverGoesBack() {
        open(true);
        engine.submit(new Ping(1));
        clock.advance(-5000);
        restart();
        engine.submit(new Ping(2));
        assertThat(engine.history().read(1).map(Envelope::time))
                .containsOnly(clock.instant().plusMillis(5000));
    }

    @Test
    void aReadThatFailsWhileAListenerCatchesUpDoublesNoFollowUp() {
        ListenerFunction<Ping> answer = ping -> {
            engine.triggerEvent(new Pong(ping.n()));
            return success();
        };
        open(true);
        on("a", Ping.class, ping -> withError("later"));
        run(new Ping(1), new Ping(2));
        engine.close();
        disk.add(Ping.class.getName(), 1, "\"unreadable\"");
        open(true);
        run();

        for (int round = 0; round < 2; round++) {
            restart();
            engine.registerFunction(Ping.class, new Named("a"), answer);
            assertThatThrownBy(this::run).hasMessageContaining("Cannot read event 3");
        }
        assertThat(disk.events()).containsOnlyOnce("Pong{\"n\":1}", "Pong{\"n\":2}");
    }

    @Test
    void aRestartUnlocksAListenerThatRegistersLateAndWarnsIfItComesInPieces() {
        open(true);
        on("a", Ping.class, ping -> withError("no"));
        run(new Ping(1), new Pong(1));

        restart();
        run();
        EventListener late = watch("a", Ping.class);
        assertThat(run().locked()).isEmpty();
        assertThat(seen).containsExactly("a Ping[n=1]");
        engine.registerFunction(Pong.class, late, pong -> success());
        assertThat(logged).anyMatch(line -> line.contains("after it has begun on its backlog"));
    }

    @Test
    void anUndoReleasesAListenerThatHasWaitedSinceBeforeTheRestart() {
        open(true);
        on("a", Ping.class, ping -> stopProcessing(1000));
        run(new Ping(1));

        restart();
        EventListener waiting = watch("a", Event.class);
        run();
        engine.history().undo(1).join();
        assertThat(run().listener(waiting).state()).isEqualTo(LIVE);
    }
}
