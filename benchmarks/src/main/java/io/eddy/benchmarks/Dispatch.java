package io.eddy.benchmarks;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/** From the producer's call to the handler, with no saver. A burst is over when its last event has been handled. */
@OperationsPerInvocation(Dispatch.BURST)
public class Dispatch extends Measured {
    static final int BURST = 500_000;

    @State(Scope.Benchmark)
    public abstract static class Running {
        private final AtomicLong sent = new AtomicLong();
        private Tick[] ticks;
        private Sink sink;
        private Bus bus;

        abstract String contender();

        @Setup
        public void start() {
            sink = new Sink();
            bus = Bus.of(contender(), sink);
            ageHeap();
            ticks = LongStream.range(0, 1024)
                    .mapToObj(value -> new Tick(value, null))
                    .toArray(Tick[]::new);
        }

        void burst() throws InterruptedException {
            Consumer<Tick> in = bus.in();
            Tick[] reused = ticks;
            int events = Sizes.of(BURST);
            for (int i = 1; i < events; i++) {
                in.accept(reused[i & 1023]);
            }
            CountDownLatch handled = new CountDownLatch(1);
            in.accept(new Tick(0, handled));
            sent.addAndGet(events);
            handled.await();
        }

        @TearDown(Level.Trial)
        public void stop() {
            bus.stop().run();
            Sizes.requireCount(sent.get(), sink.count);
        }
    }

    public static class One extends Running {
        @Param({
            "eddy",
            "eddy-1000-listeners",
            "jctools",
            "disruptor-blocking",
            "disruptor-sleeping",
            "disruptor-yielding",
            "disruptor-spinning",
            "single-sleeping",
            "single-yielding",
            "guava",
            "greenrobot"
        })
        public String contender;

        @Override
        String contender() {
            return contender;
        }
    }

    public static class Four extends Running {
        @Param({
            "eddy",
            "jctools",
            "disruptor-blocking",
            "disruptor-sleeping",
            "disruptor-yielding",
            "disruptor-spinning"
        })
        public String contender;

        @Override
        String contender() {
            return contender;
        }
    }

    @Benchmark
    public void oneProducer(One running) throws InterruptedException {
        running.burst();
    }

    @Benchmark
    @Threads(4)
    public void fourProducers(Four running) throws InterruptedException {
        running.burst();
    }
}
