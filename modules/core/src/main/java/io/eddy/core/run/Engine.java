package io.eddy.core.run;

import static java.util.Objects.requireNonNull;

import io.eddy.api.DeadLetter;
import io.eddy.api.DeadLetters;
import io.eddy.api.EngineStatus;
import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.History;
import io.eddy.api.ListenerFunction;
import io.eddy.api.Registration;
import io.eddy.api.RunMode;
import io.eddy.api.Scheduled;
import io.eddy.core.dispatch.Commands;
import io.eddy.core.dispatch.Enrolment;
import io.eddy.core.dispatch.Machine;
import io.eddy.core.dispatch.Names;
import io.eddy.core.dispatch.Registry;
import io.eddy.core.dispatch.Request;
import io.eddy.core.dispatch.Settings;
import io.eddy.core.dispatch.Times;
import io.eddy.core.journal.Journal;
import io.eddy.core.restore.Replay;
import io.eddy.core.restore.Restorer;
import io.eddy.core.ring.Ring;
import io.eddy.core.run.Entrance.WhenFull;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** {@link EventEngine}: each call becomes an event or a request, and goes through the {@link Entrance}. */
public final class Engine implements EventEngine {
    private final Clock clock;
    private final Machine machine;
    private final Commands commands;
    private final Registry registry;
    private final Runner runner;
    private final Entrance entrance;
    private final @Nullable Thread shutdownHook;

    public Engine(Settings settings, Pacing pacing, @Nullable Journal journal) {
        Ring ring = new Ring(pacing.ringSize());
        clock = settings.clock();
        machine = new Machine(settings, ring, journal);
        commands = machine.commands();
        registry = machine.registry();
        runner = new Runner(machine, ring, journal == null ? null : journal.saver(), pacing);
        entrance = new Entrance(ring, machine, runner, journal);
        shutdownHook = pacing.closeOnShutdown() ? new Thread(runner::close, "eddy-shutdown") : null;
        if (shutdownHook != null) {
            Runtime.getRuntime().addShutdownHook(shutdownHook);
        }
    }

    @Override
    public void triggerEvent(Event event) {
        entrance.send(entrance.prepare(event), WhenFull.WAIT);
    }

    @Override
    public boolean tryTriggerEvent(Event event) {
        return entrance.send(entrance.prepare(event), WhenFull.RETURN);
    }

    @Override
    public CompletableFuture<Long> submit(Event event) {
        return submitAll(List.of(event));
    }

    @Override
    public CompletableFuture<Long> submitAll(List<? extends Event> all) {
        List<Object> events = new ArrayList<>(all.size());
        all.forEach(event -> events.add(entrance.prepareToStore(event)));
        return entrance.ask(stored -> new Request.Submit(events, stored));
    }

    @Override
    public Scheduled triggerEventAfter(Duration delay, Event event) {
        return triggerEventAfter(UUID.randomUUID().toString(), delay, event);
    }

    @Override
    public Scheduled triggerEventAfter(String key, Duration delay, Event event) {
        return triggerEventAt(key, Times.plus(clock.instant(), delay.isNegative() ? Duration.ZERO : delay), event);
    }

    @Override
    public Scheduled triggerEventAt(Instant time, Event event) {
        return triggerEventAt(UUID.randomUUID().toString(), time, event);
    }

    @Override
    public Scheduled triggerEventAt(String key, Instant time, Event event) {
        Names.require("The key", key);
        requireNonNull(time, "time");
        machine.limits().requireRoomToSchedule();
        Object item = entrance.prepareToStore(event);
        return new Schedule(this, key, time, entrance.ask(stored -> new Request.Schedule(key, time, item, stored)));
    }

    private record Schedule(Engine engine, String key, Instant due, CompletableFuture<Void> stored)
            implements Scheduled {
        @Override
        public CompletableFuture<Boolean> cancel() {
            return engine.cancelScheduled(key);
        }
    }

    @Override
    public CompletableFuture<Boolean> cancelScheduled(String key) {
        Names.require("The key", key);
        return entrance.ask(stored -> new Request.Cancel(key, stored));
    }

