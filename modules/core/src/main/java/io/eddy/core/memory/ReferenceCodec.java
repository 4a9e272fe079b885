package io.eddy.core.memory;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.eddy.api.Event;
import io.eddy.api.Upcaster;
import io.eddy.api.spi.Codec;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Stands in for a codec when {@code memory:} is used without one: an event's data is its index in a list. */
public final class ReferenceCodec implements Codec {
    private final List<Event> events = new ArrayList<>();

    @Override
    public synchronized byte[] encode(Event event) {
        events.add(event);
        return Integer.toString(events.size() - 1).getBytes(UTF_8);
    }

    @Override
    public synchronized <E extends Event> E decode(byte[] data, Class<E> type) {
        return type.cast(events.get(Integer.parseInt(new String(data, UTF_8))));
    }

    @Override
    public byte[] upcast(byte[] data, Upcaster upcaster) {
        throw needsCodec();
    }

    @Override
    public byte[] encodeState(Object listener, List<Field> fields) {
        throw needsCodec();
    }

    @Override
    public void decodeState(byte[] data, Object listener, List<Field> fields) {
        throw needsCodec();
    }

    @Override
    public Set<Class<?>> classesIn(Class<?> owner, List<Field> fields) {
        throw needsCodec();
    }

    private static IllegalArgumentException needsCodec() {
        return new IllegalArgumentException("That needs a codec. Add the dependency io.eddy:eddy-codec-jackson.");
    }
}
