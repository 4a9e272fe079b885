package io.eddy.benchmarks;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;

import com.google.common.eventbus.AsyncEventBus;
import com.lmax.disruptor.BlockingWaitStrategy;
import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.SleepingWaitStrategy;
import com.lmax.disruptor.WaitStrategy;
import com.lmax.disruptor.YieldingWaitStrategy;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.Listener;
import io.eddy.core.Eddy;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.greenrobot.eventbus.EventBus;
import org.jspecify.annotations.Nullable;

/** A contender: it takes ticks from any thread, and gives them to a sink on a thread of its own. */
record Bus(Consumer<Tick> in, Runnable stop) {
    static Bus of(String contender, Sink sink) {
        return switch (contender) {
            case "eddy" -> eddy(Eddy.create(), sink);
            case "eddy-spinning" -> eddy(Eddy.builder().spinning(true).build(), sink);
            case "eddy-1000-listeners" -> eddy(withBystanders(Eddy.create()), sink);
            case "jctools" -> {
                BareQueue<Tick> queue = new BareQueue<>(sink::on);
                yield new Bus(queue::put, queue::close);
            }
            case "disruptor-blocking" -> disruptor(new BlockingWaitStrategy(), sink);
            case "disruptor-sleeping" -> disruptor(new SleepingWaitStrategy(), sink);
            case "disruptor-yielding" -> disruptor(new YieldingWaitStrategy(), sink);
            case "disruptor-spinning" -> disruptor(new BusySpinWaitStrategy(), sink);
            case "single-sleeping" -> singleProducer(new SleepingWaitStrategy(), sink);
            case "single-yielding" -> singleProducer(new YieldingWaitStrategy(), sink);
            case "guava" -> guava(sink);
            case "greenrobot" -> greenrobot(sink);
            default -> throw new IllegalArgumentException("There is no contender " + contender);
        };
    }

    private static Bus eddy(EventEngine engine, Sink sink) {
        engine.register(sink);
        var unused = engine.startInBackground(RUN_TIL_KILL_EVENT);
        return new Bus(engine::triggerEvent, engine::close);
    }

    record Other() implements Event {}

    static final class Bystander implements EventListener {
        @Listener
        void on(Other other) {}
    }

    private static EventEngine withBystanders(EventEngine engine) {
        Stream.generate(Bystander::new).limit(1000).forEach(engine::register);
        return engine;
    }

    private static final class Slot {
        Tick tick = new Tick(0, null);
        long value;

        @Nullable
        CountDownLatch last;
    }

    private static Bus disruptor(WaitStrategy waiting, Sink sink) {
        var disruptor =
                new Disruptor<>(Slot::new, Sizes.RING, DaemonThreadFactory.INSTANCE, ProducerType.MULTI, waiting);
        disruptor.handleEventsWith((slot, sequence, endOfBatch) -> sink.on(slot.tick));
        RingBuffer<Slot> ring = disruptor.start();
        return new Bus(
                tick -> {
                    long sequence = ring.next();
                    ring.get(sequence).tick = tick;
                    ring.publish(sequence);
                },
                disruptor::halt);
    }

    /** Disruptor at its very best: one producer, and values in mutable slots. */
    private static Bus singleProducer(WaitStrategy waiting, Sink sink) {
        var disruptor =
                new Disruptor<>(Slot::new, Sizes.RING, DaemonThreadFactory.INSTANCE, ProducerType.SINGLE, waiting);
        disruptor.handleEventsWith((slot, sequence, endOfBatch) -> sink.handle(slot.value, slot.last));
        RingBuffer<Slot> ring = disruptor.start();
        return new Bus(
                tick -> {
                    long sequence = ring.next();
                    Slot slot = ring.get(sequence);
                    slot.value = tick.value();
                    slot.last = tick.last();
                    ring.publish(sequence);
                },
                disruptor::halt);
    }

    private static Bus guava(Sink sink) {
        ExecutorService thread = Executors.newSingleThreadExecutor();
        AsyncEventBus bus = new AsyncEventBus(thread);
        bus.register(sink);
        return new Bus(bus::post, thread::shutdown);
    }

    /** Outside Android it takes every thread for the main one, so background mode hands each event over. */
    private static Bus greenrobot(Sink sink) {
        ExecutorService thread = Executors.newSingleThreadExecutor();
        EventBus bus = EventBus.builder()
                .executorService(thread)
                .eventInheritance(false)
                .build();
        bus.register(sink);
        return new Bus(bus::post, thread::shutdown);
    }
}
