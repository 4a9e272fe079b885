package io.eddy.core;

import static io.eddy.api.EventProcessingResult.stopProcessing;
import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static io.eddy.api.RunMode.RUN_TIL_NONE_WAITING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.eddy.api.EngineStatus;
import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.api.Key;
import io.eddy.api.Listener;
import io.eddy.api.ListenerFunction;
import io.eddy.api.ListenerStatus;
import io.eddy.api.RetryPolicy;
import io.eddy.api.Worker;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("races")
class WorkersTest extends EngineTest {
    record Job(@Key String order, int n) implements Event {}

    @Worker(by = "order", limit = 4)
    static class Shipping implements EventListener {
        volatile ListenerFunction<Job> answer = job -> success();
        final List<String> calls = new CopyOnWriteArrayList<>();

        @Listener
        EventProcessingResult ship(Job job) throws Exception {
            return answer.onEvent(job);
        }

        @Listener
        void undone(EventUndone notice) {
            calls.add("undone " + notice.sequence());
        }

        @Override
        public String listenerId() {
            return "shipping";
        }
    }

    @Worker(limit = 8)
    static final class Unordered extends Shipping {}

    static final class Redoing extends Shipping {
        @Listener
        void redone(EventRedone notice) {
            calls.add("redone " + notice.sequence());
        }
    }

    private Shipping shipping;

    private void hire(ListenerFunction<Job> answer) {
        Shipping hired = new Shipping();
        hired.answer = job -> {
            hired.calls.add(job.order() + job.n());
            return answer.onEvent(job);
        };
        shipping = register(hired);
    }

    private void openInLine(boolean saved) {
        open(saved, builder -> builder.singleThreaded(true));
    }

    private List<String> parked() {
        return engine.workerStatus().get(0).parked().stream()
                .map(key -> key.key() + " " + key.state() + " " + key.sequence())
                .toList();
    }

    @BothWays
    void eachKeyIsInOrderUpToTheLimitAtOnceAndEachFollowUpHasItsCause(boolean saved) {
        open(saved);
        Map<String, Integer> next = new ConcurrentHashMap<>();
        AtomicInteger running = new AtomicInteger();
        CyclicBarrier four = new CyclicBarrier(4);
        shipping = register(new Shipping());
        shipping.answer = job -> {
            boolean crowded = running.incrementAndGet() > 4;
            if (job.n() == 0) {
                four.await();
            }
            engine.triggerEvent(new Pong((int) engine.current().sequence()));
            running.decrementAndGet();
            return !crowded && next.merge(job.order(), 1, Integer::sum) == job.n() + 1
                    ? success()
                    : withError("disorder");
        };
        engine.registerFunction(
                Pong.class,
                new Named("causes"),
                pong -> seen.add("" + (pong.n() == engine.current().cause())) ? success() : null);
        engine.submitAll(IntStream.range(0, 8 * 1500)
                .mapToObj(n -> new Job("k" + n / 1500, n % 1500))
                .toList());
        EngineStatus end = engine.start(RUN_TIL_NONE_WAITING);
        assertThat(end.listeners())
                .allMatch(status -> status.state() == ListenerStatus.State.LIVE && status.lag() == 0);
        assertThat(seen).hasSize(12_000).containsOnly("true");
    }

    @Test
    void withoutAKeyAllCallsMayRunTogether() {
        open(true);
        CyclicBarrier eight = new CyclicBarrier(8);
        register(new Unordered()).answer = job -> eight.await() >= 0 ? success() : null;
        IntStream.range(0, 16).forEach(n -> engine.triggerEvent(new Job("same", n)));
        assertThat(engine.start(RUN_TIL_NONE_WAITING).listeners().get(0).lag()).isZero();
    }

