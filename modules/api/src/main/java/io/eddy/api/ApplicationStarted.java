package io.eddy.api;

/**
 * The first event of an engine's first run, given once to the handlers that are registered by then. It takes no
 * sequence, updates no state and is never stored. Only the engine triggers it.
 */
public record ApplicationStarted() implements Event {}
