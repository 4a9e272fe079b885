package io.eddy.core;

import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.ListenerStatus.State.LIVE;
import static io.eddy.api.ListenerStatus.State.LOCKED;
import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.eddy.api.DeadLetter;
import io.eddy.api.EngineStatus;
import io.eddy.api.EventListener;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.Listener;
import io.eddy.api.ListenerFunction;
import io.eddy.api.ListenerStatus;
import io.eddy.api.Retry;
import io.eddy.api.RetryPolicy;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class FailuresTest extends EngineTest {
    class Flaky implements EventListener {
        @Listener(retry = @Retry(attempts = 5, delayMs = 100, maxDelayMs = 300, then = RetryPolicy.Then.SKIP))
        void send(Ping ping) throws IOException {
            seen.add(engine.attempt() + " at " + clock.millis() % 10_000);
            throw new IOException("down");
        }
    }

    private void runFor(int millis) {
        for (int passed = 0; passed < millis; passed += 50) {
            run();
            clock.advance(50);
        }
    }

    @Test
    void backOffDoublesUpToItsCapAndSurvivesARestart() {
        open(true);
        register(new Flaky());
        engine.triggerEvent(new Ping(1));
        runFor(200);
        assertThat(seen).containsExactly("1 at 0", "2 at 100");
        restart();
        Flaky flaky = register(new Flaky());
        runFor(2000);
        assertThat(seen).containsExactly("3 at 300", "4 at 600", "5 at 900");
        assertThat(engine.deadLetters().list().join())
                .extracting("listenerId", "error", "attempts")
                .containsExactly(tuple(flaky.listenerId(), "java.io.IOException: down", 5));
        assertThat(statusOf(flaky).state()).isEqualTo(LIVE);
    }

    @BothWays
    void theEnginesPolicyAppliesToThrowingOnlyAndTheCallbackFollowsIt(boolean saved) {
        List<String> changes = new ArrayList<>();
        open(
                saved,
                builder -> builder.retryPolicy(
                                new RetryPolicy(2, Duration.ofMillis(50), Duration.ofMillis(50), RetryPolicy.Then.LOCK))
                        .onListenerChange(
                                status -> changes.add(status.id() + " " + status.state() + " " + status.attempt())));
        EventListener throwing = on(
                "throws",
                Ping.class,
                ping -> engine.attempt() < 4 ? List.<EventProcessingResult>of().get(0) : success());
        on("fails", Ping.class, ping -> withError("no"));
        engine.triggerEvent(new Ping(1));
        runFor(200);
        engine.unlock(throwing);
        runFor(200);
        assertThat(changes)
                .containsExactly(
                        "throws WAITING 1", "fails LOCKED 1", "throws LOCKED 2", "throws WAITING 3", "throws LIVE 0");
    }

    @Test
    void aPoisonEventStaysVisibleAfterARestartAndCanBeCleared() {
        ListenerFunction<Ping> poisoned = ping -> ping.n() == 1 ? withError("poison") : success();
        open(true);
        register(new Counter()).answer = poisoned;
        run(new Ping(1), new Ping(2));

        restart();
        Counter counter = register(new Counter());
        counter.answer = poisoned;
        assertThat(statusOf(counter))
                .isEqualTo(new ListenerStatus(
                        counter.listenerId(), LOCKED, 0, 2, 1, Optional.of("poison"), Optional.empty()));
        assertThat(run().listener(counter).attempt()).isEqualTo(2);

        restart();
        counter = register(new Counter());
        engine.skip(counter);
        assertThat(run().deadLetters()).isEqualTo(1);
        assertThat(counter.handled).containsExactly(2);
        assertThat(counter.counted).containsExactly(1, 2);

        restart();
        DeadLetter letter = engine.deadLetters().list().join().get(0);
        assertThat(letter.envelope().event()).isEqualTo(new Ping(1));
        engine.deadLetters().discard(letter).join();
        assertThatThrownBy(engine.deadLetters().discard(letter)::join).hasMessageContaining("is gone");
        restart();
        assertThat(engine.status().deadLetters()).isZero();
    }

    @BothWays
    void aRedeliveryCallsOnlyTheUnfinishedHandlers(boolean saved) {
        open(saved);
        Counter counter = register(new Counter());
        engine.registerFunction(
                Ping.class, counter, ping -> engine.attempt() < 3 ? withError("try " + engine.attempt()) : success());
        run(new Ping(1));
        engine.skip(counter);
        engine.deadLetters()
                .redeliver(engine.deadLetters().list().join().get(0))
                .join();
        assertThat(run().locked()).isEmpty();
        DeadLetter again = engine.deadLetters().list().join().get(0);
        assertThat(again.error()).isEqualTo("try 2");
        engine.deadLetters().redeliver(again).join();
        assertThatThrownBy(engine.deadLetters().redeliver(again)::join).hasMessageContaining("being redelivered");
        assertThat(run().deadLetters()).isZero();
        assertThat(counter.handled).containsExactly(1);
        assertThat(counter.counted).containsExactly(1);
    }

    @Test
    void aRedeliveryThatWasAcknowledgedSurvivesARestart() {
        open(true);
        EventListener first = on("a", Ping.class, ping -> withError("no"));
        run(new Ping(1));
        engine.skip(first);
        engine.deadLetters()
                .redeliver(engine.deadLetters().list().join().get(0))
                .join();
        restart();
        watch("a", Ping.class);
        assertThat(run().deadLetters()).isZero();
        assertThat(seen).containsExactly("a Ping[n=1]");
    }

    @Test
    void deadLettersAreBounded() {
        open(
                true,
                builder -> builder.memoryLimit(2)
                        .retryPolicy(new RetryPolicy(1, Duration.ZERO, Duration.ZERO, RetryPolicy.Then.SKIP)));
        on("a", Ping.class, ping -> {
            throw new IOException();
        });
        EngineStatus status = run(new Ping(1), new Ping(2), new Ping(3));
        assertThat(status.deadLetters()).isEqualTo(2);
        assertThat(status.locked()).hasSize(1);
    }

    @Test
    void anInterruptEndsTheRunAndLocksNobody() {
        open(false);
        for (String id : List.of("a", "b")) {
            on(id, Ping.class, ping -> {
                if (engine.attempt() == 1) {
                    throw new InterruptedException();
                }
                return success();
            });
        }
        engine.triggerEvent(new Ping(1));
        assertThat(engine.start(RUN_TIL_KILL_EVENT).locked()).isEmpty();
        assertThat(Thread.interrupted()).isTrue();
        assertThat(run().listeners()).extracting(ListenerStatus::position).containsOnly(1L);
    }

    @Test
    void aListenerAtTheMemoryLimitCanStillWorkOffItsBacklog() {
        open(false, builder -> builder.memoryLimit(3));
        EventListener stuck = on("a", Ping.class, ping -> {
            if (ping.n() == 1 && engine.attempt() == 1) {
                return withError("once");
            }
            if (ping.n() < 10) {
                engine.triggerEvent(new Ping(ping.n() + 10));
            }
            return success();
        });
        run(new Ping(1), new Ping(2), new Ping(3));
        engine.unlock(stuck);
        assertThat(run().listener(stuck).position()).isEqualTo(6);
    }
}
