package io.eddy.benchmarks;

import io.eddy.core.Eddy;
import java.io.IOException;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * Restarts with the same 10,000 rows of state and ever more history, in a heap of 256 MB. Each fork fills its own journal,
 * and how much of that lies after the last snapshot is chance, so forks differ more than iterations do.
 */
@State(Scope.Benchmark)
@Fork(value = 6, jvmArgs = "-Xmx256m")
public class Restart extends Measured {
    @Param({"json", "sqlite", "chronicle"})
    public String backEnd;

    @Param({"1000000", "10000000"})
    public int events;

    private Site site;

    @Setup
    public void fill() throws Exception {
        site = new Site(backEnd);
        site.fill(Eddy.builder(), List.of(new Orders("orders")), Sizes.of(events), n -> Order.number(n, Order.KEYS));
    }

    @Benchmark
    public void restart() {
        Orders orders = new Orders("orders");
        site.restore(Eddy.builder(), List.of(orders));
        Sizes.requireCount(Sizes.of(events), orders.count);
    }

    @TearDown
    public void close() throws IOException {
        site.close();
    }
}
