package io.eddy.core.memory;

import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Location;
import io.eddy.api.spi.SaverProvider;

/** The saver for {@code memory:}. */
public final class MemoryProvider implements SaverProvider {
    public MemoryProvider() {}

    /** Whether this saver's events never leave the JVM. */
    public static boolean isMemory(EventSaver saver) {
        return saver instanceof MemorySaver;
    }

    @Override
    public String scheme() {
        return "memory";
    }

    @Override
    public EventSaver open(Location location) {
        if (!location.target().isEmpty()) {
            throw new IllegalArgumentException(
                    "A journal in memory has no name, because it cannot be opened again. Write just memory:");
        }
        return new MemorySaver();
    }

    @Override
    public EventSaver openReadOnly(Location location) {
        throw new IllegalArgumentException("A journal in memory can be read only through the saver that made it");
    }
}
