package io.eddy.benchmarks;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static java.util.Objects.requireNonNull;

import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import io.eddy.persistence.kafka.Brokers;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A temporary folder, and for Kafka a broker in it, where one trial keeps its journal. */
final class Site implements Closeable {
    private final Path folder = Files.createTempDirectory("eddy-benchmark");
    private final String backEnd;
    private final @Nullable Brokers brokers;

    Site(String backEnd) throws Exception {
        this.backEnd = backEnd;
        this.brokers = backEnd.equals("kafka") ? new Brokers(folder, 1) : null;
    }

    String location() {
        return brokers != null ? brokers.location("journal") : backEnd + ":" + folder.resolve("journal");
    }

    Store openStore() throws IOException, SQLException {
        Path path = folder.resolve("journal");
        return switch (backEnd) {
            case "json" -> new HandWritten.Json(path);
            case "sqlite" -> new HandWritten.Sqlite(path);
            case "chronicle" -> new HandWritten.Chronicle(path);
            case "axon" -> new AxonStore(path);
            default -> new HandWritten.Kafka(requireNonNull(brokers).servers(), "journal");
        };
    }

    /** Runs events through an engine with these listeners, and closes it. */
    void fill(Eddy.Builder builder, List<? extends EventListener> listeners, int count, IntFunction<Event> event) {
        try (EventEngine engine = builder.saver(EventSaver.open(location())).build()) {
            listeners.forEach(engine::register);
            var unused = engine.startInBackground(RUN_TIL_KILL_EVENT);
            IntStream.range(0, count).forEach(n -> engine.triggerEvent(event.apply(n)));
            engine.query(() -> 0).join();
        }
    }

    /** Opens the journal, restores these listeners, and closes it. */
    void restore(Eddy.Builder builder, List<? extends EventListener> listeners) {
        try (EventEngine engine = builder.saver(EventSaver.open(location())).build()) {
            listeners.forEach(engine::register);
            engine.start(RUN_TIL_RETURNS);
        }
    }

    @Override
    public void close() throws IOException {
        if (brokers != null) {
            brokers.close();
        }
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }
}
