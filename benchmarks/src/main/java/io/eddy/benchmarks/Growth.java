package io.eddy.benchmarks;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;

import io.eddy.api.EventEngine;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Storing and delivering a job on the JSON saver, and the heap that is then in use, as the job grows tenfold. */
@State(Scope.Benchmark)
@Warmup(iterations = 2, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 2, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class Growth extends Measured {
    /** Events, keys and listeners. Every listener keeps every key. */
    @Param({"200000x5000x2", "2000000x5000x2", "200000x50000x2", "200000x5000x20"})
    public String job;

    private Site site;
    private EventEngine engine;

    @State(Scope.Thread)
    @AuxCounters(AuxCounters.Type.EVENTS)
    public static class Heap {
        public double megabytes;

        /** It runs before the engine is closed, because this state depends on that one. */
        @TearDown(Level.Invocation)
        public void measure(Growth growth) {
            System.gc();
            megabytes = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1e6;
        }
    }

    @Setup(Level.Invocation)
    public void open() throws Exception {
        site = new Site("json");
        engine = Eddy.create(EventSaver.open(site.location()));
    }

    @Benchmark
    public void job(Heap heap) {
        int[] sizes = Stream.of(job.split("x")).mapToInt(Integer::parseInt).toArray();
        List<Orders> listeners = IntStream.range(0, sizes[2])
                .mapToObj(n -> new Orders("orders " + n))
                .toList();
        listeners.forEach(engine::register);
        var unused = engine.startInBackground(RUN_TIL_KILL_EVENT);
        IntStream.range(0, Sizes.of(sizes[0])).forEach(n -> engine.triggerEvent(Order.number(n, sizes[1])));
        listeners.forEach(orders -> Sizes.requireCount(
                Sizes.of(sizes[0]), engine.query(() -> orders.count).join()));
    }

    @TearDown(Level.Invocation)
    public void close() throws IOException {
        engine.close();
        site.close();
    }
}
