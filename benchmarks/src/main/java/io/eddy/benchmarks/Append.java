package io.eddy.benchmarks;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.Listener;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Events that are stored under {@code sync} and, by Eddy, delivered too. */
@State(Scope.Benchmark)
@Warmup(iterations = 5, time = 1)
public class Append extends Measured {
    private static final int BURST = 100_000;

    @Param({
        "eddy-json",
        "hand-json",
        "eddy-sqlite",
        "hand-sqlite",
        "peer-axon",
        "eddy-chronicle",
        "hand-chronicle",
        "eddy-kafka",
        "hand-kafka"
    })
    public String contender;

    private final Counter counter = new Counter();
    private Site site;
    private @Nullable Store store;
    private @Nullable EventEngine engine;

    static final class Counter implements EventListener {
        long count;

        @Listener
        void on(Order order) {
            count++;
        }
    }

    @Setup
    public void open() throws Exception {
        site = new Site(contender.substring("eddy-".length()));
        if (contender.startsWith("eddy")) {
            engine = Eddy.create(EventSaver.open(site.location()));
            engine.register(counter);
            var unused = engine.startInBackground(RUN_TIL_KILL_EVENT);
        } else {
            store = site.openStore();
        }
    }

    @Benchmark
    @OperationsPerInvocation(BURST)
    public void burst() throws Exception {
        int events = Sizes.of(BURST);
        if (engine == null) {
            requireNonNull(store).fill(events);
            return;
        }
        long before = counter.count;
        for (int n = 0; n < events; n++) {
            engine.triggerEvent(Order.number(n, Order.KEYS));
        }
        Sizes.requireCount(before + events, engine.query(() -> counter.count).join());
    }

    @TearDown
    public void close() throws Exception {
        requireNonNullElse(engine, store).close();
        site.close();
    }
}
