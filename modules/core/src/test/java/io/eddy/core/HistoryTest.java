package io.eddy.core;

import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.ListenerStatus.State.LIVE;
import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.api.History;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HistoryTest extends EngineTest {
    private Counter counter;

    /** Each ping below 10 causes one that is 10 higher. */
    private void wire() {
        counter = register(new Counter());
        counter.answer = ping -> {
            if (ping.n() < 10) {
                engine.triggerEvent(new Ping(ping.n() + 10));
            }
            return success();
        };
    }

    @BeforeEach
    void fillJournal() {
        open(true);
        wire();
        run(new Ping(1));
        clock.advance(1000);
        run(new Ping(2));
    }

    @Test
    void readingIsLazyAndShowsTheChain() {
        disk.eventsRead.set(0);
        Stream<Envelope> stream = engine.history().read(3);
        assertThat(disk.eventsRead).hasValue(0);
        run(new Pong(1));
        assertThat(stream)
                .containsExactly(
                        new Envelope(3, clock.instant(), new Ping(2), 0, 3),
                        new Envelope(4, clock.instant(), new Ping(12), 3, 3));
    }

    @Test
    void stateAtRunsNoHandlerAndIgnoresLaterUndos() {
        History history = engine.history();
        history.undo(1).join();
        Counter past = history.stateAt(3, new Counter());
        assertThat(past.counted).containsExactly(1, 11, 2);
        assertThat(past.handled).isEmpty();
        assertThat(history.stateAt(6, new Counter()).counted).containsExactly(2, 12);
        assertThat(history.stateAt(clock.instant().minusMillis(1), new Counter()).counted)
                .containsExactly(1, 11);
        assertThat(history.stateAt(Instant.EPOCH, new Counter()).counted).isEmpty();
        assertThatThrownBy(() -> history.stateAt(7, new Counter())).hasMessageContaining("ends at 6");
        assertThatThrownBy(() -> history.stateAt(1, counter)).hasMessageContaining("needs a new listener");
    }

    @Test
    void anUndoTakesOutTheWholeChainAndARedoBringsItBack() {
        watch("a", EventUndone.class);
        engine.history().undo(1).join();
        assertThat(counter.counted).containsExactly(2, 12);
        run();
        assertThat(seen)
                .containsExactly(
                        "a EventUndone[sequence=2, event=Ping[n=11]]", "a EventUndone[sequence=1, event=Ping[n=1]]");
        assertThat(counter.handled).containsExactly(1, 11, 2, 12);

        restart();
        wire();
        watch("a", EventRedone.class);
        engine.startInBackground(RUN_TIL_KILL_EVENT);
        assertThat(engine.query(() -> List.copyOf(counter.counted)).join()).containsExactly(2, 12);
        assertThat(engine.history().isUndone(2)).isTrue();
        engine.history().redo(1).join();
        assertThat(engine.query(() -> List.copyOf(counter.counted)).join()).containsExactly(1, 11, 2, 12);
        assertThat(seen)
                .containsExactly(
                        "a EventRedone[sequence=1, event=Ping[n=1]]", "a EventRedone[sequence=2, event=Ping[n=11]]");
        assertThat(counter.handled).isEmpty();
    }

    @Test
    void aRedoLeavesAnEarlierUndoOfAFollowUp() {
        engine.history().undo(2).join();
        engine.history().undo(1).join();
        assertThatThrownBy(engine.history().redo(2)::join).hasMessageContaining("Call redo(1)");
        engine.history().redo(1).join();
        assertThat(counter.counted).containsExactly(1, 2, 12);
    }

    @Test
    void aListenerThatHadNotReachedTheEventNeverHearsOfIt() {
        EventListener late =
                on("late", Event.class, event -> event.equals(new Ping(20)) ? withError("stuck") : success());
        run(new Ping(20), new Ping(21), new Ping(22));
        engine.history().undo(6).join();
        engine.history().undo(5).join();
        assertThat(run().listener(late).state()).isEqualTo(LIVE);
        assertThat(seen).containsExactly("late Ping[n=20]", "late Ping[n=22]");
    }

    @Test
    void whatAnUndoneEventScheduledDoesNotFireUntilItIsRedone() {
        on("a", Pong.class, pong -> {
            engine.triggerEventAfter(Duration.ofSeconds(1), new Ping(30));
            return success();
        });
        run(new Pong(1));
        engine.history().undo(5).join();
        clock.advance(1000);
        restart();
        wire();
        assertThat(run().scheduled()).isZero();
        assertThat(counter.handled).isEmpty();
        engine.history().redo(5).join();
        run();
        assertThat(counter.handled).containsExactly(30);
    }

    @Test
    void aHandlerCanUndoItsOwnEventWithItsFollowUps() {
        on("veto", Ping.class, ping -> {
            engine.history().undo(engine.current().sequence());
            return success();
        });
        run(new Ping(3));
        assertThat(counter.counted).containsExactly(1, 11, 2, 12);
        assertThat(counter.handled).doesNotContain(13);
    }

    @Test
    void mistakesGetClearErrorsAndTheEngineGoesOn() {
        History history = engine.history();
        history.undo(1).join();
        assertThatThrownBy(history.undo(99)::join).hasMessageContaining("There is no event 99");
        assertThatThrownBy(history.undo(2)::join).hasMessageContaining("already undone, by undo(1)");
        assertThatThrownBy(history.undo(5)::join).hasMessageContaining("is the notice of an undo");
        assertThatThrownBy(history.redo(3)::join).hasMessageContaining("is not undone");
        assertThat(engine.submit(new Pong(1))).isCompletedWithValue(7L);
        try (EventEngine plain = Eddy.create()) {
            assertThatThrownBy(plain::history).hasMessageContaining("without a saver");
        }
    }
}
