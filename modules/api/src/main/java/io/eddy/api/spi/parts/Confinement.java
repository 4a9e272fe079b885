package io.eddy.api.spi.parts;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.eddy.api.EddyException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * One thread for a library whose objects belong to a thread, or break when that is interrupted. A saver's callers are
 * many, and may be interrupted at any moment.
 */
public final class Confinement implements AutoCloseable {
    private final BiFunction<String, Throwable, EddyException> failure;

    /** Its queue holds one task for each thread that waits here. */
    private final ScheduledExecutorService executor;

    private volatile @Nullable Thread thread;

    /** {@code failure} makes the error for a verb, such as "read", and what the work threw. */
    public Confinement(String threadName, BiFunction<String, Throwable, EddyException> failure) {
        this.failure = failure;
        this.executor = Executors.newSingleThreadScheduledExecutor(work -> {
            Thread created = new Thread(work, threadName);
            created.setDaemon(true);
            thread = created;
            return created;
        });
    }

    /** Waits for the work, through any interrupt. An {@link EddyException} from it keeps its message. */
    public <T extends @Nullable Object> T call(String verb, Callable<T> work) {
        CompletableFuture<T> result = new CompletableFuture<>();
        try {
            accept(() -> {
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

    /** A scheduled executor that is shut down while it takes a task may drop that without a word. */
    private synchronized void accept(Runnable task) {
        executor.execute(task);
    }

    private synchronized void refuseMore() {
        executor.shutdown();
    }

    /** Runs the work after each pause, until this is closed or the work throws. */
    public void repeat(Duration pause, Runnable work) {
        var unused = executor.scheduleWithFixedDelay(work, pause.toNanos(), pause.toNanos(), NANOSECONDS);
    }

    /** Waits, through any interrupt, until the thread has done what it was given and has ended. */
    @Override
    public void close() {
        refuseMore();
        boolean interrupted = false;
        while (true) {
            try {
                awaitEnd();
                break;
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** An executor counts as terminated a moment before its thread is gone. */
    private void awaitEnd() throws InterruptedException {
        executor.awaitTermination(Long.MAX_VALUE, NANOSECONDS);
        Thread last = thread;
        if (last != null) {
            last.join();
        }
    }
}
