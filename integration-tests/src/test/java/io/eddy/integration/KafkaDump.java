package io.eddy.integration;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.eddy.api.spi.EventSaver;
import io.eddy.persistence.kafka.Brokers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** The two topics of a journal as text: a line for each record, with its topic's suffix, offset, value and headers. */
final class KafkaDump {
    private static final List<String> SUFFIXES = List.of("", "-eddy-snapshots");

    private KafkaDump() {}

    /** Prints the dump of a new {@link Archive}, for when there is a new format. */
    public static void main(String[] arguments) throws Exception {
        try (Brokers brokers = new Brokers(Files.createTempDirectory("eddy"), 1)) {
            Archive.main(new String[] {brokers.location("journal")});
            for (String suffix : SUFFIXES) {
                try (var consumer = new KafkaConsumer<>(
                        Map.<String, Object>of("bootstrap.servers", brokers.servers(), "auto.offset.reset", "earliest"),
                        new ByteArrayDeserializer(),
                        new ByteArrayDeserializer())) {
                    consumer.assign(List.of(new TopicPartition("journal" + suffix, 0)));
                    for (var record : consumer.poll(Duration.ofSeconds(30))) {
                        System.out.println(suffix + "|" + record.offset() + "|"
                                + Base64.getEncoder().encodeToString(record.value())
                                + Stream.of(record.headers().toArray())
                                        .map(header -> "|" + header.key() + "=" + new String(header.value(), UTF_8))
                                        .collect(joining()));
                    }
                }
            }
        }
    }

    /** Puts each record at its old offset. A gap is the mark that ended a transaction. */
    static void load(Path dump, Brokers brokers, String topic) throws Exception {
        EventSaver.open(brokers.location(topic)).close();
        try (var producer = new KafkaProducer<>(
                Map.<String, Object>of("bootstrap.servers", brokers.servers(), "transactional.id", "loader"),
                new ByteArraySerializer(),
                new ByteArraySerializer())) {
            producer.initTransactions();
            producer.beginTransaction();
            long next = 0;
            for (String line : Files.readAllLines(dump)) {
                String[] fields = line.split("\\|", -1);
                long offset = Long.parseLong(fields[1]);
                if (offset != next) {
                    producer.commitTransaction();
                    producer.beginTransaction();
                }
                var record = new ProducerRecord<byte[], byte[]>(
                        topic + fields[0], Base64.getDecoder().decode(fields[2]));
                Stream.of(fields)
                        .skip(3)
                        .map(header -> header.split("=", 2))
                        .forEach(header -> record.headers().add(header[0], header[1].getBytes(UTF_8)));
                assertThat(producer.send(record).get().offset()).isEqualTo(offset);
                next = offset + 1;
            }
            producer.commitTransaction();
        }
    }
}
