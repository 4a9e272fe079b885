package io.eddy.persistence.kafka;

import static java.lang.System.Logger.Level.WARNING;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.SnapshotStore;
import io.eddy.api.spi.parts.Confinement;
import io.eddy.api.spi.parts.Prefetching;
import io.eddy.api.spi.parts.Resources;
import java.time.Duration;

/** The journal as one partition of a topic. A batch is a transaction, and its last record closes it. */
final class KafkaSaver implements EventSaver {
    private final Clients clients;
    private final BatchReader reader;
    private final SnapshotTopic snapshots;
    private final Resources resources;

    /** The end of the last batch that is known. */
    private volatile Mark end = Mark.START;

    private KafkaSaver(Clients clients, Resources resources) {
        this.clients = clients;
        this.reader = new BatchReader(clients.address, clients.journal);
        this.snapshots = new SnapshotTopic(clients);
        this.resources = resources;
    }

    /** Brokers forget a writer that has committed nothing for a week, so this one commits every so often. */
    static KafkaSaver forWriting(Address address, Duration keepAlive) {
        return Resources.opening(address, resources -> {
            KafkaSaver saver = new KafkaSaver(new Clients(address, true, resources), resources);
            saver.clients.writing("open", transactions -> {
                transactions.takeOver();
                return transactions;
            });
            saver.findEnd();
            resources
                    .add(new Confinement("eddy-kafka-keep-alive", address::failure))
                    .repeat(keepAlive, saver::keepAlive);
            return saver;
        });
    }

    static KafkaSaver forReading(Address address) {
        return Resources.opening(
                address, resources -> new KafkaSaver(new Clients(address, false, resources), resources).findEnd());
    }

    private KafkaSaver findEnd() {
        end = clients.reading("open", () -> {
            reader.requireBeginning();
            return reader.end(Mark.START, clients.isWritable());
        });
        return this;
    }

    private void keepAlive() {
        try {
            snapshots.touch();
        } catch (EddyException e) {
            System.getLogger("io.eddy").log(WARNING, e.getMessage());
        }
    }

    @Override
    public void append(Batch batch) {
        Mark before = end;
        batch.requireFollows(before.lastSequence());
        long offset = clients.writing(
                "write to",
                transactions -> transactions
                        .commit(producer ->
                                Records.send(batch, before, clients.address.journal(), maxEventBytes(), producer))
                        .get()
                        .offset());
        end = new Mark(offset + 1, before.batch() + 1, batch.lastSequence());
    }

    @Override
    public int maxEventBytes() {
        return clients.maxValueBytes();
    }

    @Override
    public long lastSequence() {
        return currentEnd().lastSequence();
    }

    private Mark currentEnd() {
        return clients.isWritable()
                ? end
                : clients.reading("read", () -> {
                    end = reader.end(end, false);
                    return end;
                });
    }

    @Override
    public Cursor read(long fromSequence) {
        Mark known = currentEnd();
        return new Prefetching<>(
                clients.reading("read", () -> reader.before(fromSequence, known)), fromSequence, (mark, into) -> {
                    Mark limit = mark.batch() < end.batch() ? end : currentEnd();
                    return mark.batch() < limit.batch()
                            ? clients.reading("read", () -> reader.read(mark, limit, into))
                            : mark;
                });
    }

    @Override
    public SnapshotStore snapshots() {
        return snapshots;
    }

    @Override
    public void close() {
        resources.close();
    }

    @Override
    public String toString() {
        return clients.address.toString();
    }
}
