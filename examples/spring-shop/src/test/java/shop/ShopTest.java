package shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.eddy.persistence.postgresql.Server;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar, on a real PostgreSQL unless a test says otherwise. */
class ShopTest {
    private static final int PLENTY = 1_000_000;

    @TempDir
    Path folder;

    private String database;

    private Instance onPostgres(List<String> more) throws IOException {
        database = database == null ? Server.shared().newDatabase() : database;
        List<String> properties = new ArrayList<>(more);
        properties.add("eddy.location=datasource");
        properties.add("spring.datasource.url=" + Server.shared().url(database));
        return new Instance(folder, properties);
    }

    private List<String> sql(String query) {
        return Server.shared().sql(database, query);
    }

    private static void stock(Instance shop, int units) throws IOException {
        assertThat(shop.deliver("first", "tea", units).status()).isEqualTo(201);
        shop.awaitFigures("tea", units, 0);
    }

    @Test
    void itRunsWithNothingInstalled() throws IOException {
        try (Instance shop = new Instance(folder, List.of())) {
            stock(shop, 3);

            assertThat(shop.deliver("first", "tea", 3).status()).isEqualTo(409);
            assertThat(shop.order("a", "tea", 2).status()).isEqualTo(201);
            assertThat(shop.order("a", "tea", 2).body()).hasToString("{\"order\":1}");
            assertThat(shop.order("a", "tea", 1).status()).isEqualTo(400);
            assertThat(shop.order("b", "tea", -1).status()).isEqualTo(400);
            assertThat(shop.order("c", "tea", 2).body().get("detail").asString())
                    .isEqualTo("Only 1 are in stock");
            shop.awaitFigures("tea", 1, 2);
        }
    }

    @Test
    void aRequestThatIsRolledBackLeavesNoEvent() throws IOException {
        try (Instance shop = onPostgres(List.of())) {
            stock(shop, 1);

            assertThat(shop.deliver("first", "tea", 10).status()).isEqualTo(409);
            assertThat(shop.deliver("second", "tea", 100).status()).isEqualTo(201);

            shop.awaitFigures("tea", 101, 0);
            assertThat(sql("SELECT data ->> 'quantity' FROM eddy_events ORDER BY seq"))
                    .containsExactly("1", "100");
            assertThat(sql("SELECT quantity FROM delivery ORDER BY 1")).containsExactly("1", "100");
            assertThat(sql("SELECT id FROM eddy_inbox")).isEmpty();
        }
    }

    @Test
    void twoReplicasSurviveAKill() throws Exception {
        try (Instance one = onPostgres(List.of());
                Instance other = onPostgres(List.of())) {
            stock(other, PLENTY);
            // A machine that stalls for a whole lease may have swapped them.
            boolean swapped = other.role().equals("writer");
            Instance victim = swapped ? other : one;
            Instance survivor = swapped ? one : other;
            await().atMost(Duration.ofMinutes(1))
                    .until(() ->
                            victim.role().equals("writer") && survivor.role().equals("standby"));

            try (Buyers buyers = new Buyers(key -> orderAtEither(victim, survivor, key))) {
                buyers.awaitMore(100);
                victim.kill();
                buyers.awaitMore(100);
                buyers.finish();

                assertThat(survivor.role()).isEqualTo("writer");
                requireExactly(buyers.confirmed);
                survivor.awaitFigures("tea", PLENTY - buyers.confirmed.size(), buyers.confirmed.size());
            }
        }
    }

    /** Half of the orders go to the first. One that gets no answer there goes to the second, under the same key. */
    private static Instance.Answer orderAtEither(Instance first, Instance second, String key) throws IOException {
        Instance.Answer answer = key.hashCode() % 2 == 0 ? orderUnlessGone(first, key) : null;
        return answer == null ? second.order(key, "tea", 1) : answer;
    }

    @Test
    @DisabledOnOs(value = OS.WINDOWS, disabledReason = "It has no SIGTERM")
    void sigtermUnderLoadFailsNoAcceptedRequest() throws Exception {
        Map<String, Long> confirmed;
        try (Instance shop = onPostgres(List.of())) {
            stock(shop, PLENTY);
            try (Buyers buyers = new Buyers(key -> orderUnlessGone(shop, key))) {
                buyers.awaitMore(100);
                shop.terminate();
                buyers.finish();
                confirmed = buyers.confirmed;
            }
            assertThat(shop.log()).contains("Graceful shutdown complete").doesNotContain(" ERROR ", "engine is closed");
        }

        requireExactly(confirmed);
        try (Instance next = onPostgres(List.of())) {
            next.awaitFigures("tea", PLENTY - confirmed.size(), confirmed.size());
        }
    }

    /** A connection that fails was not accepted, as long as the journal has no order for it. */
    private static Instance.Answer orderUnlessGone(Instance shop, String key) {
        try {
            return shop.order(key, "tea", 1);
        } catch (IOException e) {
            return null;
        }
    }

    /** The journal holds each order that was confirmed, under a number of its own, and no other. */
    private void requireExactly(Map<String, Long> confirmed) {
        List<Long> numbers = LongStream.rangeClosed(1, confirmed.size()).boxed().toList();
        assertThat(confirmed.values().stream().sorted()).isEqualTo(numbers);
        assertThat(sql("SELECT data ->> 'order' FROM eddy_events WHERE type = 'ordered' ORDER BY seq"))
                .map(Long::valueOf)
                .isEqualTo(numbers);
    }

    @Test
    void oneTraceSpansTheRequestItsCommandItsEventsAndTheWorker() throws IOException {
        String trace = "0123456789abcdef0123456789abcdef";
        try (Collector collector = new Collector();
                Instance shop = onPostgres(collector.properties())) {
            stock(shop, 2);

            shop.send(shop.post("/orders", "tea", 1)
                    .header("Idempotency-Key", "a")
                    .header("traceparent", "00-" + trace + "-0123456789abcdef-01"));
            shop.order("b", "tea", 1);

            shop.awaitFigures("tea", 0, 2);
            String command = "http post /orders > process PlaceOrder in shop.Stock";
            await().atMost(Duration.ofMinutes(1))
                    .untilAsserted(() -> assertThat(collector.pathsOf(trace))
                            .containsExactlyInAnyOrder(
                                    "http post /orders",
                                    command,
                                    command + " > process Ordered in shop.Sales",
                                    command + " > process Ordered in shop.Shipping",
                                    command + " > process Ordered in shop.Shipping > process Shipped in shop.Sales"));
            assertThat(shop.log().lines().filter(line -> line.contains(trace)))
                    .singleElement()
                    .asString()
                    .endsWith("Shipping order 1");
        }
    }
}
