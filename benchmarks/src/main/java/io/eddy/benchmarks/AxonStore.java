package io.eddy.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Consumer;
import org.axonframework.common.jdbc.ConnectionWrapperFactory;
import org.axonframework.common.transaction.NoTransactionManager;
import org.axonframework.eventhandling.GenericDomainEventMessage;
import org.axonframework.eventsourcing.eventstore.jdbc.AbstractEventTableFactory;
import org.axonframework.eventsourcing.eventstore.jdbc.JdbcEventStorageEngine;
import org.axonframework.serialization.Serializer;
import org.axonframework.serialization.json.JacksonSerializer;

/** Axon's JDBC event store on one SQLite connection, with a transaction for each thousand events. */
final class AxonStore implements Store {
    private final Connection connection;
    private final JdbcEventStorageEngine engine;
    private long sequence;

    AxonStore(Path path) throws SQLException {
        connection = HandWritten.openSqlite(path);
        connection.setAutoCommit(false);
        Connection kept =
                ConnectionWrapperFactory.wrap(connection, new ConnectionWrapperFactory.ConnectionCloseHandler() {
                    @Override
                    public void close(Connection unused) {}

                    @Override
                    public void commit(Connection unused) {}
                });
        Serializer json = JacksonSerializer.defaultSerializer();
        engine = JdbcEventStorageEngine.builder()
                .connectionProvider(() -> kept)
                .transactionManager(NoTransactionManager.INSTANCE)
                .eventSerializer(json)
                .snapshotSerializer(json)
                .batchSize(FLUSH_EVERY)
                .build();
        engine.createSchema(new AbstractEventTableFactory() {
            @Override
            protected String idColumnType() {
                return "INTEGER";
            }

            @Override
            protected String payloadType() {
                return "blob";
            }
        });
        connection.commit();
    }

    @Override
    public void append(List<Order> orders) throws SQLException {
        engine.appendEvents(orders.stream()
                .map(order -> new GenericDomainEventMessage<>("shop", "shop", sequence++, order))
                .toList());
        connection.commit();
    }

    @Override
    public void replay(int count, Consumer<Order> action) {
        engine.readEvents(null, false).limit(count).forEach(message -> action.accept((Order) message.getPayload()));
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
