package io.eddy.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.eddy.api.Event;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.api.spi.Codec;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Compares, and says readably what differs. */
final class Differences {
    private Differences() {}

    static void requireValue(String what, @Nullable Object expected, @Nullable Object actual) {
        if (!Objects.deepEquals(expected, actual)) {
            boolean alike = String.valueOf(expected).equals(String.valueOf(actual));
            throw new AssertionError("%s differs.%n  expected: %s%n  actual:   %s"
                    .formatted(what, show(expected, alike), show(actual, alike)));
        }
    }

    private static String show(@Nullable Object value, boolean withClass) {
        String wrapped = Arrays.deepToString(new Object[] {value});
        return wrapped.substring(1, wrapped.length() - 1)
                + (withClass && value != null ? " (" + value.getClass().getName() + ")" : "");
    }

    /** Events are the same if they are equal, or would be stored alike. */
    static void requireEvents(List<Event> expected, List<Event> actual, Codec codec) {
        int same = 0;
        while (same < Math.min(expected.size(), actual.size()) && isSame(expected.get(same), actual.get(same), codec)) {
            same++;
        }
        if (same < Math.max(expected.size(), actual.size())) {
            throw new AssertionError("The triggered events differ.%nExpected:%s%nActual:%s"
                    .formatted(list(expected, same, codec), list(actual, same, codec)));
        }
    }

    private static boolean isSame(Event expected, Event actual, Codec codec) {
        if (expected instanceof EventUndone one && actual instanceof EventUndone other) {
            return one.sequence() == other.sequence() && isSame(one.event(), other.event(), codec);
        }
        if (expected instanceof EventRedone one && actual instanceof EventRedone other) {
            return one.sequence() == other.sequence() && isSame(one.event(), other.event(), codec);
        }
        return expected.equals(actual)
                || (expected.getClass() == actual.getClass()
                        && Arrays.equals(codec.encode(expected), codec.encode(actual)));
    }

    private static String list(List<Event> events, int marked, Codec codec) {
        StringBuilder lines = new StringBuilder(events.isEmpty() ? " none" : "");
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            String text = event instanceof Record
                    ? event.toString()
                    : event.getClass().getSimpleName() + new String(codec.encode(event), UTF_8);
            lines.append("%n%s %d. %s".formatted(i == marked ? ">" : " ", i + 1, text));
        }
        return lines.toString();
    }
}
