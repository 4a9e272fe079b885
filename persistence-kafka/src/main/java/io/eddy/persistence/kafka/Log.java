package io.eddy.persistence.kafka;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.jspecify.annotations.Nullable;

/** The committed records of one partition, by offset. A confined thread owns it. */
final class Log implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(50);
    private static final Duration BRIEFLY = Duration.ofSeconds(2);

    private final KafkaConsumer<byte[], byte[]> consumer;
    private final TopicPartition partition;
    private final Topics topics;
    private final Duration patience;

    private Iterator<ConsumerRecord<byte[], byte[]>> polled = Collections.emptyIterator();
    private @Nullable ConsumerRecord<byte[], byte[]> ahead;

    /** Nothing from here on has been given out. */
    private long position = -1;

    /** Where a transaction begins that stayed open through a whole wait, so that its writer is likely dead. */
    private long stuckAt = -1;

    Log(Address address, TopicPartition partition, Topics topics) {
        this.partition = partition;
        this.topics = topics;
        this.patience = address.patience();
        // A fetch that waits at the end of the log would hold up the next seek.
        this.consumer = new KafkaConsumer<>(
                address.client(
                        Map.of("fetch.max.wait.ms", 5, "max.poll.records", 4096, "receive.buffer.bytes", -1),
                        Map.of(
                                "isolation.level",
                                "read_committed",
                                "auto.offset.reset",
                                "none",
                                "allow.auto.create.topics",
                                false)),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer());
        consumer.assign(List.of(partition));
    }

    long start() {
        return requireNonNull(consumer.beginningOffsets(List.of(partition)).get(partition));
    }

    /**
     * The end of what can be read. A commit shows a moment after its writer has been told, so this waits for all that has
     * been written to be committed or aborted: if it {@code must}, or else briefly.
     */
    long end(boolean must) throws InterruptedException, ExecutionException {
        long written = topics.highWatermark(partition);
        long start = System.nanoTime();
        while (true) {
            long stable = requireNonNull(consumer.endOffsets(List.of(partition)).get(partition));
            long waited = System.nanoTime() - start;
            if (stable >= written) {
                return stable;
            }
            if (!must && (stable == stuckAt || waited > BRIEFLY.toNanos())) {
                stuckAt = stable;
                return stable;
            }
            if (waited > patience.toNanos()) {
                throw new IllegalStateException("another program has an open transaction on " + partition);
            }
            Thread.sleep(2);
        }
    }

    void seek(long offset) {
        if (offset != position) {
            consumer.seek(partition, offset);
            polled = Collections.emptyIterator();
            ahead = null;
            position = offset;
        }
    }

    /** The next record before an offset, which the log must have reached; null if there is none. */
    @Nullable
    ConsumerRecord<byte[], byte[]> next(long end) {
        if (ahead == null && !polled.hasNext()) {
            poll(end);
        }
        ConsumerRecord<byte[], byte[]> next = ahead != null ? ahead : polled.hasNext() ? polled.next() : null;
        if (next == null || next.offset() >= end) {
            ahead = next;
            return null;
        }
        ahead = null;
        position = next.offset() + 1;
        return next;
    }

    private void poll(long end) {
        for (long start = System.nanoTime(); !polled.hasNext() && consumer.position(partition) < end; ) {
            if (System.nanoTime() - start > patience.toNanos()) {
                throw new org.apache.kafka.common.errors.TimeoutException("offset " + position + " did not arrive");
            }
            polled = consumer.poll(POLL).records(partition).iterator();
        }
    }

    /** The last record between two offsets, or null. Aborted transactions may lie in the way, so it looks ever further back. */
    @Nullable
    ConsumerRecord<byte[], byte[]> last(long from, long end) {
        ConsumerRecord<byte[], byte[]> last = null;
        for (long to = end, window = 2; last == null && to > from; to -= window, window *= 4) {
            seek(Math.max(from, to - window));
            for (var each = next(to); each != null; each = next(to)) {
                last = each;
            }
        }
        return last;
    }

    @Override
    public void close() {
        consumer.close(org.apache.kafka.clients.consumer.CloseOptions.timeout(Duration.ZERO));
    }
}
