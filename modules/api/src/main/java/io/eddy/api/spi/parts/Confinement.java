package io.eddy.api.spi.parts;

import static java.util.Objects.requireNonNull;

import io.eddy.api.EddyException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * One thread for a library whose objects belong to a thread, or break when that is interrupted. A saver's callers are
 * many, and may be interrupted at any moment.
 */
public final class Confinement implements AutoCloseable {
    private final BiFunction<String, Throwable, EddyException> failure;

    /** Its queue holds one task for each thread that waits here. */
    private final ExecutorService thread;

    /** {@code failure} makes the error for a verb, such as "read", and what the work threw. */
    public Confinement(String threadName, BiFunction<String, Throwable, EddyException> failure) {
        this.failure = failure;
        this.thread = Executors.newSingleThreadExecutor(work -> {
            Thread created = new Thread(work, threadName);
            created.setDaemon(true);
            return created;
        });
    }

    /** Waits for the work, through any interrupt. An {@link EddyException} from it keeps its message. */
    public <T extends @Nullable Object> T call(String verb, Callable<T> work) {
        CompletableFuture<T> result = new CompletableFuture<>();
        try {
            thread.execute(() -> {
                try {
                    result.complete(work.call());
                } catch (Throwable e) {
                    result.completeExceptionally(new CompletionException(e));
                }
            });
            return result.join();
        } catch (RejectedExecutionException e) {
            throw failure.apply(verb, new IllegalStateException("it is closed"));
        } catch (CompletionException e) {
            Throwable cause = requireNonNull(e.getCause());
            throw cause instanceof EddyException
                    ? new EddyException(String.valueOf(cause.getMessage()), cause)
                    : failure.apply(verb, cause);
        }
    }

    /** Lets the thread end, once it has done what it was given. */
    @Override
    public void close() {
        thread.shutdown();
    }
}
