package io.eddy.persistence.kafka;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;

/** The producer of one journal. Creating it fences any older one. A confined thread owns it. */
final class Transactions implements AutoCloseable {
    private final KafkaProducer<byte[], byte[]> producer;

    /** Why the last transaction is neither committed nor aborted, as far as is known. */
    private @Nullable Throwable failure;

    Transactions(Address address, int largestMessage) {
        int patience = (int) address.patience().toMillis();
        Map<String, Object> settings = address.client(
                Map.of(
                        "batch.size",
                        Math.min(256 * 1024, largestMessage / 2),
                        "buffer.memory",
                        Math.max(16L << 20, 2L * largestMessage),
                        "max.block.ms",
                        patience / 2,
                        "retry.backoff.ms",
                        10),
                Map.of(
                        "acks",
                        "all",
                        "enable.idempotence",
                        true,
                        "max.request.size",
                        largestMessage,
                        "transactional.id",
                        "eddy-" + address.journal()));
        producer = new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
    }

    /** Returns once whatever an older writer had begun is committed or aborted. */
    void takeOver() {
        awaitTwice(producer::initTransactions);
    }

    /** What one transaction sends. */
    interface Work<T> {
        T sendTo(KafkaProducer<byte[], byte[]> producer) throws InterruptedException, ExecutionException;
    }

    /** After a failure the outcome may be unknown, so nothing more is sent: the next writer settles it. */
    <T> T commit(Work<T> work) throws InterruptedException, ExecutionException {
        if (failure != null) {
            throw new IllegalStateException("an earlier write failed, so it must be opened again", failure);
        }
        try {
            producer.beginTransaction();
            T result = work.sendTo(producer);
            awaitCommit();
            return result;
        } catch (Throwable e) {
            failure = e;
            throw e;
        }
    }

    /** For a write that matters little. If it fails and is sure to be aborted, the producer can go on. */
    <T> T commitOrAbort(Work<T> work) throws InterruptedException, ExecutionException {
        try {
            return commit(work);
        } catch (KafkaException | ExecutionException e) {
            try {
                producer.abortTransaction();
                failure = null;
            } catch (RuntimeException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
    }

    private void awaitCommit() {
        try {
            awaitTwice(producer::commitTransaction);
        } catch (TimeoutException e) {
            throw new KafkaException("the commit is not confirmed, and another writer may have taken over", e);
        }
    }

    /**
     * A process that was paused through the first wait has had no chance to hear the answer. Asking again sends nothing
     * twice: Kafka goes on waiting for the same request.
     */
    private static void awaitTwice(Runnable request) {
        try {
            request.run();
        } catch (TimeoutException e) {
            request.run();
        }
    }

    @Override
    public void close() {
        producer.close(Duration.ofSeconds(failure == null ? 5 : 0));
    }
}