    @BothWays
    void aParkedKeyHoldsUpOnlyItself(boolean saved) {
        openInLine(saved);
        hire(job -> engine.attempt() > 1 || job.n() > 1 || job.order().equals("c")
                ? success()
                : job.order().equals("b") ? stopProcessing(100) : withError("no such address"));
        run(Stream.of(1, 2)
                .flatMap(n -> Stream.of("a", "b", "c", "d").map(key -> new Job(key, n)))
                .toArray(Event[]::new));
        assertThat(shipping.calls).containsExactly("a1", "b1", "c1", "d1", "c2");
        assertThat(parked()).containsExactly("a LOCKED 1", "b WAITING 2", "d LOCKED 4");
        assertThat(statusOf(shipping).position()).isZero();
        shipping.calls.clear();
        engine.unlock(shipping, "a");
        run();
        engine.skip(shipping, "d");
        run();
        clock.advance(100);
        run();
        engine.deadLetters().redeliver(engine.deadLetters().list().join().get(0));
        assertThat(run().deadLetters()).isZero();
        assertThat(shipping.calls).containsExactly("a1", "a2", "d2", "b1", "b2", "d1");
        assertThat(statusOf(shipping).lag()).isZero();
    }

    @Test
    void afterARestartOnlyUnfinishedCallsRunHoweverFarBehindAParkedKey() {
        openInLine(true);
        hire(job -> job.order().equals("bad") ? withError("no") : success());
        run(IntStream.range(0, 6000)
                .mapToObj(n -> new Job(n % 2 == 0 ? "bad" : "k" + n % 50, n))
                .toArray(Event[]::new));
        assertThat(shipping.calls).hasSize(3001);
        assertThat(disk.batches().stream()
                        .flatMap(batch -> batch.notes().stream())
                        .filter(note -> note.kind().equals("lane")))
                .hasSizeLessThan(100);
        openInLine(true);
        hire(job -> success());
        run();
        assertThat(shipping.calls)
                .isEqualTo(IntStream.range(0, 3000).mapToObj(n -> "bad" + 2 * n).toList());
        openInLine(true);
        hire(job -> success());
        assertThat(run().listener(shipping).lag()).isZero();
        assertThat(shipping.calls).isEmpty();
    }

