package io.eddy.api;

/**
 * Ends the run, in any {@link RunMode}, once all that was accepted before it has been delivered. Waiting and locked
 * listeners, those that await a stage among them, neither hold it up nor hear it.
 * It takes no sequence, updates no state and is never stored.
 */
public record ApplicationExit() implements Event {}
