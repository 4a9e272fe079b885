package io.eddy.api.spi;

import org.jspecify.annotations.Nullable;

/**
 * A change to the engine's own records, such as a listener's progress or a scheduled event. The newest note of a kind
 * and key holds. A saver stores notes without looking into them.
 *
 * @param kind what the note is about
 * @param key which one of that kind
 * @param value a JSON object on one line, or null to remove the record
 */
public record Note(String kind, String key, @Nullable String value) {}
