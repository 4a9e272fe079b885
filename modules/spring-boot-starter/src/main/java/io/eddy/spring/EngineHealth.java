package io.eddy.spring;

import io.eddy.api.EngineStatus;
import io.eddy.api.EventEngine;
import io.eddy.api.ReplicaStatus;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/**
 * Up while the engine runs, as the writer or as a standby that follows. A locked listener only shows in the details: it needs a
 * person, and the application still serves.
 */
final class EngineHealth implements HealthIndicator {
    private final EventEngine engine;
    private final EngineLifecycle lifecycle;

    EngineHealth(EventEngine engine, EngineLifecycle lifecycle) {
        this.engine = engine;
        this.lifecycle = lifecycle;
    }

    @Override
    public Health health() {
        EngineStatus status = engine.status();
        Optional<ReplicaStatus> replica = engine.replicaStatus();
        boolean up = status.running() && replica.map(ReplicaStatus::following).orElse(true);
        Health.Builder health = (up ? Health.up() : Health.down())
                .withDetail("role", engine.role().name().toLowerCase(Locale.ROOT))
                .withDetail("lastSequence", status.lastSequence())
                .withDetail("deadLetters", status.deadLetters())
                .withDetail("locked", lockedIn(status));
        replica.ifPresent(it -> health.withDetail("behind", it.behind()));
        lifecycle
                .failure()
                .map(Throwable::getMessage)
                .or(() -> replica.flatMap(ReplicaStatus::problem))
                .or(() -> status.running() ? Optional.empty() : Optional.of("The engine is not running"))
                .ifPresent(problem -> health.withDetail("problem", problem));
        return health.build();
    }

    private static Map<String, String> lockedIn(EngineStatus status) {
        Map<String, String> errors = new LinkedHashMap<>();
        status.locked().forEach(each -> errors.put(each.id(), each.lastError().orElse("")));
        return errors;
    }
}
