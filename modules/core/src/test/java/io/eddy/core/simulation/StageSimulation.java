package io.eddy.core.simulation;

import static io.eddy.api.EventProcessingResult.stopProcessing;
import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.eddy.api.DeadLetter;
import io.eddy.api.EddyException;
import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.Listener;
import io.eddy.api.RetryPolicy;
import io.eddy.api.State;
import io.eddy.api.Update;
import io.eddy.core.Disk;
import io.eddy.core.Eddy;
import io.eddy.core.TestClock;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One seeded life of an application whose handlers return stages. Nothing shows the moment at which the engine takes in a
 * stage's result, so the {@link Model} cannot follow it. Instead each call is checked, and at the end the journal.
 */
final class StageSimulation {
    private static final int STEPS = 60;

    record Job() implements Event {}

    /** What a stage triggers before it succeeds. It is stored at least once. */
    record Receipt(String worker, long job) implements Event {}

    /** The follow-up of the handler after the stage. It is stored exactly once. */
    record Closed(String worker, long job) implements Event {}

    private record Call(Receipt receipt, CompletableFuture<EventProcessingResult> stage) {}

    private final SplittableRandom random;
    private final Executor elsewhere;
    private final TestClock clock = new TestClock();
    private final Disk disk = new Disk();
    private final List<Call> underWay = new ArrayList<>();
    private final Set<Long> undone = new HashSet<>();
    private final List<String> violations = new ArrayList<>();

    /** The stages that have succeeded since the last crash. */
    private final Set<Receipt> succeeded = new HashSet<>();

    private EventEngine engine;
    private List<Worker> workers;
    private int appendsUntilFailure;
    private boolean failed;
    private boolean healed;

    final class Worker implements EventListener {
        @State
        int jobs;

        private final String id;

        Worker(String id) {
            this.id = id;
        }

        @Update
        void count(Job job) {
            jobs++;
        }

        @Listener
        CompletionStage<EventProcessingResult> begin(Job job) {
            Call call = new Call(new Receipt(id, engine.current().sequence()), new CompletableFuture<>());
            require(!succeeded.contains(call.receipt), "only a crash repeats a stage that has succeeded");
            require(!undone.contains(call.receipt.job), "an undone event is not handled");
            require(underWay.stream().noneMatch(other -> other.receipt.worker.equals(id)), "one stage at a time");
            underWay.add(call);
            while (!underWay.isEmpty()
                    && random.nextBoolean()
                    && engine.status().queued() < engine.status().ringSize()) {
                CompletableFuture.runAsync(StageSimulation.this::completeOne, elsewhere)
                        .join();
            }
            return call.stage;
        }

        @Listener
        void finish(Job job) {
            engine.triggerEvent(new Closed(id, engine.current().sequence()));
        }

        @Override
        public String listenerId() {
            return id;
        }
    }

    /** A stage that completes during a handler does so {@code elsewhere}, while the handler waits. */
    StageSimulation(long seed, Executor elsewhere) {
        this.elsewhere = elsewhere;
        random = new SplittableRandom(seed);
        disk.beforeAppend = batch -> failIf(--appendsUntilFailure == 0 && random.nextBoolean());
        disk.afterAppend = batch -> failIf(appendsUntilFailure == 0);
    }

    private void failIf(boolean now) {
        if (now) {
            failed = true;
            throw new EddyException("The disk has failed");
        }
    }

    /** The engine would take an error in a handler for the handler's failure. */
    private void require(boolean holds, String rule) {
        if (!holds) {
            violations.add(rule);
        }
    }

    void live() {
        open();
        for (int step = 0; step < STEPS; step++) {
            try {
                act();
            } catch (EddyException | IllegalStateException | CompletionException e) {
                if (!failed) {
                    throw e;
                }
            }
            if (failed) {
                crash();
            }
        }
        heal();
        assertEquals(List.of(), violations);
        requireEveryJobDone();
    }

