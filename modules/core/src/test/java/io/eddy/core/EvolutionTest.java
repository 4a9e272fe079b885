package io.eddy.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.EddyException;
import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventName;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EvolutionTest extends EngineTest {
    @EventName(value = "order-placed", formerly = "shop.Order", version = 3)
    record Placed(String customer, long cents, int added) implements Event {}

    @EventName(value = "rival", formerly = "io.eddy.core.EvolutionTest$Claimed")
    record Rival() implements Event {}

    record Claimed() implements Event {}

    private static final AtomicBoolean INITIALISED = new AtomicBoolean();

    static final class NotAnEvent {
        static {
            INITIALISED.set(true);
        }

        int field;
    }

    @Test
    void oldNamesAndVersionsReachTodaysClass() {
        disk.add("shop.Order", 1, "{\"name\":\"Ada\",\"euros\":5,\"gone\":true}");
        disk.add("order-placed", 2, "{\"customer\":\"Bo\",\"euros\":6}");
        open(
                true,
                builder -> builder.upcaster(Placed.class, 1, fields -> fields.put("customer", fields.remove("name")))
                        .upcaster(
                                Placed.class,
                                2,
                                fields -> fields.put("cents", ((Number) fields.get("euros")).longValue() * 100)));
        engine.submit(new Placed("Cy", 7, 1));
        assertThat(engine.history().read(1).map(Envelope::event))
                .containsExactly(new Placed("Ada", 500, 0), new Placed("Bo", 600, 0), new Placed("Cy", 7, 1));
        assertThat(disk.events().get(2)).startsWith("order-placed{");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            order-placed | 2 | Add Eddy.builder().upcaster(Placed.class, 2
            order-placed | 4 | Run the newer code
            shop.Missing | 1 | retiredEvent("shop.Missing")
            io.eddy.core.EvolutionTest$NotAnEvent | 1 | no event class answers to that name
            io.eddy.core.EvolutionTest$Claimed | 1 | is claimed by
            """)
    void anEventThatCannotBeReadStopsTheRestoreWithTheWayOut(String type, int version, String message) {
        disk.add(type, version, "{}");
        open(true);
        watch("a", Event.class);
        assertThatThrownBy(() -> run(new Ping(1)))
                .isInstanceOf(EddyException.class)
                .hasMessageContaining(message);
        assertThat(disk.events()).as("what was accepted is not lost").hasSize(2);
        assertThat(INITIALISED).isFalse();
    }

    @Test
    void aRetiredTypeIsPassedOverAndASnapshotDoesNotHideThatItIsUnknown() {
        disk.add("shop.Missing", 1, "{}");
        open(true, builder -> builder.retiredEvent("shop.Missing").snapshotInterval(1));
        Counter counter = register(new Counter());
        run(new Ping(1));
        assertThat(counter.counted).containsExactly(1);
        assertThat(engine.history().read(1)).hasSize(1);
        restart();
        assertThatThrownBy(this::run).hasMessageContaining("shop.Missing");
    }

    @Test
    void anEventThatNobodyNeedsIsNotDecoded() {
        disk.add(Pong.class.getName(), 1, "\"no pong\"");
        open(true);
        run();
        restart();
        register(new Counter());
        assertThat(run().locked()).isEmpty();
    }

    @Test
    void twoClassesCannotClaimOneName() {
        open(true);
        assertThatThrownBy(() -> engine.triggerEvent(new Claimed()))
                .hasMessageContainingAll("EvolutionTest$Claimed and", "EvolutionTest$Rival");
        assertThatThrownBy(() -> engine.triggerEvent(new Rival())).hasMessageContaining("is claimed by");
    }
}
