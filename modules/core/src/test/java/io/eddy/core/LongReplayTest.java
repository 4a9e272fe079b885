package io.eddy.core;

import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.EddyException;
import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.EventName;
import io.eddy.api.State;
import io.eddy.api.Upcaster;
import io.eddy.api.Update;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Replays that are long enough for a second thread to read ahead. */
@Timeout(30)
class LongReplayTest {
    private static final int EVENTS = 30_000;

    private static Disk disk;

    @EventName(value = "paid", version = 2)
    record Paid(int number) implements Event {}

    static final class Till implements EventListener {
        @State
        int count;

        /** It begins slowly, so that the second thread gets ahead and decodes. */
        @Update
        void on(Paid paid) {
            if (count++ == 0) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(300));
            }
        }
    }

    static final class Constants {
        static final int COUNT = restore(fields -> fields.remove("old"));
    }

    @BeforeEach
    void fill() {
        disk = new Disk();
        for (int number = 1; number <= EVENTS; number++) {
            disk.add("paid", 1, "{\"number\":" + number + "}");
        }
        restore(null, fields -> {}); // With no listener, this only marks the events as delivered.
    }

    private static int restore(Upcaster upcaster) {
        Till till = new Till();
        restore(till, upcaster);
        return till.count;
    }

    private static void restore(Till till, Upcaster upcaster) {
        try (EventEngine engine = Eddy.builder()
                .saver(disk.open())
                .upcaster(Paid.class, 1, upcaster)
                .build()) {
            if (till != null) {
                engine.register(till);
            }
            engine.start(RUN_TIL_RETURNS);
        }
    }

    @SuppressWarnings("unchecked")
    private static <T extends Throwable> void throwUndeclared(Throwable failure) throws T {
        throw (T) failure;
    }

    @Test
    void aStaticInitialiserCanRestoreWithItsOwnUpcaster() {
        assertThat(Constants.COUNT).isEqualTo(EVENTS);
    }

    @Test
    void anUndeclaredExceptionOfAnUpcasterIsReportedWithItsEvent() {
        assertThatThrownBy(() -> restore(fields -> {
                    if (fields.get("number").equals(12_000)) {
                        throwUndeclared(new IOException("No rates"));
                    }
                }))
                .isInstanceOf(EddyException.class)
                .hasMessageContainingAll("event 12000", "No rates");
    }

    @Test
    void whateverEndsTheSecondThreadEndsTheRestoreAndIsItsCause() {
        for (Throwable failure : new Throwable[] {new IOException("Unplugged"), new OutOfMemoryError("Full")}) {
            disk.beforeRead = () -> {
                if (Thread.currentThread().getName().equals("eddy-read-ahead")) {
                    // With no heap left, a handler for uncaught exceptions would be of no use.
                    Thread.currentThread().setUncaughtExceptionHandler((thread, lost) -> {});
                    throwUndeclared(failure);
                }
            };
            assertThatThrownBy(() -> restore(fields -> {})).hasStackTraceContaining(failure.toString());
        }
    }
}
