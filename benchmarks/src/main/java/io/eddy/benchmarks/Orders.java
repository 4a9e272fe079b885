package io.eddy.benchmarks;

import io.eddy.api.EventListener;
import io.eddy.api.KeyTable;
import io.eddy.api.State;
import io.eddy.api.Update;
import java.util.HashMap;
import java.util.Map;

/** A table and a count, kept by Eddy or by hand. */
final class Orders implements EventListener {
    record Row(String customer, long amount) {}

    @KeyTable("id")
    final Map<Integer, Row> rows = new HashMap<>();

    @State
    long count;

    private final String id;

    Orders(String id) {
        this.id = id;
    }

    @Update
    void count(Order order) {
        count++;
    }

    void updateByHand(Order order) {
        rows.put(order.id(), new Row(order.customer(), order.amount()));
        count++;
    }

    @Override
    public String listenerId() {
        return id;
    }
}
