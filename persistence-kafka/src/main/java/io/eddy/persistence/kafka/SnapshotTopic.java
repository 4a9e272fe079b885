package io.eddy.persistence.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.eddy.api.spi.SnapshotStore;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Snapshots in a topic of their own. Each change is a transaction: the slices of a snapshot, if there is a new one, and
 * then a table of contents. So the last record says where everything is, and what lies before all that can be deleted.
 */
final class SnapshotTopic implements SnapshotStore {
    /** The offsets of a snapshot's slices: from the first, to after the last. */
    private record Extent(long from, long to) {}

    private static final Pattern ENTRY = Pattern.compile("\"(\\d{1,18})\":\\[(\\d{1,18}),(\\d{1,18})]");

    private final Clients clients;
    private final TopicPartition partition;

    /** A writer's own view, which does not wait for its commits to show. */
    private volatile @Nullable SortedMap<Long, Extent> written;

    SnapshotTopic(Clients clients) {
        this.clients = clients;
        this.partition = clients.address.snapshots();
    }

    private SortedMap<Long, Extent> contents() {
        SortedMap<Long, Extent> known = written;
        return known != null ? known : fetchContents();
    }

    private synchronized SortedMap<Long, Extent> fetchContents() {
        SortedMap<Long, Extent> known = written;
        if (known == null) {
            known = clients.reading("list the snapshots of", this::readContents);
            written = clients.isWritable() ? known : null;
        }
        return known;
    }

    private SortedMap<Long, Extent> readContents() throws InterruptedException, ExecutionException {
        SortedMap<Long, Extent> found = new TreeMap<>();
        if (clients.isWritable() || clients.topics.exists(partition)) {
            Log log = clients.snapshots;
            var last = log.last(log.start(), log.end(false));
            Matcher entry = ENTRY.matcher(last == null || last.value() == null ? "" : new String(last.value(), UTF_8));
            while (entry.find()) {
                found.put(
                        Long.valueOf(entry.group(1)),
                        new Extent(Long.parseLong(entry.group(2)), Long.parseLong(entry.group(3))));
            }
        }
        return found;
    }

    @Override
    public List<Long> sequences() {
        return List.copyOf(contents().keySet());
    }

    @Override
    public Optional<byte[]> read(long sequence) {
        return Optional.ofNullable(contents().get(sequence))
                .map(extent -> clients.reading("read a snapshot of", () -> {
                    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                    Log log = clients.snapshots;
                    log.seek(extent.from);
                    for (var slice = log.next(extent.to); slice != null; slice = log.next(extent.to)) {
                        bytes.writeBytes(requireNonNullElse(slice.value(), new byte[0]));
                    }
                    return bytes.toByteArray();
                }));
    }

    @Override
    public void write(long sequence, byte[] snapshot) {
        change(sequence, snapshot);
    }

    @Override
    public void delete(long sequence) {
        change(sequence, null);
    }

    /** Commits a transaction that changes nothing. */
    void touch() {
        change(-1, null);
    }

    private synchronized void change(long sequence, byte @Nullable [] snapshot) {
        SortedMap<Long, Extent> contents = new TreeMap<>(contents());
        contents.remove(sequence);
        long last = clients.writing(
                "change the snapshots of",
                transactions -> transactions
                        .commitOrAbort(producer -> send(producer, contents, sequence, snapshot))
                        .get()
                        .offset());
        written = contents;
        long firstNeeded =
                contents.values().stream().mapToLong(Extent::from).min().orElse(last);
        clients.writing("delete old snapshots of", transactions -> {
            clients.topics.deleteBefore(partition, firstNeeded);
            return firstNeeded;
        });
    }

    private Future<RecordMetadata> send(
            KafkaProducer<byte[], byte[]> producer,
            SortedMap<Long, Extent> contents,
            long sequence,
            byte @Nullable [] snapshot)
            throws InterruptedException, ExecutionException {
        Function<byte[], Future<RecordMetadata>> send =
                value -> producer.send(new ProducerRecord<>(partition.topic(), partition.partition(), null, value));
        if (snapshot != null) {
            List<Future<RecordMetadata>> slices = new ArrayList<>();
            int size = clients.maxValueBytes();
            for (long at = 0; at == 0 || at < snapshot.length; at += size) {
                slices.add(
                        send.apply(Arrays.copyOfRange(snapshot, (int) at, (int) Math.min(at + size, snapshot.length))));
            }
            contents.put(
                    sequence,
                    new Extent(
                            slices.get(0).get().offset(),
                            slices.get(slices.size() - 1).get().offset() + 1));
        }
        return send.apply(contents.entrySet().stream()
                .map(each -> "\"" + each.getKey() + "\":[" + each.getValue().from + "," + each.getValue().to + "]")
                .collect(joining(",", "{", "}"))
                .getBytes(UTF_8));
    }
}
