package io.eddy.api.spi.parts;

import io.eddy.api.EddyException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;

/** What a saver has open. All of it is closed, newest first, when the saver closes or fails to open. */
public final class Resources implements AutoCloseable {
    private final Object journal;
    private final Deque<AutoCloseable> open = new ArrayDeque<>();

    /** Opens a saver, adding each resource as it gets it. */
    @FunctionalInterface
    public interface Opener<S> {
        S open(Resources resources) throws Exception;
    }

    private Resources(Object journal) {
        this.journal = journal;
    }

    /** Runs an opener. If it fails, what it has opened is closed, and the error names the journal. */
    public static <S> S opening(Object journal, Opener<S> opener) {
        Resources resources = new Resources(journal);
        try {
            return opener.open(resources);
        } catch (Exception | LinkageError e) {
            EddyException failure = e instanceof EddyException known
                    ? known
                    : new EddyException(
                            e instanceof NoSuchFileException && journal instanceof Path path && !Files.exists(path)
                                    ? "There is no journal at " + journal
                                    : "Cannot open the journal " + journal + ": " + e,
                            e);
            try (resources) {
                throw failure;
            }
        }
    }

    /** Returns the resource. */
    public synchronized <R extends AutoCloseable> R add(R resource) {
        open.push(resource);
        return resource;
    }

    /** Closing again does nothing. */
    @Override
    public synchronized void close() {
        EddyException failure = null;
        while (!open.isEmpty()) {
            try {
                open.pop().close();
            } catch (Exception e) {
                failure = failure != null
                        ? failure
                        : new EddyException("Cannot close the journal " + journal + ": " + e, e);
            }
        }
        if (failure != null) {
            throw failure;
        }
    }
}
