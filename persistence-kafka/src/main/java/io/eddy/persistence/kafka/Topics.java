package io.eddy.persistence.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.stream.Collectors.joining;

import io.eddy.api.EddyException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.InvalidPartitionsException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/** Creates and checks the two topics of a journal. Its methods wait for the brokers, so they run on a confined thread. */
final class Topics implements AutoCloseable {
    private static final int CONNECT_MILLIS = 10_000;
    private static final int MAX_REPLICAS = 3;

    /** With any other value, Kafka would lose events. */
    private static final Map<String, String> LASTING = new TreeMap<>(Map.of(
            "retention.ms",
            "-1",
            "retention.bytes",
            "-1",
            "cleanup.policy",
            "delete",
            "unclean.leader.election.enable",
            "false"));

    private final Address address;
    private final Admin admin;

    Topics(Address address) {
        this.address = address;
        this.admin = Admin.create(
                address.client(Map.of("default.api.timeout.ms", CONNECT_MILLIS, "request.timeout.ms", 3000), Map.of()));
    }

    boolean exists(TopicPartition partition) throws InterruptedException, ExecutionException {
        return partitionsOf(partition.topic()) > partition.partition();
    }

    private int partitionsOf(String topic) throws InterruptedException, ExecutionException {
        try {
            return requireNonNull(admin.describeTopics(List.of(topic))
                            .allTopicNames()
                            .get()
                            .get(topic))
                    .partitions()
                    .size();
        } catch (ExecutionException e) {
            tolerate(e, UnknownTopicOrPartitionException.class);
            return 0;
        }
    }

    /** Makes sure that the partition exists and keeps everything, and returns the size of its largest message. */
    int prepare(TopicPartition partition) throws InterruptedException, ExecutionException {
        String topic = partition.topic();
        long start = System.nanoTime();
        for (int count = partitionsOf(topic); ; count = partitionsOf(topic)) {
            try {
                if (count == 0) {
                    create(partition);
                } else {
                    int largest = requireLasting(topic);
                    if (count > partition.partition()) {
                        return largest;
                    }
                    admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partition.partition() + 1)))
                            .all()
                            .get();
                }
            } catch (ExecutionException e) {
                // Another engine was quicker, or the news has yet to reach this broker.
                if (System.nanoTime() - start > MILLISECONDS.toNanos(CONNECT_MILLIS)) {
                    throw e;
                }
                tolerate(
                        e,
                        TopicExistsException.class,
                        InvalidPartitionsException.class,
                        UnknownTopicOrPartitionException.class);
                Thread.sleep(50);
            }
        }
    }

    private void create(TopicPartition partition) throws InterruptedException, ExecutionException {
        int replicas =
                Math.min(MAX_REPLICAS, admin.describeCluster().nodes().get().size());
        Map<String, String> settings = new HashMap<>(LASTING);
        settings.put("min.insync.replicas", Integer.toString(replicas / 2 + 1));
        admin.createTopics(List.of(
                        new NewTopic(partition.topic(), partition.partition() + 1, (short) replicas).configs(settings)))
                .all()
                .get();
    }

    private int requireLasting(String topic) throws InterruptedException, ExecutionException {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        var settings = requireNonNull(
                admin.describeConfigs(List.of(resource)).all().get().get(resource));
        List<String> wrong = LASTING.keySet().stream()
                .filter(name -> !settings.get(name).value().equals(LASTING.get(name)))
                .toList();
        if (!wrong.isEmpty()) {
            throw new EddyException(
                    "The topic %s would lose events of %s, because it has %s. Change that with: kafka-configs --alter --topic %1$s --add-config %s"
                            .formatted(
                                    topic,
                                    address,
                                    wrong.stream()
                                            .map(name -> name + "="
                                                    + settings.get(name).value())
                                            .collect(joining(" and ")),
                                    wrong.stream()
                                            .map(name -> name + "=" + LASTING.get(name))
                                            .collect(joining(","))));
        }
        return Integer.parseInt(settings.get("max.message.bytes").value());
    }

    /** The end of all that is replicated, whether its transaction has ended or not. */
    long highWatermark(TopicPartition partition) throws InterruptedException, ExecutionException {
        return admin.listOffsets(Map.of(partition, OffsetSpec.latest()))
                .partitionResult(partition)
                .get()
                .offset();
    }

    void deleteBefore(TopicPartition partition, long offset) throws InterruptedException, ExecutionException {
        admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(offset)))
                .all()
                .get();
    }

    private static void tolerate(ExecutionException failure, Class<?>... causes) throws ExecutionException {
        if (Stream.of(causes).noneMatch(type -> type.isInstance(failure.getCause()))) {
            throw failure;
        }
    }

    @Override
    public void close() {
        admin.close(Duration.ZERO);
    }
}
