package io.eddy.benchmarks;

import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.Key;
import io.eddy.api.KeyTable;
import io.eddy.api.Update;
import io.eddy.core.Eddy;
import java.io.IOException;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Opening a store, reading all of it into a table, and closing it. Eddy's snapshots are off. */
@State(Scope.Benchmark)
@Warmup(iterations = 3, time = 1)
public class Replay extends Measured {
    private static final int EVENTS = 500_000;

    @Param({
        "eddy-json",
        "hand-json",
        "loan-json",
        "eddy-sqlite",
        "hand-sqlite",
        "peer-axon",
        "eddy-chronicle",
        "hand-chronicle",
        "eddy-kafka",
        "hand-kafka"
    })
    public String contender;

    private final int events = Sizes.of(EVENTS);
    private Site site;

    /** It has the shape of a line of the loan log. */
    record Activity(
            @Key String application,
            @Update String activity,
            String transition,
            String resource,
            @Update OffsetDateTime time)
            implements Event {
        private static final OffsetDateTime START = OffsetDateTime.parse("2011-10-01T00:00:00.123+02:00");

        static Activity number(int n) {
            return new Activity(
                    Integer.toString(170_000 + n / 20),
                    "W_Completeren aanvraag",
                    "COMPLETE",
                    "10" + n % 70,
                    START.plusSeconds(n));
        }
    }

    static final class Applications implements EventListener {
        record Row(String activity, OffsetDateTime time) {}

        @KeyTable("application")
        final Map<String, Row> rows = new HashMap<>();
    }

    @Setup
    public void fill() throws Exception {
        site = new Site(contender.substring("eddy-".length()));
        if (isEddy()) {
            site.fill(
                    Eddy.builder().snapshotInterval(0),
                    List.of(),
                    events,
                    n -> contender.startsWith("loan") ? Activity.number(n) : Order.number(n, Order.KEYS));
            return;
        }
        try (Store store = site.openStore()) {
            store.fill(events);
        }
    }

    private boolean isEddy() {
        return contender.startsWith("eddy") || contender.startsWith("loan");
    }

    @Benchmark
    @OperationsPerInvocation(EVENTS)
    public void all() throws Exception {
        Orders orders = new Orders("orders");
        Applications applications = new Applications();
        if (isEddy()) {
            site.restore(
                    Eddy.builder().snapshotInterval(0), List.of(contender.startsWith("loan") ? applications : orders));
        } else {
            try (Store store = site.openStore()) {
                store.replay(events, orders::updateByHand);
            }
        }
        Sizes.requireCount(events, orders.count + 20L * applications.rows.size());
    }

    @TearDown
    public void close() throws IOException {
        site.close();
    }
}
