package io.eddy.benchmarks;

import io.eddy.api.Event;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/** The event of the benchmarks without a saver. The last of a burst names the latch that its producer waits on. */
public record Tick(long value, @Nullable CountDownLatch last) implements Event {}
