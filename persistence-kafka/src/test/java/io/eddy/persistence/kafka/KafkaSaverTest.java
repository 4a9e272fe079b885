package io.eddy.persistence.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Location;
import io.eddy.api.spi.Note;
import io.eddy.api.spi.Salvage;
import io.eddy.tck.Batches;
import io.eddy.tck.DurableSaverContract;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The contract and what is particular to Kafka, in one class so that one broker serves both. */
class KafkaSaverTest extends DurableSaverContract {
    private static Brokers brokers;

    @BeforeAll
    static void startBroker(@TempDir Path folder) throws Exception {
        brokers = new Brokers(folder, 1);
    }

    @AfterAll
    static void stopBroker() {
        brokers.close();
    }

    private String topic() {
        return folder().getFileName().toString();
    }

    @Override
    protected String location(Path folder) {
        return brokers.location(folder.getFileName().toString());
    }

    @Override
    protected boolean fences() {
        return true;
    }

    private static KafkaProducer<byte[], byte[]> producer(Map<String, Object> more) {
        Map<String, Object> settings = new HashMap<>(more);
        settings.put("bootstrap.servers", brokers.servers());
        return new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
    }

    @Test
    void anOrdinaryConsumerReadsTheEvents() {
        append(open(), 1);
        try (var consumer = new KafkaConsumer<>(
                Map.<String, Object>of("bootstrap.servers", brokers.servers(), "auto.offset.reset", "earliest"),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(List.of(new TopicPartition(topic(), 0)));
            var first = consumer.poll(Duration.ofSeconds(30)).iterator().next();
            assertThat(first.value()).asString(UTF_8).isEqualTo("{\"n\":1,\"name\":\"Zoë\"}");
            assertThat(first.headers().lastHeader("type").value())
                    .asString(UTF_8)
                    .isEqualTo("shop.Order$Placed");
            assertThat(first.headers().lastHeader("seq").value())
                    .asString(UTF_8)
                    .isEqualTo("1");
        }
    }

    @Test
    void aFencedWriterIsToldSoAndStoresNothingMore() {
        EventSaver old = open();
        List<Batch> batches = append(old, 1);
        EventSaver newer = open();
        assertThatThrownBy(() -> append(old, 1)).hasMessageContaining("a newer writer has taken over");
        assertThatThrownBy(() -> old.snapshots().write(1, new byte[1])).isInstanceOf(EddyException.class);
        assertThat(Batches.readAll(openReadOnly(), 0)).isEqualTo(batches);
        assertThat(newer.snapshots().sequences()).isEmpty();
    }

    @Test
    void theErrorThatStopsAWriterNamesTheFenceThatASnapshotMetFirst() {
        EventSaver old = open();
        open();
        assertThatThrownBy(() -> old.snapshots().write(1, new byte[1]))
                .hasMessageContaining("a newer writer has taken over");
        assertThatThrownBy(() -> append(old, 1)).hasMessageContaining("a newer writer has taken over");
    }

    @Test
    void aTransactionThatWasLeftOpenIsAbortedAndLeavesNoGap() {
        List<Batch> batches = append(open(), 2);
        try (var dying = producer(Map.of("transactional.id", "eddy-" + topic() + "-0"))) {
            dying.initTransactions();
            dying.beginTransaction();
            Records.send(Batches.after(2, 5000), new Mark(4, 1, 2), new TopicPartition(topic(), 0), 1000, dying);
            dying.flush();
            assertThat(openReadOnly().lastSequence()).isEqualTo(2);

            EventSaver next = open();
            batches.addAll(append(next, 3, 1));
            assertThat(Batches.readAll(next, 0)).isEqualTo(batches);
            assertThat(Batches.readAll(next, 4)).isEqualTo(batches.subList(1, 3));
        }
    }

    @Test
    void aClosedSaverLeavesNoThreadEvenIfItWasFenced() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        List<Thread> started;
        Address address = Address.of(Location.parse(location(folder())));
        try (EventSaver old = KafkaSaver.forWriting(address, Duration.ofHours(1));
                EventSaver newer = KafkaSaver.forWriting(address, Duration.ofMillis(1))) {
            assertThatThrownBy(() -> append(old, 1)).hasMessageContaining("fenced");
            append(newer, 1);
            started = Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().contains("kafka") && !before.contains(thread))
                    .toList();
        }
        assertThat(started.stream().filter(Thread::isAlive).toList()).isEmpty();
        assertThat(started).hasSize(10);
    }

    @Test
    void eachPartitionIsAJournalOfItsOwn() {
        EventSaver first = open();
        EventSaver third = closedAfterwards(EventSaver.open(location(folder()) + "?partition=2"));
        assertThat(append(third, 3)).isEqualTo(Batches.readAll(third, 0));
        assertThat(append(first, 1)).isEqualTo(Batches.readAll(first, 0));
    }

    @Test
    void theLimitFollowsTheTopicsAndANoteMayExceedIt() throws Exception {
        create(Map.of("retention.ms", "-1", "max.message.bytes", "50000"));
        EventSaver saver = open();
        assertThat(saver.maxEventBytes()).isBetween(40_000, 50_000);
        Batch batch = new Batch(
                0, List.of(), List.of(new Note("schedule", "k", "{\"data\":\"" + "é".repeat(100_000) + "\"}")));
        saver.append(batch);
        assertThat(Batches.readAll(saver, 0)).containsExactly(batch);
    }

    private void create(Map<String, String> settings) throws Exception {
        try (Admin admin = brokers.admin()) {
            admin.createTopics(List.of(new NewTopic(topic(), 1, (short) 1).configs(settings)))
                    .all()
                    .get();
        }
    }

    @Test
    void aTopicThatWouldLoseEventsIsRefusedWithTheSettings() throws Exception {
        create(Map.of("cleanup.policy", "compact"));
        assertThatThrownBy(this::open).hasMessageContaining("--add-config cleanup.policy=delete,retention.ms=-1");
    }

    @Test
    void foreignNewerAndDeletedRecordsAreRefused() throws Exception {
        append(open(), 2);
        assertThat(open().lastSequence()).isEqualTo(2); // By now the commit's marker is in the log too.
        try (var other = producer(Map.of());
                Admin admin = brokers.admin()) {
            long offset = other.send(new ProducerRecord<>(topic(), "hello".getBytes(UTF_8)))
                    .get()
                    .offset();
            assertThatThrownBy(this::open).hasMessageContaining("another program has written to it");
            List<Object> found = new ArrayList<>();
            EventSaver.salvage(location(folder()), (Salvage) java.lang.reflect.Proxy.newProxyInstance(
                    getClass().getClassLoader(),
                    new Class<?>[] {Salvage.class},
                    (proxy, method, arguments) -> found.add(arguments[0])));
            assertThat(found).containsExactly(2L, Batches.after(0, 2), "offset " + offset + ": Eddy did not write it");
            var newer = new ProducerRecord<byte[], byte[]>(topic(), "{\"format\":2}".getBytes(UTF_8));
            newer.headers().add("batch", new byte[0]);
            other.send(newer).get();
            assertThatThrownBy(this::open).hasMessageContaining("has format 2");
            admin.deleteRecords(Map.of(new TopicPartition(topic(), 0), RecordsToDelete.beforeOffset(1)))
                    .all()
                    .get();
            assertThatThrownBy(this::open).hasMessageContaining("Kafka has deleted them");
        }
    }

    private String withLogin(String login) throws IOException {
        Path file = Files.writeString(folder().resolve("client.properties"), """
                \uFEFFsecurity.protocol=SASL_PLAINTEXT
                sasl.mechanism=PLAIN
                sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required username="eddy" %s
                """.formatted(login));
        return brokers.saslLocation(topic()) + "?config=" + file;
    }

    @Test
    void credentialsComeFromAFileAndAppearInNoError() throws IOException {
        EventSaver saver = closedAfterwards(EventSaver.open(withLogin("password=\"right-secret\";")));
        assertThat(append(saver, 1)).isEqualTo(Batches.readAll(saver, 0));
        for (String wrong : List.of("password=\"hunter2\";", "password=x hunter2;")) {
            String location = withLogin(wrong);
            assertThatThrownBy(() -> EventSaver.open(location))
                    .isInstanceOf(EddyException.class)
                    .hasNoCause()
                    .hasMessageNotContaining("hunter2");
        }
        assertThatThrownBy(() -> EventSaver.open("kafka://eddy:hunter2@127.0.0.1:1/shop"))
                .hasMessageContaining("?config=")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aBrokerThatDoesNotAnswerIsAnErrorInBoundedTime() throws IOException {
        Path file = Files.writeString(
                folder().resolve("quick.properties"), "default.api.timeout.ms=500\nrequest.timeout.ms=500");
        try (ServerSocket silent = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
            assertThatThrownBy(() ->
                            EventSaver.open("kafka://127.0.0.1:" + silent.getLocalPort() + "/shop?config=" + file))
                    .hasMessageContaining("no broker answered in time");
        }
    }

    @DisabledOnOs(OS.WINDOWS)
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWriterThatIsCutOffInsideACommitSaysSoAndSendsNothingMore(boolean inASnapshot) throws Exception {
        open().close(); // A broker takes longer over its first writer.
        Path file = Files.writeString(folder().resolve("quick.properties"), "max.block.ms=3000");
        EventSaver saver = closedAfterwards(EventSaver.open(location(folder()) + "?config=" + file));
        append(saver, 1);
        saver.snapshots().write(1, new byte[1]);
        try (var paused = brokers.pause()) {
            assertThatThrownBy(inASnapshot ? () -> saver.snapshots().delete(1) : () -> append(saver, 1))
                    .hasMessageContainingAll("another writer may have taken over", "no broker answered in time");
        }
        assertThatThrownBy(() -> append(saver, 5))
                .hasMessageContainingAll("must be opened again", "no broker answered in time");
        assertThat(open().lastSequence()).isBetween(1L, 2L);
    }

    @Test
    void anIdleWriterKeepsCommittingSoThatTheBrokerRemembersIt() throws Exception {
        Address address = Address.of(Location.parse(location(folder())));
        EventSaver saver = closedAfterwards(KafkaSaver.forWriting(address, Duration.ofMillis(20)));
        saver.snapshots().write(1, new byte[] {7});
        try (Topics topics = new Topics(address)) {
            while (topics.highWatermark(address.snapshots()) < 10) {
                Thread.sleep(20);
            }
        }
        assertThat(openReadOnly().snapshots().read(1)).hasValue(new byte[] {7});
    }
}
