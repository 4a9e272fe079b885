package io.eddy.persistence.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.StoredEvent;
import io.eddy.fuzz.Unheeded;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/**
 * Edits to the records of a good journal. Kafka's checksums guard the bytes, so these stand for what a mirror or another
 * program does. Any exception but an {@link EddyException} is a finding, and so is a gap between the batches that are
 * read, or any difference if only offsets have moved. It is in the readers' package, because they are not public.
 */
public final class KafkaFuzzer {
    private static final List<String> HEADERS = List.of(
            "seq", "type", "time", "version", "cause", "origin", "note", "note-part", "key", "batch", "contents");
    private static final List<Batch> BATCHES =
            List.of(batch(0, 2), batch(2, 0), batch(2, 1), batch(3, 3), batch(6, 0), batch(6, 1));

    private final List<@Nullable ProducerRecord<byte[], byte[]>> records = MemoryPartition.recordsOf(BATCHES, 8);
    private boolean onlyMoved = true;

    private KafkaFuzzer() {}

    private static Batch batch(long after, int events) {
        return new Batch(
                after + events,
                LongStream.rangeClosed(after + 1, after + events)
                        .mapToObj(n -> new StoredEvent(
                                n, Instant.ofEpochSecond(n / 2), "type" + n / 3, 1 + (int) n % 2, n - 1, 1, text("{}")))
                        .toList(),
                events == 1 ? List.of() : List.of(new Note("kind", "key", after == 2 ? null : "{\"a\":\"éé\"}")));
    }

    private static byte[] text(String text) {
        return text.getBytes(UTF_8);
    }

    public static void fuzzerTestOneInput(byte[] input) {
        KafkaFuzzer fuzzer = new KafkaFuzzer();
        for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() >= 4 && !fuzzer.records.isEmpty(); ) {
            fuzzer.edit(in);
        }
        fuzzer.read();
    }

    /** Four bytes name an edit, a record, a place in it and the length of the new bytes, which follow. */
    private void edit(ByteBuffer in) {
        int kind = (in.get() & 0xFF) % 9;
        int offset = (in.get() & 0xFF) % records.size();
        int place = in.get() & 0xFF;
        int length = in.get();
        byte[] bytes = length < 0 ? null : new byte[Math.min(length, in.remaining())];
        if (bytes != null) {
            in.get(bytes);
        }
        var record = records.get(offset);
        if (kind == 0) {
            records.add(offset, null);
        } else if (record == null) {
            records.remove(offset);
        } else {
            onlyMoved = false;
            switch (kind) {
                case 1 -> records.remove(offset);
                case 2 -> records.add(place % records.size(), record);
                default -> records.set(offset, edited(record, kind, place, bytes));
            }
        }
    }

    private static ProducerRecord<byte[], byte[]> edited(
            ProducerRecord<byte[], byte[]> record, int kind, int place, byte @Nullable [] bytes) {
        List<Header> headers = new ArrayList<>(List.of(record.headers().toArray()));
        int at = place % Math.max(1, headers.size());
        byte[] value = record.value();
        switch (headers.isEmpty() ? Math.min(kind, 6) : kind) {
            case 3 -> value = bytes;
            case 4 -> value = value == null || bytes == null ? value : spliced(value, place, bytes);
            case 5 -> headers.add(new RecordHeader(HEADERS.get(place % HEADERS.size()), bytes));
            case 6 -> headers.add(0, new RecordHeader(HEADERS.get(place % HEADERS.size()), bytes));
            case 7 -> headers.set(at, new RecordHeader(headers.get(at).key(), bytes));
            default -> headers.remove(at);
        }
        return new ProducerRecord<>(record.topic(), 0, record.key(), value, headers);
    }

    /** With the new bytes in the place of one. */
    private static byte[] spliced(byte[] value, int place, byte[] bytes) {
        int from = Math.min(place, value.length);
        int to = Math.min(place + 1, value.length);
        return ByteBuffer.allocate(value.length - (to - from) + bytes.length)
                .put(value, 0, from)
                .put(bytes)
                .put(value, to, value.length - to)
                .array();
    }

    private void read() {
        MemoryPartition partition = new MemoryPartition(records);
        for (long from : new long[] {0, 3, 5, 7, 1L << 40}) {
            try {
                requireSound(from, partition.read(from));
            } catch (EddyException e) {
                if (onlyMoved) {
                    throw e;
                }
                requireNonNull(e.getMessage());
            }
        }
        try {
            partition.reader().salvage(0, records.size(), new Unheeded());
        } catch (EddyException e) {
            requireNonNull(e.getMessage());
        }
        SnapshotIndex.read(partition.log(), records.size());
    }

    private void requireSound(long from, List<Batch> found) {
        if (onlyMoved
                && !found.equals(BATCHES.stream()
                        .filter(batch -> batch.lastSequence() >= from)
                        .toList())) {
            throw new AssertionError("These were not stored: " + found);
        }
        long last = found.isEmpty() ? 0 : Math.min(found.get(0).previousSequence(), Math.max(0, from - 1));
        for (Batch batch : found) {
            batch.requireFollows(last);
            batch.events().forEach(StoredEvent::epochMicros);
            last = batch.lastSequence();
        }
    }
}
