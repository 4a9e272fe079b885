package io.eddy.benchmarks;

import io.eddy.api.Event;
import io.eddy.api.EventName;
import io.eddy.api.Key;
import io.eddy.api.Update;
import java.util.stream.IntStream;

/** The event of the benchmarks with a table. */
@EventName("order")
public record Order(
        @Key int id, @Update String customer, @Update long amount) implements Event {
    static final int KEYS = 10_000;

    private static final String[] CUSTOMERS =
            IntStream.range(0, 100).mapToObj(n -> "customer-" + n).toArray(String[]::new);

    static Order number(int n, int keys) {
        return new Order(n % keys, CUSTOMERS[n % CUSTOMERS.length], n);
    }
}
