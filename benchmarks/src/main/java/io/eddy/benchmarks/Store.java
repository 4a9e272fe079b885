package io.eddy.benchmarks;

import java.io.Closeable;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A place that payloads are written to and read from by hand, the way that a careful programmer would. */
interface Store extends Closeable {
    int FLUSH_EVERY = 1000;

    /** Stores orders durably, with one flush. */
    void append(List<Order> orders) throws Exception;

    /** Reads and binds the first so many. */
    void replay(int count, Consumer<Order> action) throws Exception;

    default void fill(int count) throws Exception {
        for (int from = 0; from < count; from += FLUSH_EVERY) {
            append(IntStream.range(from, Math.min(count, from + FLUSH_EVERY))
                    .mapToObj(n -> Order.number(n, Order.KEYS))
                    .toList());
        }
    }
}
