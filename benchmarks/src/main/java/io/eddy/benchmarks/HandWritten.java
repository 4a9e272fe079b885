package io.eddy.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueue;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.MappingIterator;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.json.JsonMapper;

/** The stores without an engine. */
final class HandWritten {
    private static final JsonMapper JSON = new JsonMapper();
    private static final ObjectWriter WRITER = JSON.writerFor(Order.class);
    private static final ObjectReader READER =
            JSON.readerFor(Order.class).without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    private HandWritten() {}

    static final class Json implements Store {
        private final Path path;
        private final FileOutputStream file;
        private final OutputStream out;

        Json(Path path) throws IOException {
            this.path = path;
            file = new FileOutputStream(path.toFile(), true);
            out = new BufferedOutputStream(file, 256 * 1024);
        }

        @Override
        public void append(List<Order> orders) throws IOException {
            for (Order order : orders) {
                out.write(WRITER.writeValueAsBytes(order));
                out.write('\n');
            }
            out.flush();
            file.getFD().sync();
        }

        @Override
        public void replay(int count, Consumer<Order> action) {
            try (MappingIterator<Order> orders = READER.readValues(path.toFile())) {
                orders.forEachRemaining(action);
            }
        }

        @Override
        public void close() throws IOException {
            out.close();
        }
    }

    static Connection openSqlite(Path path) throws SQLException {
        return DriverManager.getConnection(
                "jdbc:sqlite:" + path + "?journal_mode=WAL&synchronous=FULL&jdbc.get_generated_keys=false");
    }

    static final class Sqlite implements Store {
        private final Connection connection;
        private final PreparedStatement insert;

        Sqlite(Path path) throws SQLException {
            connection = openSqlite(path);
            try (Statement create = connection.createStatement()) {
                create.execute("CREATE TABLE IF NOT EXISTS event (seq INTEGER PRIMARY KEY, data BLOB)");
            }
            connection.setAutoCommit(false);
            insert = connection.prepareStatement("INSERT INTO event (data) VALUES (?)");
        }

        @Override
        public void append(List<Order> orders) throws SQLException {
            for (Order order : orders) {
                insert.setBytes(1, WRITER.writeValueAsBytes(order));
                insert.addBatch();
            }
            insert.executeBatch();
            connection.commit();
        }

        @Override
        public void replay(int count, Consumer<Order> action) throws SQLException {
            try (Statement select = connection.createStatement();
                    ResultSet row = select.executeQuery("SELECT data FROM event ORDER BY seq")) {
                while (row.next()) {
                    action.accept(READER.readValue(row.getBytes(1)));
                }
            }
        }

        @Override
        public void close() throws IOException {
            try {
                connection.close();
            } catch (SQLException e) {
                throw new IOException(e);
            }
        }
    }

    static final class Chronicle implements Store {
        private final SingleChronicleQueue queue;

        Chronicle(Path folder) {
            queue = SingleChronicleQueueBuilder.binary(folder).build();
        }

        @Override
        public void append(List<Order> orders) throws IOException {
            ExcerptAppender appender = queue.acquireAppender();
            for (Order order : orders) {
                appender.writeBytes(Bytes.wrapForRead(WRITER.writeValueAsBytes(order)));
            }
            try (RandomAccessFile file = new RandomAccessFile(appender.currentFile(), "rw")) {
                file.getFD().sync();
            }
        }

        @Override
        public void replay(int count, Consumer<Order> action) {
            byte[] buffer = new byte[1024];
            try (ExcerptTailer tailer = queue.createTailer()) {
                for (int i = 0; i < count; i++) {
                    try (var document = tailer.readingDocument()) {
                        action.accept(READER.readValue(
                                buffer,
                                0,
                                requireNonNull(document.wire()).bytes().read(buffer)));
                    }
                }
            }
        }

        @Override
        public void close() {
            queue.close();
        }
    }

    /** Its records have the two headers that Eddy's promise. */
    static final class Kafka implements Store {
        private final String servers;
        private final TopicPartition partition;
        private @Nullable KafkaProducer<byte[], byte[]> producer;
        private long sequence;

        Kafka(String servers, String topic) {
            this.servers = servers;
            this.partition = new TopicPartition(topic, 0);
        }

        @Override
        public void append(List<Order> orders) {
            if (producer == null) {
                producer = new KafkaProducer<>(
                        Map.of(
                                "bootstrap.servers",
                                servers,
                                "transactional.id",
                                partition.topic(),
                                "batch.size",
                                256 * 1024,
                                "retry.backoff.ms",
                                10),
                        new ByteArraySerializer(),
                        new ByteArraySerializer());
                producer.initTransactions();
            }
            producer.beginTransaction();
            for (Order order : orders) {
                var record =
                        new ProducerRecord<byte[], byte[]>(partition.topic(), 0, null, WRITER.writeValueAsBytes(order));
                record.headers()
                        .add("seq", Long.toString(++sequence).getBytes(UTF_8))
                        .add("type", "order".getBytes(UTF_8));
                var unused = producer.send(record);
            }
            producer.commitTransaction();
        }

        @Override
        public void replay(int count, Consumer<Order> action) {
            Map<String, Object> settings = Map.of(
                    "bootstrap.servers",
                    servers,
                    "isolation.level",
                    "read_committed",
                    "max.poll.records",
                    4096,
                    "receive.buffer.bytes",
                    -1,
                    "fetch.max.wait.ms",
                    5);
            try (var consumer =
                    new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
                consumer.assign(List.of(partition));
                consumer.seek(partition, 0);
                for (int read = 0; read < count; ) {
                    for (var record : consumer.poll(Duration.ofSeconds(1))) {
                        action.accept(READER.readValue(record.value()));
                        read++;
                    }
                }
            }
        }

        @Override
        public void close() {
            if (producer != null) {
                producer.close();
            }
        }
    }
}
