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

/** Opening a store, reading all of it into a table, and closing it. Eddy's table is new each time, so no snapshot fits. */
@State(Scope.Benchmark)
@Warmup(iterations = 4, time = 1)
public class Replay extends Measured {
    private static final int EVENTS = 1_000_000;

    /** Axon takes a minute to store that many, so it reads a quarter of them four times. */
    private static final int AXON_PASSES = 4;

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
    private int round;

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

        private final String id;

        Applications(String id) {
            this.id = id;
        }

        @Override
        public String listenerId() {
            return id;
        }
    }

    @Setup
    public void fill() throws Exception {
        site = new Site(contender.substring("eddy-".length()));
        if (isEddy()) {
            site.fill(
                    Eddy.builder(),
                    List.of(),
                    events,
                    n -> contender.startsWith("loan") ? Activity.number(n) : Order.number(n, Order.KEYS));
            return;
        }
        try (Store store = site.openStore()) {
            store.fill(events / passes());
        }
    }

    private int passes() {
        return contender.equals("peer-axon") ? AXON_PASSES : 1;
    }

    private boolean isEddy() {
        return contender.startsWith("eddy") || contender.startsWith("loan");
    }

    @Benchmark
    @OperationsPerInvocation(EVENTS)
    public void all() throws Exception {
        String previous = "table " + round++;
        Orders orders = new Orders("table " + round);
        Applications applications = new Applications(orders.listenerId());
        if (isEddy()) {
            site.restore(
                    Eddy.builder().retiredListener(previous),
                    List.of(contender.startsWith("loan") ? applications : orders));
        } else {
            try (Store store = site.openStore()) {
                for (int pass = 0; pass < passes(); pass++) {
                    store.replay(events / passes(), orders::updateByHand);
                }
            }
        }
        Sizes.requireCount(events, orders.count + 20L * applications.rows.size());
    }

    @TearDown
    public void close() throws IOException {
        site.close();
    }
}
