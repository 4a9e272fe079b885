package io.eddy.api.spi;

import java.util.List;
import java.util.Optional;

/**
 * Snapshots, each a block of bytes of any size under a sequence. They are only a cache, and the engine checks what it
 * reads, so a store need not flush them or detect damage. One thread at a time changes it; any thread may read.
 */
public interface SnapshotStore {
    /** The sequences that have a snapshot, in ascending order. */
    List<Long> sequences();

    /** The snapshot, unless it has been deleted. */
    Optional<byte[]> read(long sequence);

    /** Stores or replaces a snapshot. A reader sees all of it or none. */
    void write(long sequence, byte[] snapshot);

    /** Deletes a snapshot, if it exists. */
    void delete(long sequence);
}
