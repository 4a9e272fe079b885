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
    /** A parser remembers the names that it has read, among them the keys of maps, so it is replaced after so much. */
    private static final int PARSER_LIFE_BYTES = 1 << 20;

    private final Feed feed = new Feed();
    private final ObjectReader reader;
    private @Nullable MappingIterator<Object> values;

    /** How many bytes that parser has been given. */
    private long fed;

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
            fed = data.length + (open != null ? fed : 0);
            open = open != null ? open : reader.readValues(feed);
            Object value = open.nextValue();
            if (open.currentLocation().getByteOffset() != fed) {
                return null; // Something trails the event.
            }
            values = fed < PARSER_LIFE_BYTES ? open : null;
            return value;
        } catch (RuntimeException e) {
            return null;
        }
    }
}
