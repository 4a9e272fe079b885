package io.eddy.core.memory;

import io.eddy.api.EddyException;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.SnapshotStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** A journal on the heap, which lasts until it is closed. */
final class MemorySaver implements EventSaver {
    private final List<Batch> batches = new ArrayList<>();
    private final SnapshotStore snapshots = new Snapshots();
    private boolean closed;

    @Override
    public synchronized void append(Batch batch) {
        requireOpen();
        batch.requireFollows(lastSequence());
        batches.add(batch);
    }

    @Override
    public synchronized long lastSequence() {
        return batches.isEmpty() ? 0 : batches.get(batches.size() - 1).lastSequence();
    }

    @Override
    public Cursor read(long fromSequence) {
        return new Cursor() {
            private int next = firstIndex(fromSequence);

            @Override
            public @Nullable Batch next() {
                synchronized (MemorySaver.this) {
                    requireOpen();
                    while (next < batches.size()) {
                        Batch batch = batches.get(next++);
                        if (batch.lastSequence() >= fromSequence) {
                            return batch;
                        }
                    }
                    return null;
                }
            }
        };
    }

    private synchronized int firstIndex(long sequence) {
        int low = 0;
        for (int high = batches.size(); low < high; ) {
            int middle = (low + high) >>> 1;
            if (batches.get(middle).lastSequence() < sequence) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    @Override
    public SnapshotStore snapshots() {
        return snapshots;
    }

    @Override
    public synchronized void close() {
        closed = true;
    }

    private void requireOpen() {
        if (closed) {
            throw new EddyException("The journal memory: is closed");
        }
    }

    @Override
    public String toString() {
        return "memory:";
    }

    private static final class Snapshots implements SnapshotStore {
        private final Map<Long, byte[]> bySequence = new ConcurrentSkipListMap<>();

        @Override
        public List<Long> sequences() {
            return List.copyOf(bySequence.keySet());
        }

        @Override
        public Optional<byte[]> read(long sequence) {
            return Optional.ofNullable(bySequence.get(sequence));
        }

        @Override
        public void write(long sequence, byte[] snapshot) {
            bySequence.put(sequence, snapshot);
        }

        @Override
        public void delete(long sequence) {
            bySequence.remove(sequence);
        }
    }
}
