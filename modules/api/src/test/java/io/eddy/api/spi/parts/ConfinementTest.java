package io.eddy.api.spi.parts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.eddy.api.EddyException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfinementTest {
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
    void workIsRefusedAfterClose() {
        Confinement unused = open();
        unused.close();
        unused.close();
        assertThatThrownBy(() -> unused.call("read", () -> 1)).hasMessage("read: it is closed");
    }
}
