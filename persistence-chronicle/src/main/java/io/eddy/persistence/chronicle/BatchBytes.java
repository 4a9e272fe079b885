package io.eddy.persistence.chronicle;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.StoredEvent;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A batch as bytes, which {@code docs/formats.md} describes. An event repeats nothing of the one before it. */
final class BatchBytes {
    private static final int NEW_TIME = 1;
    private static final int NEW_TYPE = 2;
    private static final int KNOWN_TYPE = 4;
    private static final int CAUSED = 8;
    private static final int MAX_FIELD_BYTES = 64;

    private record Type(String name, int version) {}

    private ByteBuffer out;

    private BatchBytes(int capacity) {
        out = ByteBuffer.allocate(capacity);
    }

    static ByteBuffer write(Batch batch) {
        int guess = 256;
        for (StoredEvent event : batch.events()) {
            guess = Math.addExact(guess, event.data().length + 12);
        }
        BatchBytes bytes = new BatchBytes(guess);
        bytes.putEvents(batch.events());
        bytes.room(0).putInt(batch.notes().size());
        for (Note note : batch.notes()) {
            bytes.putText(note.kind());
            bytes.putText(note.key());
            bytes.putText(note.value());
        }
        return bytes.out.flip();
    }

    private void putEvents(List<StoredEvent> events) {
        out.putInt(events.size());
        Map<Type, Integer> types = new HashMap<>();
        StoredEvent previous = null;
        for (StoredEvent event : events) {
            int start = room(0).position();
            int flags = 0;
            out.put((byte) 0);
            if (previous == null || !event.time().equals(previous.time())) {
                flags |= NEW_TIME;
                out.putLong(event.epochMicros());
            }
            if (previous == null || !event.type().equals(previous.type()) || event.version() != previous.version()) {
                Integer known = types.putIfAbsent(new Type(event.type(), event.version()), types.size());
                flags |= known == null ? NEW_TYPE : KNOWN_TYPE;
                if (known == null) {
                    putText(event.type());
                }
                out.putInt(known == null ? event.version() : known);
            }
            if (event.cause() != 0 || event.origin() != event.sequence()) {
                flags |= CAUSED;
                out.putLong(event.cause()).putLong(event.origin());
            }
            room(event.data().length)
                    .put(start, (byte) flags)
                    .putInt(event.data().length)
                    .put(event.data());
            previous = event;
        }
    }

    private void putText(@Nullable String text) {
        byte[] bytes = text == null ? new byte[0] : text.getBytes(UTF_8);
        room(bytes.length).putInt(text == null ? -1 : bytes.length).put(bytes);
    }

    /** The buffer, with room for so many bytes and a few numbers. */
    private ByteBuffer room(int bytes) {
        if (out.remaining() < bytes + MAX_FIELD_BYTES) {
            out = ByteBuffer.allocate(
                            Math.max(Math.addExact(out.position(), bytes + MAX_FIELD_BYTES), 2 * out.capacity()))
                    .put(out.flip());
        }
        return out;
    }

    /** Throws a {@link RuntimeException} if {@link #write} did not make these bytes. */
    static Batch read(ByteBuffer in, long previousSequence) {
        int count = in.getInt();
        List<StoredEvent> events = new ArrayList<>(Math.min(count, in.remaining()));
        List<Type> types = new ArrayList<>();
        Instant time = Instant.EPOCH;
        Type type = new Type("", 0);
        for (long sequence = previousSequence + 1; events.size() < count; sequence++) {
            int flags = in.get();
            if ((flags & NEW_TIME) != 0) {
                time = Instant.EPOCH.plus(in.getLong(), ChronoUnit.MICROS);
            }
            if ((flags & NEW_TYPE) != 0) {
                type = new Type(requireNonNull(text(in)), in.getInt());
                types.add(type);
            } else if ((flags & KNOWN_TYPE) != 0) {
                type = types.get(in.getInt());
            }
            long cause = (flags & CAUSED) != 0 ? in.getLong() : 0;
            long origin = (flags & CAUSED) != 0 ? in.getLong() : sequence;
            events.add(new StoredEvent(sequence, time, type.name, type.version, cause, origin, bytes(in, in.getInt())));
        }
        List<Note> notes = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) {
            notes.add(new Note(requireNonNull(text(in)), requireNonNull(text(in)), text(in)));
        }
        return new Batch(previousSequence + count, events, notes);
    }

    private static @Nullable String text(ByteBuffer in) {
        int length = in.getInt();
        return length == -1 ? null : new String(bytes(in, length), UTF_8);
    }

    private static byte[] bytes(ByteBuffer in, int length) {
        byte[] bytes = new byte[Objects.checkIndex(length, in.remaining() + 1)];
        in.get(bytes);
        return bytes;
    }
}
