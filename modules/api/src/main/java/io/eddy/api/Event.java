package io.eddy.api;

/**
 * Something that happened. An event is usually a record, and must not change once it has been triggered.
 *
 * <p>It is stored by its fields, under its class name unless it has an {@link EventName}.
 */
public interface Event {}
