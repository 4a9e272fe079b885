package io.eddy.persistence.chronicle;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * A damaged file can lead Chronicle to a mapped page beyond its end. Java 17 then goes on with a wrong value, and throws
 * an {@link InternalError} when the thread next calls into the JVM: perhaps inside the lock of the thread's executor, which
 * then never runs a task again. This class makes such a call while the error can still be caught.
 */
final class MappedFaults {
    @SuppressWarnings("UnusedVariable") // It keeps the allocation from being optimised away.
    private static volatile @Nullable Object sink;

    @SuppressWarnings("FieldCanBeFinal")
    private static volatile int unknownToTheCompiler = 1;

    private MappedFaults() {}

    static <T extends @Nullable Object> T caughtIn(Callable<T> work) throws Exception {
        try {
            try {
                return work.call();
            } finally {
                sink = new byte[unknownToTheCompiler][0]; // Only the JVM itself allocates this.
            }
        } catch (InternalError e) {
            throw new IOException("one of its files is cut short or damaged. \"eddy repair\" saves what is left", e);
        }
    }
}
