package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;

import io.eddy.api.DeadLetter;
import io.eddy.api.EddyException;
import io.eddy.api.EventListener;
import io.eddy.core.dispatch.Request.Task;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes the tasks by which callers act on the machine. Any thread may make one; the engine's thread runs it. */
public final class Commands {

    private final Registry registry;
    private final Roster roster;
    private final Laggards laggards;
    private final DeadLetterBox deadLetters;
    private final Intake intake;
    private final @Nullable Undoing undoing;

    Commands(
            Registry registry,
            Roster roster,
            Laggards laggards,
            DeadLetterBox deadLetters,
            Intake intake,
            @Nullable Undoing undoing) {

        this.registry = registry;
        this.roster = roster;
        this.laggards = laggards;
        this.deadLetters = deadLetters;
        this.intake = intake;
        this.undoing = undoing;
    }

    /** A listener that is added misses nothing by being early. */
    public Request add(Enrolment enrolment) {
        return new Task(Task.Kind.PROMPT, null, () -> roster.apply(enrolment));
    }

    public Request remove(Enrolment enrolment) {
        return new Task(Task.Kind.IN_TURN, null, () -> roster.apply(enrolment));
    }

    public Request unlock(EventListener listener) {
        return onMember(listener, laggards::unlock);
    }

    public Request skip(EventListener listener) {
        return onMember(listener, laggards::skip);
    }

    private Request onMember(EventListener listener, Consumer<Member> action) {
        Seat seat = registry.require(listener);
        return new Task(
                Task.Kind.IN_TURN, null, () -> Optional.ofNullable(seat.member).ifPresent(action));
    }

    public Request exit() {
        return new Task(Task.Kind.EXIT, null, () -> {});
    }

    public <T extends @Nullable Object> Request query(Supplier<T> read, CompletableFuture<T> answer) {
        return new Task(Task.Kind.QUERY, answer, () -> {
            try {
                answer.complete(read.get());
            } catch (Throwable e) {
                answer.completeExceptionally(e);
            }
        });
    }

    public Request listDeadLetters(CompletableFuture<List<DeadLetter>> answer) {
        return query(deadLetters::list, answer);
    }

    public Request redeliver(DeadLetter letter, CompletableFuture<Void> stored) {
        return change(stored, () -> {
            Member member = roster.find(letter.listenerId())
                    .orElseThrow(() -> new IllegalArgumentException(
                            "No listener with the id " + letter.listenerId() + " is registered"));
            roster.enqueue(member, deadLetters.redeliver(letter));
            return () -> {};
        });
    }

    public Request discard(DeadLetter letter, CompletableFuture<Void> stored) {
        return change(stored, () -> {
            deadLetters.discard(letter);
            return () -> {};
        });
    }

    public Request undo(long sequence, CompletableFuture<Void> done) {
        return rewrite(done, () -> requireNonNull(undoing).planUndo(sequence));
    }

    public Request redo(long sequence, CompletableFuture<Void> done) {
        return rewrite(done, () -> requireNonNull(undoing).planRedo(sequence));
    }

    private Request rewrite(CompletableFuture<Void> done, Supplier<Undoing.Plan> planner) {
        return change(done, () -> {
            Undoing.Plan plan = planner.get();
            return () -> requireNonNull(undoing).carryOut(plan, intake);
        });
    }

    /**
     * A change that is stored before it is acknowledged. If {@code attempt} throws, only the future fails; if what it
     * returns does, the engine stops.
     */
    private Request change(CompletableFuture<Void> stored, Supplier<Runnable> attempt) {
        return new Task(Task.Kind.IN_TURN, stored, () -> {
            intake.flush();
            laggards.restore();
            Runnable rest;
            try {
                rest = attempt.get();
            } catch (IllegalArgumentException | EddyException e) {
                stored.completeExceptionally(e);
                return;
            }
            rest.run();
            intake.flush();
            laggards.restore();
            stored.complete(null);
        });
    }
}
