package io.eddy.core.run;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static io.eddy.api.RunMode.RUN_TIL_NONE_WAITING;
import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.eddy.api.RunMode;
import io.eddy.core.dispatch.Machine;
import io.eddy.core.ring.Ring;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Steps the machine until a run's mode says to return, and decides how to wait in between. */
final class RunLoop {
    /** Going to sleep and being woken costs about this much, so it is worth a look first. */
    private static final long SPIN_NANOS = 20_000;

    /** After a small drain, the producers get this long to fill cache lines that the consumer then takes whole. */
    private static final long GATHER_NANOS = 4_000;

    private static final int SMALL_DRAIN = 256;

    /** Progress alone waits this long for an event to share a flush with. */
    private static final long LINGER_NANOS = MILLISECONDS.toNanos(2);

    /** While something is due, the clock is read this often: it may jump, or be a test's. */
    private static final Duration CLOCK_CHECK = Duration.ofMillis(100);

    private static final long SPINNING_STEP_NANOS = 100_000;

    private final Machine machine;
    private final Ring ring;
    private final boolean spinning;

    RunLoop(Machine machine, Ring ring, boolean spinning) {
        this.machine = machine;
        this.ring = ring;
        this.spinning = spinning;
    }

    /** Runs until the mode, an exit, a halt, an interrupt or {@code overdue} ends it. */
    void run(RunMode mode, BooleanSupplier overdue) {
        machine.begin();
        while (!machine.hasExited()
                && !machine.isHalted()
                && !Thread.currentThread().isInterrupted()
                && !overdue.getAsBoolean()) {
            if (machine.step()) {
                gather();
            } else if (!ring.isEmpty()) {
                Thread.yield(); // Something has just come in, or its producer is between claim and store.
            } else if (isOver(mode)) {
                return;
            } else {
                idle();
            }
        }
    }

    private boolean isOver(RunMode mode) {
        if (ring.isClosed()) {
            return ring.isEmpty() && (mode == RUN_TIL_RETURNS || !machine.awaitsStage());
        }
        return switch (mode) {
            case RUN_TIL_RETURNS -> true;
            case RUN_TIL_NONE_WAITING -> !machine.awaitsStage() && machine.untilNextDue() == null;
            case RUN_TIL_KILL_EVENT -> false;
        };
    }

    private void gather() {
        int drained = machine.lastDrain();
        if (drained > 1 && drained < Math.min(SMALL_DRAIN, ring.capacity() / 4)) {
            for (long start = System.nanoTime(); System.nanoTime() - start < GATHER_NANOS; ) {
                Thread.onSpinWait();
            }
        }
    }

    private void idle() {
        Duration due = machine.untilNextDue();
        long timeout = due == null && !ring.isClosed()
                ? Long.MAX_VALUE
                : due == null || due.compareTo(CLOCK_CHECK) > 0 ? CLOCK_CHECK.toNanos() : NANOSECONDS.convert(due);
        if (!machine.hasUnstoredProgress()) {
            await(timeout);
            return;
        }
        await(Math.min(timeout, LINGER_NANOS));
        if (ring.isEmpty()) {
            machine.flush();
        }
    }

    private void await(long timeoutNanos) {
        long spinNanos = Math.min(timeoutNanos, spinning ? SPINNING_STEP_NANOS : SPIN_NANOS);
        long start = System.nanoTime();
        for (int spins = 1; !ring.isStirring() && (spins % 16 != 0 || System.nanoTime() - start < spinNanos); spins++) {
            Thread.onSpinWait();
        }
        if (ring.peek() == null) {
            ring.sleep(spinning ? 0 : timeoutNanos);
        }
    }
}
