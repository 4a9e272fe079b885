package io.eddy.integration;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.eddy.api.spi.EventSaver;
import io.eddy.persistence.kafka.Brokers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The loan desk on Kafka. With {@code -Deddy.brokers=3}, a broker is killed too. */
@DisabledOnOs(OS.WINDOWS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class FailoverTest {
    private static final int BROKERS = Integer.getInteger("eddy.brokers", 1);

    private static Brokers brokers;
    private static LoanLog log;

    @TempDir
    Path folder;

    @BeforeAll
    static void start(@TempDir Path shared) throws Exception {
        brokers = new Brokers(shared, BROKERS);
        log = new LoanLog(shared, 5000);
    }

    @AfterAll
    static void stop() {
        brokers.close();
    }

    @Test
    void anotherMachineTakesOverFromAKilledWriterAndThenFromAPausedOne(@TempDir Path elsewhere) throws IOException {
        LoanLog longer = new LoanLog(elsewhere, 7000); // No writer may reach its end before it is stopped.
        String location = brokers.location("takeover");
        try (Child killed = new Child(folder, longer.desk(location))) {
            killed.await("Read 20000");
            killed.kill();
        }
        try (Child paused = new Child(folder, longer.desk(location))) {
            paused.await("Read 40000");
            try (Pause pause = paused.pause()) {
                longer.requireTotals(Child.run(0, folder, longer.desk(location)));
            }
            assertThat(paused.awaitExit(1)).contains("a newer writer has taken over");
        }
        assertThat(LoanLog.decisionsIn(location)).isEqualTo(longer.decisions());
        assertThat(folder).isEmptyDirectory();
    }

    private static List<byte[]> filesOf(String journal) throws Exception {
        List<byte[]> files = new ArrayList<>();
        try (Admin admin = brokers.admin()) {
            for (String topic : admin.listTopics().names().get()) {
                files.addAll(topic.startsWith(journal) ? brokers.filesOf(topic) : List.of());
            }
        }
        return files;
    }

    @Test
    void anAddressIsNeverStoredAndNoBackupGivesItAfterItsErasure() throws Exception {
        ErasureTest.requireForgotten(folder, brokers.location("club"), () -> filesOf("club"));
    }

    @Test
    void aPauseThatOutlastsTheWaitForACommitIsNotBlamedOnTheBrokers() throws Exception {
        String location = brokers.location("long-pause");
        EventSaver.open(location).close(); // A broker takes longer over its first writer.
        Path settings = Files.writeString(folder.resolve("quick.properties"), "max.block.ms=5000");
        try (Child desk = new Child(folder, log.desk(location + "?config=" + settings))) {
            desk.await("Read 20000");
            Pause pause;
            try (var paused = brokers.pause()) {
                Thread.sleep(500); // Until it waits for a commit.
                pause = desk.pause();
            }
            try (pause) {
                Thread.sleep(6000);
            }
            log.requireTotals(desk.awaitExit(0));
        }
        assertThat(LoanLog.decisionsIn(location)).isEqualTo(log.decisions());
    }

    @Test
    void aJournalOfTheFirstFormatIsRestoredWhole() throws Exception {
        KafkaDump.load(Path.of("journals", "kafka-1.txt"), brokers, "released");
        Archive.requireWhole(brokers.location("released"));
        Archive.trim(brokers.location("released"));
        Archive.requireTrimmed(brokers.location("released"));
    }

    @Test
    void aJournalOfTheSecondFormatIsRestoredWhole() throws Exception {
        KafkaDump.load(Path.of("journals", "kafka-2.txt"), brokers, "attic");
        Attic.requireWhole(brokers.location("attic"));
    }

    /** It counts records, since brokers free their bytes minutes later. */
    @Test
    void theTopicsLevelOffUnderARetention() throws Exception {
        try (Admin admin = brokers.admin()) {
            RetentionTest.requireLevel(
                    brokers.location("retained"),
                    3,
                    () -> offsets(admin, OffsetSpec.latest()) - offsets(admin, OffsetSpec.earliest()),
                    folder);
        }
    }

    private static long offsets(Admin admin, OffsetSpec end) throws Exception {
        return admin
                .listOffsets(admin.listTopics().names().get().stream()
                        .filter(topic -> topic.startsWith("retained"))
                        .collect(toMap(topic -> new TopicPartition(topic, 0), topic -> end)))
                .all()
                .get()
                .values()
                .stream()
                .mapToLong(each -> each.offset())
                .sum();
    }

    @Test
    void twoJvmsShareFourPartitions() throws IOException {
        LoanLog small = new LoanLog(folder, 600);
        String location = brokers.location("split");
        try (Child one = new Child(folder, small.desk(location, "--partitions", "0,1/4"));
                Child other = new Child(folder, small.desk(location, "--partitions", "2,3/4"))) {
            small.requireTotals(one.awaitExit(0) + other.awaitExit(0));
        }
    }

    @Test
    void theCommandMovesALocalJournalToKafka() throws IOException {
        LoanLog small = new LoanLog(folder, 600);
        String location = brokers.location("moved");
        Child.run(0, folder, small.desk("local.jsonl"));
        LoanDeskTest.eddy(folder, "copy", "local.jsonl", location);
        small.requireTotals(Child.run(0, folder, small.desk(location)));
        assertThat(LoanDeskTest.eddy(folder, "events", location, "--json")
                        .equals(LoanDeskTest.eddy(folder, "events", "local.jsonl", "--json")))
                .isTrue();
    }

    @Test
    @Timeout(value = 3, unit = TimeUnit.HOURS)
    void aKillAtAnyMomentLosesNothingAndRepeatsNothing() throws Exception {
        Kills.run(folder, own -> {
            String topic = own.getFileName().toString();
            return new Kills.Store(brokers.location(topic), () -> filesOf(topic));
        });
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void theWriterCarriesOnWhenThePartitionsLeaderIsKilled() throws Exception {
        assumeTrue(BROKERS >= 3);
        String location = brokers.location("leader");
        try (Child desk = new Child(folder, log.desk(location))) {
            desk.await("Read 20000");
            brokers.killLeaderOf("leader");
            log.requireTotals(desk.awaitExit(0));
        }
        assertThat(LoanLog.decisionsIn(location)).isEqualTo(log.decisions());
    }
}
