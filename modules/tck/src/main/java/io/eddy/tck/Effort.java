package io.eddy.tck;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * How much work the present thread did, in terms that a busy machine does not change.
 *
 * @param allocatedBytes on the heap
 * @param readBytes through system calls; 0 where the system does not tell
 */
record Effort(long allocatedBytes, long readBytes) {
    /** What loading classes and filling buffers may cost. */
    private static final long SLACK_BYTES = 512 * 1024;

    static Effort of(Runnable work) {
        Effort before = soFar();
        work.run();
        Effort after = soFar();
        return new Effort(after.allocatedBytes - before.allocatedBytes, after.readBytes - before.readBytes);
    }

    boolean isSmallBeside(Effort other) {
        return allocatedBytes <= other.allocatedBytes / 5 + SLACK_BYTES
                && readBytes <= other.readBytes / 5 + SLACK_BYTES;
    }

    private static Effort soFar() {
        long read;
        try {
            read = Long.parseLong(
                    Files.readAllLines(Path.of("/proc/thread-self/io")).get(0).replace("rchar: ", ""));
        } catch (IOException e) {
            read = 0;
        }
        return new Effort(((ThreadMXBean) ManagementFactory.getThreadMXBean()).getCurrentThreadAllocatedBytes(), read);
    }
}
