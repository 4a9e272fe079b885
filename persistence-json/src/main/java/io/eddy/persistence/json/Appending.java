package io.eddy.persistence.json;

import io.eddy.api.spi.Batch;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** The writer's side of the file. The appending thread owns it. */
final class Appending implements Closeable {
    private final RandomAccessFile out;
    private final boolean sync;
    private final BatchWriter writer = new BatchWriter();
    private boolean lacksNewline;
    private boolean failed;

    /** Opens the file, and creates it if need be. */
    Appending(Path path, boolean sync) throws IOException {
        this.out = new RandomAccessFile(path.toFile(), "rw");
        this.sync = sync;
    }

    Mark writeHeader() throws IOException {
        out.setLength(0);
        out.write(Marks.header());
        return new Mark(out.length(), 0, 0);
    }

    /** Cuts the file at the end of its last whole batch, and flushes what a killed writer may have left unflushed. */
    void resumeAt(Mark end) throws IOException {
        if (out.length() > end.offset()) {
            out.setLength(end.offset());
        }
        out.seek(end.offset() - 1);
        lacksNewline = out.read() != '\n';
        out.getFD().sync();
    }

    Mark append(Batch batch, Mark end) throws IOException {
        if (failed) {
            throw new IOException("an earlier write failed, so it must be opened again");
        }
        ByteBuffer lines = writer.write(batch, end.batch() + 1, lacksNewline);
        failed = true;
        out.write(lines.array(), lines.arrayOffset(), lines.limit());
        if (sync) {
            out.getFD().sync();
        }
        failed = false;
        lacksNewline = false;
        return new Mark(end.offset() + lines.limit(), end.batch() + 1, batch.lastSequence());
    }

    @Override
    public void close() throws IOException {
        out.close();
    }
}
