package io.eddy.api;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns the stored fields of one {@linkplain EventName#version() version} of an event into those of the next. */
@FunctionalInterface
public interface Upcaster {
    /**
     * Changes the fields in place. It may run on any thread, and must give the same result every time.
     *
     * @param fields JSON as JDK types: {@code Map}, {@code List}, {@code String}, {@code Boolean}, {@code Number} or
     *     null
     */
    void upcast(Map<String, @Nullable Object> fields);
}
