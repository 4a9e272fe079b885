package io.eddy.micrometer;

import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

class EddyMetricsTest {
    record Ping() implements Event {}

    record Named(String listenerId) implements EventListener {}

    @Test
    void theMetersFollowTheEngineAndItsListeners() {
        var registry = new SimpleMeterRegistry();
        try (EventEngine engine =
                Eddy.builder().saver(EventSaver.open("memory:")).ringSize(8).build()) {
            new EddyMetrics(engine, Tags.of("engine", "shop")).bindTo(registry);
            Named mailer = new Named("mailer");
            engine.registerFunction(Ping.class, mailer, ping -> withError("down"));
            engine.triggerEvent(new Ping());
            engine.triggerEvent(new Ping());
            assertThat(registry.get("eddy.ring.fill")
                            .tag("engine", "shop")
                            .gauge()
                            .value())
                    .isEqualTo(0.25);

            engine.start(RUN_TIL_RETURNS);
            assertThat(registry.get("eddy.events.delivered").functionCounter().count())
                    .isEqualTo(2);
            assertThat(registry.get("eddy.flush").functionTimer().totalTime(NANOSECONDS))
                    .isPositive();
            assertThat(registry.get("eddy.listeners").gauge().value()).isEqualTo(1);
            assertThat(registry.get("eddy.listener.lag")
                            .tag("listener", "mailer")
                            .gauge()
                            .value())
                    .isEqualTo(2);
            assertThat(registry.get("eddy.listener.state")
                            .tag("state", "locked")
                            .gauge()
                            .value())
                    .isEqualTo(1);
            assertThat(registry.get("eddy.listener.state")
                            .tag("state", "live")
                            .gauge()
                            .value())
                    .isZero();

            engine.removeListener(mailer);
            assertThat(registry.get("eddy.listeners").gauge().value()).isZero();
            assertThat(registry.find("eddy.listener.lag").meters()).isEmpty();
        }
    }
}
