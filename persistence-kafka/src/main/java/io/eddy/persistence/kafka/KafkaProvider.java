package io.eddy.persistence.kafka;

import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Location;
import io.eddy.api.spi.SaverProvider;
import java.util.Set;

/** The saver for {@code kafka://host:9092/topic}. */
public final class KafkaProvider implements SaverProvider {
    public KafkaProvider() {}

    @Override
    public String scheme() {
        return "kafka";
    }

    @Override
    public Set<String> options() {
        return Set.of("partition", "config");
    }

    @Override
    public EventSaver open(Location location) {
        return KafkaSaver.open(Address.of(location), true);
    }

    @Override
    public EventSaver openReadOnly(Location location) {
        return KafkaSaver.open(Address.of(location), false);
    }
}
