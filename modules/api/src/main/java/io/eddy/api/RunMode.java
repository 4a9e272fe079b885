package io.eddy.api;

/** When {@link EventEngine#start} returns. {@link ApplicationExit} and {@code close} end every mode. */
public enum RunMode {
    /** Runs on while idle. */
    RUN_TIL_KILL_EVENT,
    /** Sits out retries, unfinished stages and scheduled events, but not locks. */
    RUN_TIL_NONE_WAITING,
    /** Returns when nothing can be delivered right now. */
    RUN_TIL_RETURNS
}