    @BothWays
    void aCallMayWaitForAQueryButNotForItsOwnFollowUp(boolean saved) {
        open(saved);
        Counter counter = register(new Counter());
        List<CompletableFuture<Long>> followUps = new CopyOnWriteArrayList<>();
        hire(job -> {
            seen.add(engine.query(counter.counted::size).join() + " "
                    + engine.read(counter.counted::size).join());
            followUps.add(engine.submit(new Pong(1)));
            return followUps.get(0).thenApply(sequence -> success()).join();
        });
        engine.submitAll(List.of(new Ping(1), new Job("a", 1)));
        EngineStatus end = engine.start(RUN_TIL_NONE_WAITING);
        assertThat(seen).containsExactly("1 1");
        assertThat(end.locked().get(0).lastError().orElseThrow()).contains("would never end");
        assertThatThrownBy(followUps.get(0)::join).hasMessageContaining("was dropped");
        assertThat(end.lastSequence()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anUndoWaitsForTheRunningCallAndIsToldOnlyIfThatSucceeds(boolean succeeds) {
        open(true);
        CompletableFuture<Void> entered = new CompletableFuture<>();
        CompletableFuture<Void> allowed = new CompletableFuture<>();
        Counter counter = register(new Counter());
        hire(job -> {
            entered.complete(null);
            allowed.join();
            engine.triggerEvent(new Ping(7));
            return succeeds ? success() : withError("declined");
        });
        engine.submitAll(List.of(new Job("a", 1), new Job("a", 2)));
        run();
        entered.join();
        engine.history().undo(1).join();
        engine.history().undo(2).join();
        run();
        assertThat(shipping.calls).containsExactly("a1");
        allowed.complete(null);
        assertThat(engine.start(RUN_TIL_NONE_WAITING).locked()).isEmpty();
        assertThat(shipping.calls).isEqualTo(succeeds ? List.of("a1", "undone 1") : List.of("a1"));
        assertThat(counter.counted).isEmpty();
        assertThat(engine.history().isUndone(5)).isTrue();
        engine.history().redo(1).join();
        assertThat(counter.counted).containsExactly(7);
    }

    private void undoAndRedoDuringACall(CompletableFuture<Void> entered, CompletableFuture<Void> allowed) {
        engine.submit(new Job("a", 1));
        run();
        entered.join();
        engine.history().undo(1).join();
        engine.history().redo(1).join();
        allowed.complete(null);
        engine.start(RUN_TIL_NONE_WAITING);
    }

    @Test
    void aCallThatFailsAfterAnUndoAndARedoLeavesNothingToMakeUpFor() {
        open(true);
        CompletableFuture<Void> entered = new CompletableFuture<>();
        CompletableFuture<Void> allowed = new CompletableFuture<>();
        shipping = register(new Redoing());
        shipping.answer = job -> {
            entered.complete(null);
            allowed.join();
            return withError("declined");
        };
        undoAndRedoDuringACall(entered, allowed);
        engine.history().undo(1).join();

        assertThat(engine.start(RUN_TIL_NONE_WAITING).locked()).isEmpty();
        assertThat(shipping.calls).containsExactly("redone 1", "undone 1");
    }

    @Test
    void aCallThatFailsAfterARedoIsTriedAgainIfTheWorkerHearsNoRedo() {
        open(
                true,
                builder ->
                        builder.retryPolicy(new RetryPolicy(2, Duration.ZERO, Duration.ZERO, RetryPolicy.Then.LOCK)));
        CompletableFuture<Void> entered = new CompletableFuture<>();
        CompletableFuture<Void> allowed = new CompletableFuture<>();
        hire(job -> {
            if (entered.complete(null)) {
                allowed.join();
                throw new IllegalStateException("down");
            }
            return success();
        });
        undoAndRedoDuringACall(entered, allowed);
        assertThat(shipping.calls).containsExactly("a1", "a1");

        engine.history().undo(1).join();
        engine.start(RUN_TIL_NONE_WAITING);
        assertThat(shipping.calls).containsExactly("a1", "a1", "undone 1");
    }

    @Test
    void closeWaitsForARunningCallAndStoresWhatItTriggers() {
        open(true);
        CompletableFuture<Void> entered = new CompletableFuture<>();
        hire(job -> {
            entered.complete(null);
            while (catchThrowable(() -> engine.query(() -> 0).join()) == null) {
                Thread.yield(); // Until the engine is closing.
            }
            engine.triggerEvent(new Pong(1));
            return success();
        });
        engine.triggerEvent(new Job("a", 1));
        engine.startInBackground(RUN_TIL_KILL_EVENT);
        entered.join();
        restart();
        hire(job -> success());
        assertThat(engine.start(RUN_TIL_NONE_WAITING).lastSequence()).isEqualTo(2);
        assertThat(shipping.calls).isEmpty();
    }

    @Test
    void unfinishedKeysAreNotDroppedByAChangeOfOrderOrKind() {
        openInLine(true);
        hire(job -> job.n() == 1 ? withError("no") : success());
        run(new Job("a", 1), new Job("b", 2));
        restart();
        assertThatThrownBy(() -> register(new Unordered())).hasMessageContaining("with the old order first");
        assertThatThrownBy(() -> watch("shipping", Job.class)).hasMessageContaining("was a @Worker");
        assertThat(run().listeners()).isEmpty();
        hire(job -> success());
        engine.start(RUN_TIL_NONE_WAITING);
        assertThat(shipping.calls).containsExactly("a1");
    }

    @Test
    void theOrderOfAWorkerThatWasRemovedCanChangeOnlyOnceItsKeysAreFinished() {
        openInLine(true);
        hire(job -> job.n() == 1 ? withError("no") : success());
        run(new Job("a", 1), new Job("b", 2));
        engine.removeListener(shipping);
        run();
        assertThatThrownBy(() -> register(new Unordered())).hasMessageContaining("with the old order first");

        hire(job -> success());
        run();
        engine.removeListener(shipping);
        register(new Unordered());
        assertThat(run().listeners()).hasSize(1);
    }

    @Test
    void withoutASaverWhatIsHeldBehindAParkedKeyIsBounded() {
        open(false, builder -> builder.singleThreaded(true).memoryLimit(10));
        hire(job -> withError("no"));
        assertThatThrownBy(() -> IntStream.range(0, 30).forEach(n -> run(new Job("a", n))))
                .hasMessageContaining("held for shipping");
    }
}
