package io.eddy.benchmarks;

/** What all benchmarks share. */
final class Sizes {
    /** The build's own check sets this, to run everything once with a hundredth of the work. */
    private static final boolean QUICK = Boolean.getBoolean("eddy.quick");

    static final int RING = 16 * 1024;

    private Sizes() {}

    static int of(int events) {
        return QUICK ? events / 100 : events;
    }

    static void requireCount(long expected, long actual) {
        if (expected != actual) {
            throw new IllegalStateException("Expected " + expected + " but counted " + actual);
        }
    }
}
