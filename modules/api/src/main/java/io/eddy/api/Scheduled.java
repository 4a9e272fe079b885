package io.eddy.api;

import java.time.Instant;
import java.util.concurrent.CompletableFuture;

/** An event that will be triggered later. Any thread may use this. */
public interface Scheduled {
    /** The key by which {@link EventEngine#cancelScheduled} finds it, after a restart too. */
    String key();

    /** When it fires, or as soon after that as the engine runs. */
    Instant due();

    /** Completes once the schedule is stored, and so would survive a crash. */
    CompletableFuture<Void> stored();

    /** Cancels whatever is scheduled under this key, as {@link EventEngine#cancelScheduled} does. */
    CompletableFuture<Boolean> cancel();
}
