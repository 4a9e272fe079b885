package io.eddy.core;

import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.eddy.api.Scheduled;
import io.eddy.api.spi.Note;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SchedulingTest extends EngineTest {
    private static final Duration HOUR = Duration.ofHours(1);

    @BothWays
    void eventsFireInTheOrderOfTheirTimesUnlessCancelledOrReplaced(boolean saved) {
        open(saved);
        watch("a", Ping.class);
        engine.triggerEventAfter(HOUR, new Ping(2));
        engine.triggerEventAfter(HOUR, new Ping(3));
        engine.triggerEventAfter("key", HOUR.dividedBy(4), new Ping(0));
        engine.triggerEventAt("key", clock.instant().plusSeconds(1800), new Ping(1));
        Scheduled cancelled = engine.triggerEventAfter(HOUR, new Ping(4));
        assertThat(cancelled.stored()).isCompleted();
        assertThat(cancelled.cancel()).isCompletedWithValue(true);
        assertThat(cancelled.cancel()).isCompletedWithValue(false);
        assertThat(run().nextDue()).contains(clock.instant().plusSeconds(1800));
        assertThat(seen).isEmpty();
        clock.advance(HOUR.toMillis());
        assertThat(run().scheduled()).isZero();
        assertThat(seen).containsExactly("a Ping[n=1]", "a Ping[n=2]", "a Ping[n=3]");
    }

    @Test
    void whatFellDueWhileDownFiresOnceWithItsCause() {
        open(true);
        on("a", Ping.class, ping -> {
            engine.triggerEventAfter("timeout \"" + ping.n(), HOUR, new Pong(ping.n()));
            return success();
        });
        run(new Ping(1), new Ping(2));
        assertThat(disk.batches())
                .as("stored with the handler's progress")
                .anySatisfy(batch ->
                        assertThat(batch.notes()).extracting(Note::kind).contains("schedule", "engine"));
        clock.advance(HOUR.toMillis());
        restart();
        assertThat(engine.cancelScheduled("timeout \"1")).isCompletedWithValue(true);
        run();
        restart();
        run();
        assertThat(engine.history().read(3)).extracting("event", "cause").containsExactly(tuple(new Pong(2), 2L));
    }

    @Test
    void anUndeliveredEventCanStillCancelWhatFellDueWhileDown() {
        open(true);
        engine.triggerEventAfter("timeout", HOUR, new Pong(1));
        engine.triggerEvent(new Ping(1));
        restart();
        clock.advance(HOUR.toMillis());
        on("a", Ping.class, ping -> {
            engine.cancelScheduled("timeout");
            return success();
        });
        assertThat(run().lastSequence()).isEqualTo(1);
    }

    @Test
    void aHundredThousandPendingEventsAddNothingToABatch() {
        open(true, builder -> builder.snapshotInterval(0));
        IntStream.range(0, 100_000).forEach(n -> engine.triggerEventAfter(HOUR, new Pong(n)));
        disk.beforeAppend = batch -> assertThat(batch.notes()).hasSizeLessThan(2);
        assertThat(run(new Ping(1)).scheduled()).isEqualTo(100_000);
        disk.beforeAppend = batch -> {};
        restart();
        clock.advance(HOUR.toMillis());
        assertThat(run().delivered()).isEqualTo(100_001);
    }

    @Test
    void schedulesAreBoundedAndTheirKeysAreText() {
        open(true, builder -> builder.memoryLimit(2));
        assertThatThrownBy(() -> engine.triggerEventAfter("\ud800", HOUR, new Ping(1)))
                .hasMessageContaining("well-formed");
        engine.triggerEventAfter(ChronoUnit.FOREVER.getDuration(), new Ping(1));
        engine.triggerEventAt(Instant.MAX, new Ping(1));
        assertThatThrownBy(() -> engine.triggerEventAfter(HOUR, new Ping(2)))
                .hasMessageContaining("2 events are scheduled");
        restart();
        engine.startInBackground(RUN_TIL_KILL_EVENT);
        assertThat(engine.query(engine::status).join().scheduled()).isEqualTo(2);
    }
}
