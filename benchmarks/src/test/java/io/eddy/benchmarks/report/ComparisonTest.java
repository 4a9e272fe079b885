package io.eddy.benchmarks.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class ComparisonTest {
    /** Each benchmark checks its own count of events, and a wrong one fails the run. No time is judged. */
    @Test
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void everyBenchmarkRunsOnceAndIsReported(@TempDir Path folder) throws Exception {
        Comparison.main(
                new String[] {folder.toString(), "-f", "0", "-wi", "0", "-i", "1", "-r", "1ms", "-v", "SILENT"});

        assertThat(folder.resolve("ratios.md")).content(UTF_8).contains("| Replay, SQLite / Axon |", "of a core");
        assertThat(folder.resolve("ratios.svg"))
                .content(UTF_8)
                .contains("Dispatch, 4 producers / Disruptor")
                .endsWith("</svg>\n");
    }

    @Test
    void aRatioCarriesBothErrors() {
        assertThat(Figure.of(9, 10, 11)).hasToString("10.0 ± 2.5");
        assertThat(new Figure(10, 3).over(new Figure(5, 2))).hasToString("2.00 ± 1.00");
    }
}