    @Override
    public <T extends @Nullable Object> CompletableFuture<T> query(Supplier<T> read) {
        requireNonNull(read, "read");
        return entrance.ask(answer -> commands.query(read, answer));
    }

    @Override
    public EngineStatus start(RunMode mode) {
        return runner.start(requireNonNull(mode, "mode"));
    }

    @Override
    public CompletableFuture<EngineStatus> startInBackground(RunMode mode) {
        return runner.startInBackground(requireNonNull(mode, "mode"));
    }

    @Override
    public void register(EventListener listener) {
        add(() -> registry.bind(listener, true));
    }

    @Override
    public void registerListener(EventListener listener) {
        add(() -> registry.bind(listener, false));
    }

    @Override
    public <E extends Event> Registration registerFunction(
            Class<E> type, EventListener owner, ListenerFunction<? super E> function) {
        requireNonNull(type, "type");
        requireNonNull(function, "function");
        Enrolment added = add(() -> registry.add(type, owner, function));
        return () -> remove(() -> registry.removeAdded(added));
    }

    @Override
    public void removeListener(EventListener listener) {
        remove(() -> registry.remove(listener));
    }

    @Override
    public <E extends Event> void removeFunction(
            Class<E> type, EventListener owner, ListenerFunction<? super E> function) {
        remove(() -> Optional.of(registry.remove(type, owner, function)));
    }

    private Enrolment add(Supplier<Enrolment> change) {
        entrance.requireNotUpdating();
        Enrolment enrolment = change.get();
        entrance.send(commands.add(enrolment), WhenFull.WAIT_UNINTERRUPTIBLY);
        return enrolment;
    }

    private void remove(Supplier<Optional<Enrolment>> change) {
        entrance.requireNotUpdating();
        try {
            change.get()
                    .ifPresent(enrolment -> entrance.send(commands.remove(enrolment), WhenFull.WAIT_UNINTERRUPTIBLY));
        } catch (IllegalStateException e) {
            if (!entrance.isClosed()) { // Clean-up code may well run after the engine has closed.
                throw e;
            }
        }
    }

    @Override
    public void unlock(EventListener listener) {
        entrance.send(commands.unlock(listener), WhenFull.WAIT);
    }

    @Override
    public void skip(EventListener listener) {
        entrance.send(commands.skip(listener), WhenFull.WAIT);
    }

    @Override
    public DeadLetters deadLetters() {
        return new DeadLetters() {
            @Override
            public CompletableFuture<List<DeadLetter>> list() {
                return entrance.ask(commands::listDeadLetters);
            }

            @Override
            public CompletableFuture<Void> redeliver(DeadLetter letter) {
                requireNonNull(letter.envelope());
                return entrance.ask(stored -> commands.redeliver(letter, stored));
            }

            @Override
            public CompletableFuture<Void> discard(DeadLetter letter) {
                requireNonNull(letter.envelope());
                return entrance.ask(stored -> commands.discard(letter, stored));
            }
        };
    }

    @Override
    public Envelope current() {
        Envelope current = Replay.current();
        if (current == null && runner.isEngineThread()) {
            current = machine.current();
        }
        if (current == null) {
            throw new IllegalStateException(
                    "current() works only in a handler or update method, on the thread that called it");
        }
        return current;
    }

    @Override
    public int attempt() {
        if (!runner.isEngineThread() || machine.attempt() == 0) {
            throw new IllegalStateException("attempt() works only in a handler, on the thread that called it");
        }
        return machine.attempt();
    }

    @Override
    public EngineStatus status() {
        return machine.lookout().status(runner.isRunning());
    }

    @Override
    public History history() {
        Restorer restorer = machine.restorer();
        if (restorer == null) {
            throw new IllegalStateException(
                    "An engine without a saver keeps no history. Give it one, such as Eddy.create(EventSaver.open(\"memory:\")).");
        }
        return new JournalHistory(machine, restorer, entrance);
    }

    @Override
    public void close() {
        try {
            runner.close();
        } finally {
            removeShutdownHook();
        }
    }

    private void removeShutdownHook() {
        try {
            if (shutdownHook != null) {
                Runtime.getRuntime().removeShutdownHook(shutdownHook);
            }
        } catch (IllegalStateException expected) {
            // The JVM is shutting down.
        }
    }
}
