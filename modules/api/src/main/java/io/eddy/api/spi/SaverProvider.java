package io.eddy.api.spi;

import java.util.Set;

/** The service through which {@link EventSaver#open} finds a back end. */
public interface SaverProvider {
    /** The part of a location before the colon, in lower case. */
    String scheme();

    /** The options that a location may carry. Any other is refused before the provider is asked to open it. */
    default Set<String> options() {
        return Set.of("durability");
    }

    /** Claims the journal for writing, and creates it if need be. A second writer is refused at once. */
    EventSaver open(Location location);

    /** Opens a journal that exists, without creating or changing anything. */
    EventSaver openReadOnly(Location location);
}
