package io.eddy.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.eddy.api.ApplicationExit;
import io.eddy.api.EddyException;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.Listener;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.spring.Apps.Ordered;
import io.eddy.spring.Apps.Totals;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.reflect.Proxy;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.availability.ApplicationAvailability;
import org.springframework.boot.availability.ApplicationAvailabilityBean;
import org.springframework.boot.availability.AvailabilityChangeEvent;
import org.springframework.boot.availability.LivenessState;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.transaction.support.TransactionTemplate;

class HealthTest {
    static class Broken implements EventListener {
        @Listener
        EventProcessingResult on(Ordered event) {
            return EventProcessingResult.withError("No stock");
        }
    }

    private static Health healthOf(ApplicationContext context) {
        return context.getBean("eddyHealthIndicator", HealthIndicator.class).health();
    }

    @Test
    void aLockedListenerShowsInTheDetailsAndAnExitIsDown() {
        Apps.inMemory().withBean(Broken.class).run(context -> {
            EventEngine engine = context.getBean(EventEngine.class);
            engine.triggerEvent(new Ordered("a", 1));
            engine.query(() -> 0).join();

            assertThat(healthOf(context).getStatus()).isEqualTo(Status.UP);
            assertThat(healthOf(context).getDetails())
                    .containsEntry("locked", Map.of(Broken.class.getName(), "No stock"));

            engine.triggerEvent(new ApplicationExit());
            Apps.eventually(() -> assertThat(healthOf(context).getStatus()).isEqualTo(Status.DOWN));
        });
    }

    @Test
    void anEngineThatHasFailedIsDownAndNoLongerLive() {
        EventSaver real = EventSaver.open("memory:");
        EventSaver full = (EventSaver) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {EventSaver.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("append")
                            && !((Batch) arguments[0]).events().isEmpty()) {
                        throw new EddyException("The disk is full");
                    }
                    return method.invoke(real, arguments);
                });
        Apps.bare()
                .withBean(EventSaver.class, () -> full)
                .withBean(ApplicationAvailabilityBean.class)
                .run(context -> {
                    context.getBean(EventEngine.class).triggerEvent(new Ordered("a", 1));

                    Apps.eventually(() -> assertThat(context.getBean(ApplicationAvailability.class)
                                    .getLastChangeEvent(LivenessState.class))
                            .extracting(AvailabilityChangeEvent::getState)
                            .isEqualTo(LivenessState.BROKEN));
                    assertThat(healthOf(context).getStatus()).isEqualTo(Status.DOWN);
                    assertThat(healthOf(context).getDetails().get("problem"))
                            .asString()
                            .contains("The disk is full");
                });
    }

    @Test
    void aStandbyIsUpAndItsTransactionsReachTheWriter() {
        ApplicationContextRunner replica = Apps.onPostgres().withBean(Totals.class);
        replica.run(writer -> {
            Apps.eventually(() -> assertThat(healthOf(writer).getDetails()).containsEntry("role", "writer"));
            replica.run(standby -> {
                standby.getBean(TransactionTemplate.class)
                        .executeWithoutResult(status ->
                                standby.getBean(TransactionalEvents.class).trigger(new Ordered("a", 1)));

                Apps.eventually(() -> assertThat(standby.getBean(EventEngine.class)
                                .read(standby.getBean(Totals.class)::cents)
                                .join())
                        .containsKey("a"));
                assertThat(healthOf(standby).getStatus()).isEqualTo(Status.UP);
                assertThat(healthOf(standby).getDetails()).containsEntry("role", "standby");
            });
        });
    }

    @Test
    void theMetersKnowTheListenersFromTheStart() {
        Apps.inMemory()
                .withBean(SimpleMeterRegistry.class)
                .withBean(Totals.class)
                .run(context -> {
                    MeterRegistry registry = context.getBean(MeterRegistry.class);
                    context.getBean(EventEngine.class)
                            .submit(new Ordered("a", 1))
                            .join();

                    assertThat(registry.get("eddy.events.accepted")
                                    .functionCounter()
                                    .count())
                            .isEqualTo(1);
                    assertThat(registry.find("eddy.listener.lag")
                                    .tag("listener", Totals.class.getName())
                                    .gauge())
                            .isNotNull();
                });
    }

    static class Interrupting implements EventListener {
        @Listener
        void on(Ordered event) {
            Thread.currentThread().interrupt();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEngineWhoseRunHasEndedIsNoLongerLiveEvenIfBootWasStillStarting(boolean exit) {
        Apps.inMemory()
                .withBean(Interrupting.class)
                .withBean(ApplicationAvailabilityBean.class)
                .run(context -> {
                    ApplicationAvailability availability = context.getBean(ApplicationAvailability.class);
                    context.getBean(EventEngine.class).triggerEvent(exit ? new ApplicationExit() : new Ordered("a", 1));
                    Apps.eventually(() -> assertThat(availability.getState(LivenessState.class))
                            .isEqualTo(LivenessState.BROKEN));

                    // The last steps of Boot's start.
                    AvailabilityChangeEvent.publish(context, LivenessState.CORRECT);
                    context.publishEvent(
                            new ApplicationReadyEvent(new SpringApplication(), new String[0], context, null));
                    assertThat(availability.getLivenessState()).isEqualTo(LivenessState.BROKEN);
                });
    }
}
