package io.eddy.persistence.chronicle;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * One excerpt: a slice of a batch, behind a checksum. Each says where its batch begins, so any is a way in.
 *
 * @param before the place before its batch
 * @param number its place in its batch, from 0
 * @param count how many parts its batch has
 * @param slice its share of the batch's bytes
 */
record Part(Mark before, int number, int count, ByteBuffer slice) {
    static final int MAX_SLICE = 256 * 1024;
    private static final int HEADER = 3 * Integer.BYTES + 3 * Long.BYTES;
    static final int MAX_BYTES = HEADER + MAX_SLICE;

    static List<byte[]> split(Mark before, ByteBuffer batch) {
        List<byte[]> parts = new ArrayList<>();
        int count = (batch.remaining() + MAX_SLICE - 1) / MAX_SLICE;
        for (int number = 0; number < count; number++) {
            byte[] bytes = new byte[HEADER + Math.min(MAX_SLICE, batch.remaining())];
            batch.get(bytes, HEADER, bytes.length - HEADER);
            ByteBuffer header = ByteBuffer.wrap(bytes)
                    .putInt(0)
                    .putLong(before.index())
                    .putLong(before.batch())
                    .putLong(before.lastSequence());
            header.putInt(number).putInt(count).putInt(0, checksumOf(bytes));
            parts.add(bytes);
        }
        return parts;
    }

    /** Null if the checksum does not match. */
    static @Nullable Part parse(byte[] bytes) {
        ByteBuffer in = ByteBuffer.wrap(bytes);
        return bytes.length < HEADER || in.getInt() != checksumOf(bytes)
                ? null
                : new Part(new Mark(in.getLong(), in.getLong(), in.getLong()), in.getInt(), in.getInt(), in.slice());
    }

    private static int checksumOf(byte[] bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, Integer.BYTES, bytes.length - Integer.BYTES);
        return (int) crc.getValue();
    }
}