    private void act() {
        Worker worker = workers.get(random.nextInt(workers.size()));
        switch (random.nextInt(20)) {
            case 0, 1, 2, 3, 4 -> engine.start(RUN_TIL_RETURNS);
            case 5, 6, 7 -> IntStream.range(0, random.nextInt(1, 4)).forEach(n -> engine.triggerEvent(new Job()));
            case 8, 9, 10 -> completeOne();
            case 11 -> clock.advance(random.nextInt(80));
            case 12 -> engine.unlock(worker);
            case 13 -> engine.skip(worker);
            case 14 -> redeliver();
            case 15 -> undo();
            case 16, 17 -> appendsUntilFailure = random.nextInt(1, 6);
            case 18 -> {
                engine.close();
                open();
            }
            default -> crash();
        }
    }

    private void crash() {
        succeeded.clear();
        open();
    }

    private void open() {
        failed = false;
        appendsUntilFailure = 0;
        underWay.clear();
        engine = Eddy.builder()
                .saver(disk.open())
                .clock(clock)
                .ringSize(2 << random.nextInt(4))
                .snapshotInterval(random.nextInt(3) * 6)
                .slowHandlerWarning(Duration.ZERO)
                .retryPolicy(new RetryPolicy(
                        random.nextInt(1, 4),
                        Duration.ofMillis(30),
                        Duration.ofMillis(50),
                        random.nextBoolean() ? RetryPolicy.Then.LOCK : RetryPolicy.Then.SKIP))
                .build();
        workers = Stream.of("a", "b", "c").map(Worker::new).toList();
        workers.forEach(engine::register);
    }

    private void completeOne() {
        if (underWay.isEmpty()) {
            return;
        }
        Call call = underWay.remove(random.nextInt(underWay.size()));
        switch (healed ? -1 : random.nextInt(12)) {
            case 0 -> call.stage.completeExceptionally(new IOException("down"));
            case 1 -> call.stage.complete(withError("no"));
            case 2 -> call.stage.complete(stopProcessing(random.nextInt(60)));
            default -> {
                engine.triggerEvent(call.receipt);
                succeeded.add(call.receipt);
                call.stage.complete(success());
            }
        }
    }

    private void redeliver() {
        for (DeadLetter letter : engine.deadLetters().list().join()) {
            if (!undone.contains(letter.envelope().sequence())) {
                try {
                    engine.deadLetters().redeliver(letter).join();
                } catch (CompletionException e) {
                    if (!e.getMessage().endsWith("is being redelivered")) {
                        throw e;
                    }
                }
            }
        }
    }

    private void undo() {
        engine.start(RUN_TIL_RETURNS);
        List<Long> jobs = jobs();
        if (!jobs.isEmpty() && appendsUntilFailure <= 0) {
            long job = jobs.get(Math.max(0, jobs.size() - random.nextInt(1, 8)));
            engine.history().undo(job).join();
            undone.add(job);
        }
    }

    /** From here on nothing fails, and an operator gets every listener going. */
    private void heal() {
        healed = true;
        appendsUntilFailure = 0;
        for (int round = 0; round < 3; round++) {
            workers.forEach(engine::unlock);
            redeliver();
            for (engine.start(RUN_TIL_RETURNS); !underWay.isEmpty(); engine.start(RUN_TIL_RETURNS)) {
                completeOne();
            }
        }
    }

    private void requireEveryJobDone() {
        List<Event> journal = engine.history().read(1).map(Envelope::event).toList();
        List<Long> jobs = jobs();
        for (Worker worker : workers) {
            assertEquals(jobs.size(), worker.jobs, "state counts each event once");
            for (long job : jobs) {
                Receipt receipt = new Receipt(worker.id, job);
                assertTrue(journal.contains(receipt), receipt + " is lost");
                Closed closed = new Closed(worker.id, job);
                assertEquals(1, Collections.frequency(journal, closed), closed + " is stored once");
            }
        }
    }

    /** The sequences of the stored jobs that are not undone. */
    private List<Long> jobs() {
        return engine.history()
                .read(1)
                .filter(each -> each.event() instanceof Job && !undone.contains(each.sequence()))
                .map(Envelope::sequence)
                .toList();
    }
}
