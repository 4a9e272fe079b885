package io.eddy.persistence.kafka;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** The producer of one journal. Creating it fences any older one. A confined thread owns it. */
final class Transactions implements AutoCloseable {
    private final KafkaProducer<byte[], byte[]> producer;
    private boolean failed;

    Transactions(Address address, int largestMessage) {
        int patience = (int) address.patience().toMillis();
        producer = new KafkaProducer<>(
                address.client(
                        Map.of(
                                "batch.size",
                                Math.min(256 * 1024, largestMessage / 2),
                                "buffer.memory",
                                Math.max(16L << 20, 2L * largestMessage),
                                "max.block.ms",
                                patience,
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
                                "eddy-" + address.journal())),
                new ByteArraySerializer(),
                new ByteArraySerializer());
    }

    /** Returns once whatever an older writer had begun is committed or aborted. */
    void takeOver() {
        producer.initTransactions();
    }

    /** What one transaction sends. */
    interface Work<T> {
        T sendTo(KafkaProducer<byte[], byte[]> producer) throws InterruptedException, ExecutionException;
    }

    /** After a failure the outcome may be unknown, so nothing more is sent: the next writer settles it. */
    <T> T commit(Work<T> work) throws InterruptedException, ExecutionException {
        if (failed) {
            throw new IllegalStateException("an earlier write failed, so it must be opened again");
        }
        failed = true;
        producer.beginTransaction();
        T result = work.sendTo(producer);
        producer.commitTransaction();
        failed = false;
        return result;
    }

    /** Lets the producer go on after a write that matters little, provided that it is sure to be aborted. */
    void abort() {
        producer.abortTransaction();
        failed = false;
    }

    @Override
    public void close() {
        producer.close(Duration.ofSeconds(failed ? 0 : 5));
    }
}
