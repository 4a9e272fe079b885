package io.eddy.core;

import static io.eddy.api.EventProcessingResult.stopProcessing;
import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.DeadLetter;
import io.eddy.api.EngineStatus;
import io.eddy.api.Envelope;
import io.eddy.api.EventListener;
import io.eddy.api.EventUndone;
import io.eddy.api.History;
import io.eddy.api.Registration;
import io.eddy.api.RetryPolicy;
import io.eddy.api.RunMode;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Where two features meet, neither forgets the other. */
class MeetingsTest extends EngineTest {
    private static final Duration HOUR = Duration.ofHours(1);
    private static final RetryPolicy SKIP = new RetryPolicy(1, Duration.ZERO, Duration.ZERO, RetryPolicy.Then.SKIP);

    @BothWays
    void aRemovalByAHandlerCountsAtOnce(boolean saved) {
        open(saved);
        List<Runnable> removals = new ArrayList<>();
        EventListener first = on("first", Ping.class, ping -> {
            removals.forEach(Runnable::run);
            return success();
        });
        Registration own = engine.registerFunction(Ping.class, first, ping -> seen.add("own") ? success() : null);
        EventListener later = watch("later", Ping.class);
        watch("kept", Ping.class);
        removals.addAll(List.of(own::close, () -> engine.removeListener(later)));
        run(new Ping(1), new Ping(2));
        assertThat(seen).containsExactly("first Ping[n=1]", "kept Ping[n=1]", "first Ping[n=2]", "kept Ping[n=2]");
    }

    @BothWays
    void aLaggardThatRemovesItselfGetsNoFurtherCall(boolean saved) {
        open(saved);
        EventListener owner = new Named("a");
        engine.registerFunction(Ping.class, owner, ping -> {
            if (engine.attempt() == 1) {
                return stopProcessing(0);
            }
            engine.removeListener(owner);
            return success();
        });
        engine.registerFunction(Ping.class, owner, ping -> seen.add("second") ? success() : null);
        assertThat(run(new Ping(1), new Ping(2)).listeners()).isEmpty();
        assertThat(seen).isEmpty();
    }

    @BothWays
    void whatALaggardHasYetToHandleCanCancelAnOverdueEvent(boolean saved) {
        open(saved);
        EventListener desk = on("desk", Ping.class, ping -> {
            if (engine.attempt() == 1) {
                return withError("not now");
            }
            engine.cancelScheduled("expiry");
            return success();
        });
        engine.triggerEventAfter("expiry", HOUR, new Pong(1));
        run(new Ping(1));
        clock.advance(HOUR.toMillis());
        engine.unlock(desk);
        assertThat(run().lastSequence()).isEqualTo(1);
    }

    @Test
    void anUndoThatAHandlerAsksForSurvivesACrashAfterAnyBatch() {
        Runnable wire = () -> on("desk", Pong.class, pong -> {
            engine.history().undo(1);
            return success();
        });
        open(true);
        wire.run();
        run(new Ping(1), new Pong(1));
        engine.close();
        List<Batch> batches = disk.batches();
        int first =
                (int) batches.stream().filter(batch -> batch.lastSequence() < 2).count();
        for (int kept = first + 1; kept <= batches.size(); kept++) {
            Disk cut = new Disk();
            batches.subList(0, kept).forEach(cut.journal::append);
            engine = Eddy.create(cut.open());
            wire.run();
            assertThat(run().lastSequence()).as("one notice").isEqualTo(3);
            assertThat(engine.history().isUndone(1)).isTrue();
        }
    }

    @Test
    void allThatAHandlerAskedForIsDroppedIfItThrows() {
        open(true);
        EventListener locked = on("locked", Ping.class, ping -> withError("no"));
        List<CompletableFuture<Void>> undo = new ArrayList<>();
        on("desk", Pong.class, pong -> {
            engine.skip(locked);
            undo.add(engine.history().undo(1));
            engine.triggerEvent(new Ping(2));
            throw new IOException("on second thoughts");
        });
        EngineStatus end = run(new Ping(1), new Pong(1));
        assertThat(List.of(end.lastSequence(), end.deadLetters(), end.locked().size()))
                .containsExactly(2L, 0, 2);
        assertThatThrownBy(undo.get(0)::join).hasMessageContaining("was dropped");
    }

    @Test
    void aListenerIsToldOfTheUndoOnlyOfWhatItHandled() {
        open(true, builder -> builder.retryPolicy(SKIP));
        boolean[] up = {false};
        EventListener billing = new Named("billing");
        engine.registerFunction(Ping.class, billing, ping -> {
            if (ping.n() > 1 && !up[0]) {
                throw new IOException("declined");
            }
            return success();
        });
        engine.registerFunction(
                EventUndone.class, billing, undone -> seen.add("" + undone.sequence()) ? success() : null);
        run(new Ping(1), new Ping(2), new Ping(3), new Ping(4));
        List<DeadLetter> letters = engine.deadLetters().list().join();
        up[0] = true;
        engine.deadLetters().discard(letters.get(1));
        engine.deadLetters().redeliver(letters.get(2));
        run();
        LongStream.rangeClosed(1, 4).forEach(engine.history()::undo);
        run();
        assertThat(seen).containsExactly("1", "4");
    }

