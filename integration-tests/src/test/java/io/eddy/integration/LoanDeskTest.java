package io.eddy.integration;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The loan desk on the module path, and the packaged command. */
class LoanDeskTest {
    @TempDir
    Path folder;

    static String eddy(Path folder, Object... arguments) throws IOException {
        return Child.run(
                        0,
                        folder,
                        Child.java(
                                SharedClasses.jar(Jars.ROOT.resolve("modules/cli/target/eddy.jar")),
                                List.of(arguments)))
                .replaceAll("(?m)^WARNING: .*\n", "");
    }

    @EveryFileSaver
    void killsChangeNoTotalAndAnUndoOutlastsARestart(String scheme) throws IOException {
        LoanLog log = new LoanLog(folder, 4500);
        String location = scheme + ":" + folder.resolve("journal");
        for (String progress : List.of("Read 20000", "Read 40000")) {
            try (Child desk = new Child(folder, log.desk(location))) {
                desk.await(progress);
                desk.kill();
            }
        }
        log.requireTotals(Child.run(0, folder, log.desk(location)));
        assertThat(LoanLog.decisionsIn(location)).isEqualTo(log.decisions());

        log.totals[0][0] -= 1;
        log.totals[0][1] -= 100;
        log.requireTotals(Child.run(0, folder, log.desk(location, "--undo", "0")));
        log.requireTotals(Child.run(0, folder, log.desk(location)));
    }

    @Test
    void aJournalIsTheSameAfterEachMoveAndNoHandlerRunsAgain() throws IOException {
        LoanLog log = new LoanLog(folder, 600);
        String from = "first.jsonl";
        Child.run(0, folder, log.desk(from));
        String events = eddy(folder, "events", from, "--json");
        assertThat(events.lines()).hasSize(6000 + (int) log.decisions());
        for (String to : List.of("sqlite:second", "chronicle:third", "json:fourth")) {
            eddy(folder, "copy", from, to);
            log.requireTotals(Child.run(0, folder, log.desk(to)));
            assertThat(eddy(folder, "events", to, "--json").equals(events)).isTrue();
            from = to;
        }
        assertThat(eddy(folder, "--version")).matches("eddy \\d+\\.\\d+.*\n");
    }
}
