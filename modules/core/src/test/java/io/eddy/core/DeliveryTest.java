package io.eddy.core;

import static io.eddy.api.EventProcessingResult.stopProcessing;
import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.ListenerStatus.State.LIVE;
import static io.eddy.api.ListenerStatus.State.WAITING;
import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static io.eddy.api.RunMode.RUN_TIL_NONE_WAITING;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.ApplicationExit;
import io.eddy.api.ApplicationStarted;
import io.eddy.api.EngineStatus;
import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventEngineRegisterer;
import io.eddy.api.EventListener;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.Listener;
import io.eddy.api.ListenerFunction;
import io.eddy.api.ListenerStatus;
import io.eddy.api.Registration;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DeliveryTest extends EngineTest {
    class Parent implements EventListener {
        @Listener
        private void first(Event event) {
            seen.add("parent " + event);
        }

        @Listener
        void overridden(Ping ping) {
            seen.add("never");
        }
    }

    class Child extends Parent {
        @Listener
        void z(Ping ping) {
            seen.add("z");
        }

        @Listener
        public void a(Ping ping) {
            seen.add("a");
        }

        @Override
        @Listener
        void overridden(Ping ping) {
            seen.add("override");
        }
    }

    @BothWays
    void stateComesFirstThenListenersMethodsAndFunctionsInOrder(boolean saved) {
        open(saved);
        Counter last = new Counter();
        Child child = new Child();
        engine.registerFunction(Ping.class, child, ping -> {
            seen.add("function sees " + last.counted);
            return success();
        });
        watch("second", Ping.class);
        register(child);
        register(child);
        register(last);
        run(new Ping(1));
        assertThat(seen)
                .containsExactly(
                        "parent ApplicationStarted[]",
                        "parent Ping[n=1]",
                        "override",
                        "z",
                        "a",
                        "function sees [1]",
                        "second Ping[n=1]");
    }

    @BothWays
    void followUpsAreQueuedAndKnowTheirChain(boolean saved) {
        open(saved);
        List<Envelope> envelopes = new ArrayList<>();
        on("a", Ping.class, ping -> {
            if (ping.n() < 3) {
                engine.triggerEvent(new Ping(ping.n() + 1));
            }
            envelopes.add(engine.current());
            return success();
        });
        run(new Pong(0), new Ping(1));
        Instant now = clock.instant();
        assertThat(envelopes)
                .containsExactly(
                        new Envelope(2, now, new Ping(1), 0, 2),
                        new Envelope(3, now, new Ping(2), 2, 2),
                        new Envelope(4, now, new Ping(3), 3, 2));
        assertThatThrownBy(engine::current).hasMessageContaining("only in a handler");
    }

    @BothWays
    void aWaitingListenerGetsTheSameEventAgainAndNothingElseUntilThen(boolean saved) {
        open(saved);
        Counter counter = register(new Counter());
        engine.registerFunction(Ping.class, counter, ping -> {
            seen.add("attempt " + engine.attempt() + " at " + ping.n());
            engine.triggerEvent(new Pong(ping.n()));
            return ping.n() == 1 && engine.attempt() < 3 ? stopProcessing(100) : success();
        });
        watch("other", Ping.class);

        run(new Ping(1), new Ping(2));
        clock.advance(99);
        assertThat(run().listener(counter))
                .isEqualTo(new ListenerStatus(
                        counter.listenerId(),
                        WAITING,
                        0,
                        3,
                        1,
                        Optional.empty(),
                        Optional.of(clock.instant().plusMillis(1))));
        assertThat(counter.counted).containsExactly(1);
        clock.advance(1);
        run();
        clock.advance(100);

        assertThat(run().lastSequence())
                .as("two pings, and a pong for each attempt")
                .isEqualTo(6);
        assertThat(seen)
                .containsExactly(
                        "attempt 1 at 1",
                        "other Ping[n=1]",
                        "other Ping[n=2]",
                        "attempt 2 at 1",
                        "attempt 3 at 1",
                        "attempt 1 at 2");
        assertThat(counter.counted).containsExactly(1, 2);
        assertThat(counter.handled).containsExactly(1, 2);
        assertThat(statusOf(counter).state()).isEqualTo(LIVE);
    }

    @SuppressWarnings("InfiniteRecursion")
    private static EventProcessingResult overflow() {
        return overflow();
    }

    @BothWays
    void aListenerThatFailsIsLockedAndTheOthersGetEverything(boolean saved) {
        Map<String, Callable<EventProcessingResult>> failures = Map.of(
                "no paper", () -> withError("no paper"),
                "java.io.IOException: down",
                        () -> {
                            throw new IOException("down");
                        },
                "java.lang.StackOverflowError", DeliveryTest::overflow,
                "The handler returned null. Return success() instead.", () -> null);
        failures.forEach((error, failure) -> {
            open(saved);
            Counter middle = new Counter();
            watch("first", Ping.class);
            register(middle).answer = ping -> failure.call();
            watch("last", Ping.class);
            seen.clear();

            engine.triggerEvent(new Ping(1));
            engine.triggerEvent(new Ping(2));
            EngineStatus status = engine.start(RUN_TIL_NONE_WAITING);
            assertThat(seen).containsExactly("first Ping[n=1]", "last Ping[n=1]", "first Ping[n=2]", "last Ping[n=2]");
            assertThat(status.locked()).extracting(ListenerStatus::lastError).containsExactly(Optional.of(error));
            assertThat(logged).anyMatch(line -> line.contains("is locked") && line.contains(error));

            middle.answer = ping -> success();
            engine.unlock(middle);
            assertThat(run().locked()).isEmpty();
            assertThat(middle.handled).containsExactly(1, 1, 2);
            engine.close();
        });
    }

    @BothWays
    void followUpsAreDroppedOnlyByThrowing(boolean saved) {
        open(saved);
        List<CompletableFuture<Long>> dropped = new ArrayList<>();
        on("fails", Ping.class, ping -> {
            engine.triggerEvent(new Pong(1));
            return withError("no");
        });
        on("throws", Ping.class, ping -> {
            dropped.add(engine.submit(new Pong(2)));
            engine.triggerEventAfter(Duration.ZERO, new Pong(3));
            engine.triggerEvent(new ApplicationExit());
            throw new IOException();
        });
        watch("all", Pong.class);
        run(new Ping(1));
        assertThat(seen).filteredOn(line -> line.startsWith("all")).containsExactly("all Pong[n=1]");
        assertThatThrownBy(dropped.get(0)::join).hasMessageContaining("threw");
    }

    @BothWays
    void theLifecycleEventsBelongToTheEngine(boolean saved) {
        open(saved);
        watch("a", Event.class);
        Stream.of(new Ping(1), new ApplicationExit(), new Ping(2)).forEach(engine::triggerEvent);
        assertThat(engine.start(RUN_TIL_KILL_EVENT).delivered()).isEqualTo(1);
        assertThat(run().lastSequence()).isEqualTo(2);
        assertThat(seen).containsExactly("a ApplicationStarted[]", "a Ping[n=1]", "a ApplicationExit[]", "a Ping[n=2]");
        assertThat(disk.events()).hasSize(saved ? 2 : 0);
        assertThatThrownBy(() -> engine.triggerEvent(new ApplicationStarted())).hasMessageContaining("Only the engine");
        assertThatThrownBy(() -> engine.submit(new ApplicationExit())).hasMessageContaining("takes no sequence");
    }

    @BothWays
    void aListenerCanWaitOnApplicationStarted(boolean saved) {
        open(saved);
        on(
                "a",
                Event.class,
                event -> event instanceof ApplicationStarted && engine.attempt() == 1 ? stopProcessing(5) : success());
        run(new Ping(1));
        clock.advance(5);
        run();
        assertThat(seen).containsExactly("a ApplicationStarted[]", "a ApplicationStarted[]", "a Ping[n=1]");
    }

    @BothWays
    void noneWaitingSitsOutRetriesAndSchedules(boolean saved) {
        open(saved, builder -> builder.clock(Clock.systemUTC()));
        on("a", Event.class, event -> event instanceof Ping && engine.attempt() == 1 ? stopProcessing(20) : success());
        engine.triggerEvent(new Ping(1));
        engine.triggerEventAfter(Duration.ofMillis(300), new Pong(1));
        engine.start(RUN_TIL_NONE_WAITING);
        assertThat(seen).endsWith("a Ping[n=1]", "a Ping[n=1]", "a Pong[n=1]");
    }

    @BothWays
    void beforeStartNothingHangsAndNothingIsDelivered(boolean saved) {
        open(saved, builder -> builder.ringSize(2));
        Counter counter = register(new Counter());
        IntStream.range(0, 1000)
                .forEach(n -> assertThat(engine.tryTriggerEvent(new Ping(n))).isTrue());
        assertThat(engine.submitAll(List.of(new Ping(1000), new Ping(1001)))).isCompletedWithValue(1002L);
        assertThat(engine.query(counter.counted::size)).isCompletedWithValue(0);
        run();
        assertThat(counter.handled).isEqualTo(IntStream.range(0, 1002).boxed().toList());
    }

    @Test
    void withoutASaverTheLimitNamesTheListenerAndSparesOtherEvents() {
        open(false, builder -> builder.memoryLimit(3));
        EventListener mailer = on("mailer", Ping.class, ping -> withError("down"));
        run(new Ping(1), new Ping(2), new Ping(3));
        assertThatThrownBy(() -> engine.triggerEvent(new Ping(4)))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("3 events are held for mailer");
        run(new Pong(1));
        engine.removeListener(mailer);
        IntStream.range(0, 3).forEach(n -> engine.triggerEvent(new Ping(n)));
        assertThatThrownBy(() -> engine.triggerEvent(new Pong(2))).hasMessageContaining("Start the engine");
        engine.close();
        assertThat(logged).anyMatch(line -> line.contains("3 events undelivered"));
    }

    @BothWays
    void aHandlerThatTriggersWithoutEndIsStopped(boolean saved) {
        open(saved, builder -> builder.memoryLimit(100));
        EventListener loop = on("loop", Ping.class, ping -> {
            while (true) {
                engine.triggerEvent(new Pong(1));
            }
        });
        assertThat(run(new Ping(1)).listener(loop).lastError().orElseThrow()).contains("Look for a loop");
    }

    @BothWays
    void aHandlerCanRegisterAndRemove(boolean saved) {
        open(saved);
        EventListener[] once = new EventListener[1];
        once[0] = on("once", Ping.class, ping -> {
            engine.removeListener(once[0]);
            watch("late", Ping.class);
            return success();
        });
        run(new Ping(1), new Ping(2));
        assertThat(seen).containsExactly("once Ping[n=1]", "late Ping[n=2]");
        assertThat(engine.status().listeners()).extracting(ListenerStatus::id).containsExactly("late");
    }

    @BothWays
    void stateMethodsAndFunctionsAreBoundApart(boolean saved) {
        open(saved);
        Counter counter = new Counter();
        ListenerFunction<Ping> function = ping -> {
            seen.add("f" + ping.n());
            return success();
        };
        Registration registration = engine.registerFunction(Ping.class, counter, function);
        run(new Ping(1));
        assertThat(counter.counted).isEmpty();
        engine.registerListener(counter);
        engine.registerFunction(Ping.class, counter, function);
        registration.close();
        registration.close();
        run(new Ping(2));
        assertThatThrownBy(() -> engine.removeFunction(Ping.class, counter, ping -> success()))
                .hasMessageContaining("makes a new object");
        engine.removeFunction(Ping.class, counter, function);
        run(new Ping(3));
        assertThat(seen).containsExactly("f1", "f2");
        assertThat(counter.handled).isEmpty();
        assertThat(counter.counted).isEqualTo(saved ? List.of(1, 2, 3) : List.of(2, 3));
    }

    @BothWays
    void aListenerThatComesBackCountsNothingTwice(boolean saved) {
        open(saved);
        Counter counter = register(new Counter());
        run(new Ping(1));
        engine.removeListener(counter);
        run(new Ping(2));
        register(counter);
        run(new Ping(3));
        assertThat(counter.counted).isEqualTo(saved ? List.of(1, 2, 3) : List.of(1, 3));
        assertThat(counter.handled).containsExactly(1, 3);
    }

    @Test
    void aRegistererIsToldWhetherItIsATest() {
        open(false);
        EventEngineRegisterer wiring = (target, isTest) -> seen.add("isTest=" + isTest);
        wiring.registerToEventEngine(engine);
        assertThat(seen).containsExactly("isTest=false");
    }
}
