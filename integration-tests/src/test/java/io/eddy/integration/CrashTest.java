package io.eddy.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.eddy.api.EventEngine;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import io.eddy.tck.Batches;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Real processes that are killed, paused and starved. */
@DisabledOnOs(OS.WINDOWS)
class CrashTest {
    @TempDir
    Path folder;

    private String location(String scheme) {
        return scheme + ":"
                + folder.resolve("bänk 1/" + scheme)
                        .toString()
                        .replace("ä", System.getProperty("sun.jnu.encoding").equals("UTF-8") ? "ä" : "a");
    }

    /** With {@code -Deddy.kills=200} it takes some minutes. */
    @EveryFileSaver
    @Timeout(value = 1, unit = TimeUnit.HOURS)
    void aKillLosesNothingThatWasAcknowledgedAndDoublesNoFollowUp(String scheme) throws Exception {
        killAgainAndAgain(folder, kill -> location(scheme) + kill / 10, Integer.getInteger("eddy.kills", 4));
    }

    /** Each journal is checked after ten kills, so that recovery itself is killed too. */
    static void killAgainAndAgain(Path folder, IntFunction<String> location, int kills) throws Exception {
        SplittableRandom random = new SplittableRandom();
        StringBuilder output = new StringBuilder();
        for (int kill = 0; kill < kills; kill++) {
            try (Child child = new Child(folder, Child.main(List.of(), Bank.class, location.apply(kill)))) {
                boolean early = kill % 4 == 2;
                if (!early) {
                    child.await("stored");
                }
                Thread.sleep(random.nextInt(early ? 1200 : 200));
                output.append(child.kill());
                child.awaitExit(128 + 9);
            }
            if (kill % 10 == 9 || kill == kills - 1) {
                Bank.audit(location.apply(kill), output.toString());
                output.setLength(0);
            }
        }
    }

    @EveryFileSaver
    void aPausedWriterKeepsItsClaimAndSigtermClosesIt(String scheme) throws Exception {
        try (Child child = new Child(folder, Child.main(List.of(), Bank.class, location(scheme)))) {
            child.await("stored");
            child.signal("STOP");
            if (scheme.equals("chronicle")) {
                TimeUnit.SECONDS.sleep(20); // Chronicle's own locks time out sooner than this.
            }
            assertThatThrownBy(() -> EventSaver.open(location(scheme))).hasMessageContaining("already has a writer");
            child.signal("CONT");
            child.await("stored 1000.");
            child.signal("TERM");
            String output = child.awaitExit(128 + 15);
            try (EventEngine engine = Eddy.create(EventSaver.open(location(scheme)))) {
                assertThat(engine.status().delivered())
                        .as("closed, not killed")
                        .isEqualTo(engine.status().lastSequence());
            }
            Bank.audit(location(scheme), output);
        }
    }

    @EveryFileSaver
    void aFileThatCannotGrowStopsTheEngineAndKeepsWhatWasAcknowledged(String scheme) throws IOException {
        int blocks = scheme.equals("chronicle") ? 41_000 : 6000;
        List<String> limited = Child.command(
                "sh",
                "-c",
                "ulimit -f " + blocks + "; exec \"$@\"",
                "sh",
                Child.main(List.of(), Bank.class, location(scheme) + "?durability=os"));
        String output = Child.run(1, folder, limited);
        assertThat(output).contains("stored 50.", "Cannot write to the journal");
        Bank.audit(location(scheme), output);
    }

    @EveryFileSaver
    void eachBatchReachesTheDeviceOnceAndOnlyUnderSync(String scheme) throws IOException {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/strace"))
                && new ProcessBuilder("strace", "-f", "--seccomp-bpf", "-e", "trace=fsync", "true")
                                .start()
                                .onExit()
                                .join()
                                .exitValue()
                        == 0);
        for (String durability : List.of("sync", "os")) {
            String location = location(scheme) + durability + "?durability=" + durability;
            Child.run(
                    0,
                    folder,
                    Child.command(
                            "strace",
                            "-f",
                            "--seccomp-bpf",
                            "-o",
                            "calls",
                            "-e",
                            "trace=fsync,fdatasync,msync",
                            Child.main(List.of(), Bank.class, location, 200)));
            long flushes = Files.readAllLines(folder.resolve("calls")).stream()
                    .filter(line -> line.contains("sync("))
                    .count();
            try (EventSaver saver = EventSaver.openReadOnly(location)) {
                long batches = Batches.readAll(saver, 0).size();
                System.out.printf(
                        "%s, %s: %d events, %d batches, %d flushes%n",
                        scheme, durability, saver.lastSequence(), batches, flushes);
                assertThat(batches).isBetween(200L, saver.lastSequence() / 5);
                assertThat(flushes - (durability.equals("sync") ? batches : 0)).isBetween(0L, 20 + batches / 20);
            }
        }
    }
}
