package io.eddy.core.simulation;

import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Runs the seeds from {@code -Deddy.seed} (by default 0) on, {@code -Deddy.seeds} of them (by default 1,000). */
@Timeout(value = 1, unit = TimeUnit.DAYS)
class SimulationTest {
    private static final Logger LOG = Logger.getLogger("io.eddy");

    @Test
    void theEngineKeepsTheRulesWhateverHappens() {
        forEachSeed(seed -> new Simulation(seed).live());
    }

    @Test
    void noStageLosesOrDoublesAnEventWhateverHappens() {
        ExecutorService elsewhere = Executors.newSingleThreadExecutor();
        try {
            forEachSeed(seed -> new StageSimulation(seed, elsewhere).live());
        } finally {
            elsewhere.shutdownNow();
        }
    }

    private static void forEachSeed(LongConsumer life) {
        long first = Long.getLong("eddy.seed", 0);
        LOG.setLevel(Level.OFF);
        try {
            for (long seed = first; seed < first + Long.getLong("eddy.seeds", 1000); seed++) {
                long each = seed;
                try {
                    assertTimeoutPreemptively(Duration.ofMinutes(1), () -> life.accept(each));
                } catch (AssertionError | RuntimeException e) {
                    throw new AssertionError(
                            "Run this again with -Deddy.seed=" + seed + " -Deddy.seeds=1: " + e.getMessage(), e);
                }
            }
        } finally {
            LOG.setLevel(null);
        }
    }
}
