package io.eddy.benchmarks;

import org.jctools.queues.MessagePassingQueue;
import org.jctools.queues.MpscArrayQueue;

/** The limit: a JCTools queue whose consumer pauses after a small drain, so that it takes whole cache lines. */
final class BareQueue<T> {
    private static final int SMALL_DRAIN = 256;
    private static final long PAUSE_NANOS = 4000;

    private final MpscArrayQueue<T> queue = new MpscArrayQueue<>(Sizes.RING);
    private volatile boolean closed;

    BareQueue(MessagePassingQueue.Consumer<T> handler) {
        new Thread(() -> {
                    while (!closed) {
                        int drained = queue.drain(handler, 1024);
                        if (drained == 0) {
                            Thread.yield();
                        }
                        for (long start = System.nanoTime();
                                drained < SMALL_DRAIN && System.nanoTime() - start < PAUSE_NANOS; ) {
                            Thread.onSpinWait();
                        }
                    }
                })
                .start();
    }

    void put(T item) {
        while (!queue.offer(item)) {
            Thread.yield();
        }
    }

    void close() {
        closed = true;
    }
}
