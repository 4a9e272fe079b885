package io.eddy.core.dispatch;

import io.eddy.api.EngineStatus;
import io.eddy.api.ListenerStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What any thread may see of a machine, without waiting for it. */
public final class Lookout {
    /** Equal pulses mean that listener code has been busy with one event in between. */
    public record Pulse(int step, long sequence) {}

    private final Shared shared;
    private final Registry registry;
    private final Schedules schedules;
    private final DeadLetterBox deadLetters;
    private final @Nullable Appender appender;

    Lookout(
            Shared shared,
            Registry registry,
            Schedules schedules,
            DeadLetterBox deadLetters,
            @Nullable Appender appender) {
        this.shared = shared;
        this.registry = registry;
        this.schedules = schedules;
        this.deadLetters = deadLetters;
        this.appender = appender;
    }

    public EngineStatus status(boolean running) {
        long head = shared.context.publishedHead();
        long last = lastSequence();
        List<ListenerStatus> listeners = registry.seats().stream()
                .map(seat -> Member.statusOf(seat.id, seat.member, head, last))
                .toList();
        Optional<Instant> nextDue = Stream.concat(
                        Stream.ofNullable(schedules.nextDue()),
                        listeners.stream().flatMap(each -> each.retryAt().stream()))
                .min(Comparator.naturalOrder());
        Appender.Totals stored = appender == null ? Appender.Totals.NONE : appender.totals;
        return new EngineStatus(
                running,
                last,
                head,
                shared.ring.size(),
                shared.ring.capacity(),
                stored.batches(),
                Duration.ofNanos(stored.nanos()),
                schedules.size(),
                deadLetters.size(),
                nextDue,
                listeners);
    }

    public long lastSequence() {
        return shared.context.publishedLast();
    }

    /** Null unless listener code is running. It races, which can only delay a warning. */
    public @Nullable Pulse pulse() {
        Context context = shared.context;
        return context.attempt == Context.OUTSIDE ? null : new Pulse(context.steps, context.glanceAtSequence());
    }
}
