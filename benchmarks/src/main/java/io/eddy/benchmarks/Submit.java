package io.eddy.benchmarks;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;

import io.eddy.api.EventEngine;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import java.io.IOException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/** Threads that each wait for their own event to reach the device, on the JSON saver. */
@State(Scope.Benchmark)
public class Submit extends Measured {
    private final Order order = Order.number(1, 1);
    private Site site;
    private EventEngine engine;

    @Setup
    public void open() throws Exception {
        site = new Site("json");
        engine = Eddy.create(EventSaver.open(site.location()));
        engine.register(new Append.Counter());
        var unused = engine.startInBackground(RUN_TIL_KILL_EVENT);
    }

    @Benchmark
    public long oneThread() {
        return engine.submit(order).join();
    }

    @Benchmark
    @Threads(64)
    public long manyThreads() {
        return engine.submit(order).join();
    }

    @TearDown
    public void close() throws IOException {
        engine.close();
        site.close();
    }
}