    /** A ping sets the deadline to so many hours, or cancels it. */
    private void deadlines() {
        engine.registerFunction(Ping.class, new Named("deadlines"), ping -> {
            if (ping.n() == 0) {
                engine.cancelScheduled("hold");
            } else {
                engine.triggerEventAfter("hold", HOUR.multipliedBy(ping.n()), new Pong(ping.n()));
            }
            return success();
        });
    }

    private long hoursLeft() {
        return run().nextDue()
                .map(due -> Duration.between(clock.instant(), due).toHours())
                .orElse(0L);
    }

    @Test
    void anUndoPutsBackTheScheduleThatItsEventReplacedOrCancelled() {
        open(true);
        deadlines();
        run(new Ping(1), new Ping(2), new Ping(0), new Ping(4));
        restart();
        deadlines();
        History history = engine.history();
        history.undo(3);
        assertThat(hoursLeft()).as("a later event has the last word").isEqualTo(4);
        history.undo(4);
        assertThat(hoursLeft()).isEqualTo(2);
        history.undo(2);
        assertThat(hoursLeft()).isEqualTo(1);
        history.redo(3);
        assertThat(hoursLeft()).isZero();
        history.undo(3);
        watch("a", Pong.class);
        clock.advance(HOUR.toMillis());
        run();
        history.redo(2);
        history.undo(2);
        run();
        assertThat(seen).as("it fires once").containsExactly("a Pong[n=1]");
    }

    @Test
    void anUndoDoesNotPutBackWhatACallerCancelsMeanwhile() {
        open(true);
        deadlines();
        run(new Ping(1), new Ping(0));
        engine.startInBackground(RunMode.RUN_TIL_KILL_EVENT);
        CompletableFuture<Void> reading = new CompletableFuture<>();
        CompletableFuture<Void> cancelled = new CompletableFuture<>();
        disk.beforeRead = () -> {
            reading.complete(null);
            cancelled.join();
        };
        var undo = engine.history().undo(2);
        reading.join();
        // The event takes the cancellation beyond what the undo reads.
        engine.submit(new Pong(1)).join();
        engine.cancelScheduled("hold").join();
        cancelled.complete(null);
        undo.join();
        assertThat(engine.status().scheduled()).isZero();
    }

    @Test
    void anUndoDoesNotPutBackWhatWasCancelledBehindABlockedHandler() {
        open(true, builder -> builder.closeTimeout(Duration.ZERO));
        deadlines();
        run(new Ping(1), new Ping(0));
        CompletableFuture<Void> entered = new CompletableFuture<>();
        CompletableFuture<Void> allowed = new CompletableFuture<>();
        on("stuck", Pong.class, pong -> {
            entered.complete(null);
            allowed.join();
            return success();
        });
        var blocked = engine.startInBackground(RunMode.RUN_TIL_KILL_EVENT);
        engine.triggerEvent(new Pong(1));
        entered.join();
        engine.cancelScheduled("hold");
        restart();
        allowed.complete(null);
        blocked.join();

        deadlines();
        engine.history().undo(2).join();
        assertThat(hoursLeft()).isZero();
    }

    @Test
    void aScheduledEventThatCannotBeReadIsRefusedAtTheStart() {
        String note = "{\"due\":\"2999-01-01T00:00:00Z\",\"type\":\"%s\",\"version\":1,\"data\":\"%s\"}";
        disk.journal.append(new Batch(
                0,
                List.of(),
                List.of(
                        new Note("schedule", "gone", note.formatted("deleted", "{}")),
                        new Note("schedule", "changed", note.formatted(Ping.class.getName(), "[]")))));
        open(true, builder -> builder.retiredEvent("deleted"));
        assertThatThrownBy(this::run).hasMessageContaining("\"changed\"").hasMessageContaining("cancel it");
        open(true);
        engine.cancelScheduled("changed");
        assertThatThrownBy(this::run).hasMessageContaining("\"deleted\"");
    }

    @Test
    void aRetiredIdCannotBeRegisteredAndKeepsItsBacklogUntilARun() {
        open(true);
        on("mailer", Ping.class, ping -> withError("down"));
        run(new Ping(1));
        restart(builder -> builder.retiredListener("mailer"));
        assertThatThrownBy(() -> watch("mailer", Ping.class)).hasMessageContaining("\"mailer\" is retired");
        restart();
        watch("mailer", Ping.class);
        run();
        assertThat(seen).containsExactly("mailer Ping[n=1]");
    }

    @Test
    void aClockThatWasAheadIsNamedAndCanBeBelievedAgain() {
        long year = Duration.ofDays(365).toMillis();
        Instant start = clock.instant();
        open(true);
        run(new Ping(1));
        clock.advance(year);
        run(new Ping(2));
        clock.advance(1000 - year);
        run(new Ping(3));
        assertThat(logged).singleElement().asString().contains("clockTolerance");
        restart(builder -> builder.clockTolerance(HOUR));
        run(new Ping(4));
        clock.advance(1000);
        run(new Ping(5));
        restart();
        assertThat(engine.history().read(4).map(Envelope::time))
                .containsExactly(start.plusSeconds(1), start.plusSeconds(2));
        assertThat(engine.history().stateAt(start, new Counter()).counted).containsExactly(1);
        assertThat(engine.history().stateAt(start.plusSeconds(1), new Counter()).counted)
                .containsExactly(1, 2, 3, 4);
    }
}
