package io.eddy.core.journal;

import io.eddy.api.Event;
import org.jspecify.annotations.Nullable;

/**
 * An event that is ready to be stored.
 *
 * @param event the event itself, unless it is known only in its stored form
 * @param type its stored name
 * @param version the version of its fields
 * @param data its JSON
 */
public record Encoded(
        @Nullable Event event,
        String type,
        int version,
        @SuppressWarnings("ArrayRecordComponent") byte[] data) {}
