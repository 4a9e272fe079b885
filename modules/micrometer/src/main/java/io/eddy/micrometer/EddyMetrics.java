package io.eddy.micrometer;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.stream.Collectors.toSet;

import io.eddy.api.EngineStatus;
import io.eddy.api.EventEngine;
import io.eddy.api.ListenerStatus;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Meters that read {@link EventEngine#status()} when they are sampled, so they cost the engine nothing. A listener that is
 * added or removed gains or loses its meters when {@code eddy.listeners} is next sampled. Any thread may use this.
 */
public final class EddyMetrics implements MeterBinder {
    private final EventEngine engine;
    private final Tags tags;

    /** Meters without tags of their own. */
    public EddyMetrics(EventEngine engine) {
        this(engine, Tags.empty());
    }

    /** Meters with tags, which tell the engines of one registry apart. */
    public EddyMetrics(EventEngine engine, Iterable<Tag> tags) {
        this.engine = requireNonNull(engine, "engine");
        this.tags = Tags.of(tags);
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        EngineStatus start = engine.status();
        FunctionCounter.builder(
                        "eddy.events.accepted", engine, it -> it.status().lastSequence() - start.lastSequence())
                .description("Events that have been given a sequence")
                .tags(tags)
                .register(registry);
        FunctionCounter.builder(
                        "eddy.events.delivered", engine, it -> it.status().delivered() - start.delivered())
                .description("Events that every live listener has had")
                .tags(tags)
                .register(registry);
        FunctionTimer.builder(
                        "eddy.flush",
                        engine,
                        it -> it.status().batches(),
                        it -> it.status().storingTime().toNanos(),
                        NANOSECONDS)
                .description("Writing and flushing a batch")
                .tags(tags)
                .register(registry);
        gauge(
                registry,
                "eddy.ring.fill",
                "The share of the ring that is in use",
                tags,
                () -> engine.status().queued() / (double) start.ringSize());
        gauge(
                registry,
                "eddy.scheduled",
                "Events that have yet to fire",
                tags,
                () -> engine.status().scheduled());
        gauge(
                registry,
                "eddy.dead.letters",
                "Events that listeners skipped",
                tags,
                () -> engine.status().deadLetters());
        Listeners listeners = new Listeners(registry);
        gauge(registry, "eddy.listeners", "Registered listeners", tags, listeners::follow);
        listeners.follow();
    }

    private static Meter gauge(
            MeterRegistry registry, String name, String description, Tags tags, Supplier<Number> value) {
        return Gauge.builder(name, value).description(description).tags(tags).register(registry);
    }

    /** The meters of each listener in one registry. */
    private final class Listeners {
        private final MeterRegistry registry;
        private final Map<String, List<Meter>> meters = new HashMap<>();

        Listeners(MeterRegistry registry) {
            this.registry = registry;
        }

        /** Returns how many listeners there are. */
        synchronized int follow() {
            List<ListenerStatus> all = engine.status().listeners();
            Set<String> ids = all.stream().map(ListenerStatus::id).collect(toSet());
            meters.forEach(
                    (id, own) -> own.stream().filter(meter -> !ids.contains(id)).forEach(registry::remove));
            meters.keySet().retainAll(ids);
            ids.forEach(id -> meters.computeIfAbsent(id, this::register));
            return all.size();
        }

        private List<Meter> register(String id) {
            Tags own = tags.and("listener", id);
            List<Meter> created = new ArrayList<>();
            created.add(gauge(
                    registry,
                    "eddy.listener.lag",
                    "Sequences beyond its position",
                    own,
                    () -> withId(id).mapToLong(ListenerStatus::lag).max().orElse(0)));
            for (ListenerStatus.State state : ListenerStatus.State.values()) {
                created.add(gauge(
                        registry,
                        "eddy.listener.state",
                        "1 while it is in this state",
                        own.and("state", state.name().toLowerCase(Locale.ROOT)),
                        () -> withId(id)
                                .filter(listener -> listener.state() == state)
                                .count()));
            }
            return created;
        }

        private Stream<ListenerStatus> withId(String id) {
            return engine.status().listeners().stream()
                    .filter(listener -> listener.id().equals(id));
        }
    }
}
