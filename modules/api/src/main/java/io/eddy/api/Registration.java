package io.eddy.api;

/** A registered function. */
public interface Registration extends AutoCloseable {
    /** Removes the function. Any thread may call it, any number of times. */
    @Override
    void close();
}
