package io.eddy.api.spi.parts;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.EddyException;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfinementTest {
    private static final int CALLERS = 4;

    private static Confinement open() {
        return new Confinement("confined", (verb, cause) -> new EddyException(verb + ": " + cause.getMessage()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itsThreadHasEndedWhenCloseReturns(boolean interrupted) {
        for (int round = 0; round < 200; round++) {
            Thread thread;
            try (Confinement confinement = open()) {
                thread = confinement.call("read", Thread::currentThread);
                if (interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
            assertThat(thread.isAlive()).isFalse();
            assertThat(Thread.interrupted()).isEqualTo(interrupted);
        }
    }

    @Test
    void aCallThatRacesCloseIsAnsweredOrRefused() throws Exception {
        ExecutorService callers = Executors.newFixedThreadPool(CALLERS);
        try {
            for (int round = 0; round < 3000; round++) {
                Confinement confinement = open();
                List<Future<String>> refusals = Stream.generate(
                                () -> callers.submit(() -> callUntilRefused(confinement)))
                        .limit(CALLERS)
                        .toList();
                confinement.call("read", () -> 1);
                confinement.close();
                for (Future<String> refusal : refusals) {
                    assertThat(refusal.get(30, SECONDS)).isEqualTo("read: it is closed");
                }
            }
        } finally {
            callers.shutdownNow();
        }
    }

    private static String callUntilRefused(Confinement confinement) {
        try {
            while (true) {
                confinement.call("read", () -> 1);
            }
        } catch (EddyException e) {
            return e.getMessage();
        }
    }

    @Test
    void workIsRefusedAfterClose() {
        Confinement unused = open();
        unused.close();
        unused.close();
        assertThatThrownBy(() -> unused.call("read", () -> 1)).hasMessage("read: it is closed");
    }
}
