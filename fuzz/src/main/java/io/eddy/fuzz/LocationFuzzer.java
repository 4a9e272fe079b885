package io.eddy.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.Location;

/** Any text is a location with a path, or is refused with a reason. Nothing is opened. */
public final class LocationFuzzer {
    private LocationFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) {
        try {
            Location.parse(new String(input, UTF_8)).path();
        } catch (IllegalArgumentException e) {
            requireNonNull(e.getMessage());
        }
    }
}
