package io.eddy.persistence.chronicle;

import io.eddy.api.EddyException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * The one thread that touches Chronicle. Its appenders and tailers belong to a thread, and an interrupt of that thread
 * would close its files for good; a saver's callers are many, and may be interrupted at any moment.
 */
final class Confinement implements AutoCloseable {
    private final Path folder;

    /** Its queue holds one task for each thread that waits here. */
    private final ExecutorService thread = Executors.newSingleThreadExecutor(work -> {
        Thread created = new Thread(work, "eddy-chronicle");
        created.setDaemon(true);
        return created;
    });

    Confinement(Path folder) {
        this.folder = folder;
    }

    /** Waits for the work, through any interrupt. */
    <T extends @Nullable Object> T call(String verb, Callable<T> work) {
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
            throw new EddyException("The journal " + folder + " is closed", e);
        } catch (CompletionException e) {
            throw new EddyException("Cannot " + verb + " the journal " + folder + ": " + e.getCause(), e.getCause());
        }
    }

    @Override
    public void close() {
        thread.shutdown();
    }
}
