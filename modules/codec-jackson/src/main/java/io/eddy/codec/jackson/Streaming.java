package io.eddy.codec.jackson;

import java.io.ByteArrayInputStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.MappingIterator;
import tools.jackson.databind.ObjectReader;

/**
 * Reads events of one class through one parser, since setting a parser up costs more than a small event does. One thread
 * at a time may use it.
 */
final class Streaming {
    private final Feed feed = new Feed();
    private final ObjectReader reader;
    private @Nullable MappingIterator<Object> values;

    /** It ends with each event's data, so the parser never reads on into the next. */
    private static final class Feed extends ByteArrayInputStream {
        Feed() {
            super(new byte[0]);
        }

        void set(byte[] data) {
            buf = data;
            pos = 0;
            count = data.length;
        }

        boolean isUntouched() {
            return pos == 0;
        }
    }

    Streaming(ObjectReader reader) {
        this.reader = reader.without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
    }

    /** Null if anything is amiss; reading that data on its own then says what. */
    @Nullable
    Object read(byte[] data) {
        MappingIterator<Object> open = values;
        values = null;
        if (data.length == 0 || data[0] != '{') {
            return null;
        }
        try {
            feed.set(data);
            open = open != null ? open : reader.readValues(feed);
            // A token from before this data is something that trailed the last event.
            if (!open.hasNextValue() || feed.isUntouched()) {
                return null;
            }
            Object value = open.nextValue();
            values = open;
            return value;
        } catch (RuntimeException e) {
            return null;
        }
    }
}
