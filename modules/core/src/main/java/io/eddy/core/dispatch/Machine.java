package io.eddy.core.dispatch;

import static java.lang.System.Logger.Level.WARNING;
import static java.util.Objects.requireNonNull;

import io.eddy.api.ApplicationExit;
import io.eddy.api.ApplicationStarted;
import io.eddy.api.Envelope;
import io.eddy.core.journal.Journal;
import io.eddy.core.restore.ListenerState;
import io.eddy.core.restore.Restorer;
import io.eddy.core.ring.Ring;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decides what is stored and delivered next. It has no thread of its own and never waits: its only inputs are the ring,
 * the clock and the saver, and whoever drives it calls {@link #step} until there is nothing to do.
 *
 * <p>One thread at a time may drive it, which is then "the engine's thread". Methods for other threads say so. An
 * exception from a driving method means that the journal has failed; only {@link #salvage} may follow.
 */
public final class Machine {
    private final Shared shared;
    private final Context context;
    private final Registry registry;
    private final Progress progress;
    private final DeadLetterBox deadLetters;
    private final Schedules schedules;
    private final Roster roster;
    private final Outcomes outcomes;
    private final Dispatcher dispatcher;
    private final Laggards laggards;
    private final @Nullable Appender appender;
    private final Intake intake;
    private final Turns turns;
    private final Limits limits;
    private final Commands commands;
    private final Lookout lookout;

    /** Scheduled events wait for what an earlier run left undelivered, which may cancel them. */
    private final long leftOver;

    private int lastDrain;

    /** Reads the notes from the journal, if there is one. */
    public Machine(Settings settings, Ring ring, @Nullable Journal journal) {
        shared = new Shared(settings, ring, journal);
        context = shared.context;
        registry = new Registry(journal != null);
        progress = new Progress(shared.notes, context);
        deadLetters = new DeadLetterBox(shared);
        schedules = new Schedules(shared);
        roster = new Roster(shared, registry, progress, deadLetters);
        outcomes = new Outcomes(shared, roster, deadLetters);
        dispatcher = new Dispatcher(shared, roster, outcomes);
        laggards = new Laggards(shared, roster, outcomes, deadLetters);
        appender = journal == null ? null : new Appender(journal.saver(), context, shared.times);
        intake = new Intake(shared, progress, schedules, dispatcher.backlog, appender);
        turns = new Turns(shared, intake.tasks, dispatcher, laggards);
        limits = new Limits(settings.memoryLimit(), shared.linker, schedules);
        Undoing undoing =
                shared.storage == null ? null : new Undoing(shared, shared.storage, roster, progress, schedules);
        commands = new Commands(registry, roster, laggards, deadLetters, intake, undoing);
        lookout = new Lookout(shared, registry, schedules, deadLetters, appender);
        leftOver = journal == null ? 0 : journal.saver().lastSequence();
        context.setLast(leftOver);
        context.setHead(Math.min(leftOver, progress.notedHead()));
        if (leftOver > 0) {
            shared.times.notBefore(requireNonNull(shared.storage).at(leftOver).time());
        }
        for (String id : settings.retiredListeners()) {
            progress.forget(id);
            deadLetters.forget(id);
        }
    }

    /** Begins a run. The first one restores, and announces {@link ApplicationStarted}. */
    public void begin() {
        drain(false);
        turns.reopen();
        if (shared.started) {
            return;
        }
        shared.started = true;
        if (shared.storage != null) {
            shared.storage.restorer.snapshots().requireKnownTypes();
            progress.pinAllBut(
                    roster.members().stream().map(member -> member.id).collect(Collectors.toSet()));
        }
        for (Member member : List.copyOf(roster.behind())) {
            if (member.phase() == Member.Phase.LOCKED
                    && (member.state == null || member.state.tally().fault() == null)) {
                roster.move(member, Member.Phase.READY);
            }
        }
        laggards.restore();
        Envelope announcement = new Envelope(0, shared.times.stamp(), new ApplicationStarted(), 0, 0);
        for (Member member : roster.routeOf(ApplicationStarted.class).members) {
            if (!member.live) {
                member.pending.addFirst(Delivery.of(announcement));
            }
        }
        dispatcher.announce(announcement);
    }

    /** Does a bounded amount of work; false if there is none right now. */
    public boolean step() {
        context.steps++;
        boolean direct = appender == null
                && context.head() == context.last()
                && shared.outbox.isEmpty()
                && shared.chores.isEmpty()
                && turns.isEmpty()
                && !roster.hasUnrestored();
        lastDrain = direct ? dispatcher.deliverFromRing() : 0;
        boolean worked = turns.runChores() || lastDrain > 0;
        boolean room = intake.hasRoom();
        boolean fromRing = room && (!direct || shared.ring.peek() instanceof Request);
        worked |= intake.admit(room && context.head() >= leftOver && !shared.ring.isClosed(), fromRing, false);
        if (appender != null && !shared.outbox.isEmpty()) {
            intake.admit(
                    false, false, false); // What callbacks have just triggered, which no handler would trigger again.
        }
        worked |= outcomes.hasFinishedStages() && outcomes.settleStages();
        worked |= turns.runChores();
        worked |= laggards.advance(turns.choreRunner);
        worked |= turns.advance();
        updateLimits();
        snapshotIfDue(false);
        return worked;
    }

    /** With no run active: stores what has been accepted so far and answers requests, but delivers nothing. */
    public void pump() {
        drain(true);
    }

    private void drain(boolean answerAll) {
        long accepted = shared.ring.claimed();
        boolean more = true;
        while (more || shared.ring.consumed() < accepted) {
            if (!more) {
                Thread.yield(); // A producer is between its claim and its store.
            }
            more = turns.runChores();
            more |= intake.admit(false, shared.ring.consumed() < accepted, false);
            more |= outcomes.settleStages();
            more |= answerAll ? turns.runWithoutDelivering() : turns.runPrompt();
            if (appender != null && appender.isSealed()) {
                return;
            }
        }
        updateLimits();
    }

    /** Stores the progress that no batch has carried yet. */
    public void flush() {
        intake.flush();
    }

    /** Stores the rest, once the ring is closed, and reports what is lost for want of a saver. */
    public void finish() {
        pump();
        flush();
        snapshotIfDue(true);
        long held = roster.behind().stream()
                .mapToLong(member -> member.pending.size())
                .sum();
        if (appender == null && context.last() - context.head() + held + schedules.size() > 0) {
            Shared.LOG.log(
                    WARNING,
                    "The engine has no saver, and closes with %d events undelivered, %d held for waiting or locked listeners and %d scheduled. They are lost."
                            .formatted(context.last() - context.head(), held, schedules.size()));
        }
    }

    /**
     * Stores what is in the closed ring, and nothing after it, whatever state the machine is in. Any thread may call it.
     *
     * @return false if accepted events may be lost, which is logged
     */
    public boolean salvage(Duration patience) {
        if (appender != null && appender.takeOver(shared.ring, patience)) {
            return true;
        }
        Shared.LOG.log(
                WARNING,
                "%d events and requests were still in the ring, and are lost. Events up to %d were %s."
                        .formatted(
                                shared.ring.size(),
                                appender == null ? context.publishedHead() : context.publishedLast(),
                                appender == null ? "delivered" : "stored"));
        return false;
    }

    private void updateLimits() {
        limits.update(dispatcher.backlog.size() + intake.tasks.size(), appender == null ? roster.behind() : List.of());
    }

    private void snapshotIfDue(boolean closing) {
        if (shared.storage == null
                || !shared.storage.restorer.snapshots().isDue(closing)
                || (shared.halted && !closing)) {
            return;
        }
        flush();
        roster.members().forEach(roster::settleTally);
        List<ListenerState> states = roster.members().stream()
                .map(member -> member.state)
                .filter(Objects::nonNull)
                .toList();
        shared.storage
                .restorer
                .snapshots()
                .take(shared.notes, states, progress::knows, requireNonNull(appender)::storeAlone);
    }

    /** Takes an event or request from listener code or a callback. It never waits. */
    public void acceptOwn(Object item) {
        limits.requireRoomForFollowUp(
                shared.outbox.size() + shared.chores.size(),
                dispatcher.backlog.size(),
                appender == null ? roster.behind() : List.of());
        if (item instanceof Request.Task task && task.kind != Request.Task.Kind.EXIT && context.attempt > 0) {
            if (task.kind == Request.Task.Kind.QUERY) {
                task.action.run();
            } else {
                shared.chores.add(task.action);
            }
        } else {
            shared.outbox.add(item, context.followUpCause(), context.followUpOrigin());
        }
    }

    public boolean isUpdating() {
        return context.attempt == Context.UPDATING;
    }

    /** The number of the running handler's attempt, or 0. */
    public int attempt() {
        return Math.max(0, context.attempt);
    }

    /** The event that listener code has been given, if any is running. */
    public @Nullable Envelope current() {
        return context.attempt == Context.OUTSIDE ? null : context.envelope();
    }

    /** How many events the last step delivered straight from the ring. */
    public int lastDrain() {
        return lastDrain;
    }

    /** Whether this run has delivered an {@link ApplicationExit}. */
    public boolean hasExited() {
        return turns.hasExited();
    }

    public boolean hasUnstoredProgress() {
        return appender != null && progress.hasChanges();
    }

    public boolean awaitsStage() {
        return laggards.any(Member.Phase.AWAITING_STAGE);
    }

    /** How long until a retry or a scheduled event is due; null if there is none. */
    public @Nullable Duration untilNextDue() {
        Instant retry = laggards.nextDue();
        Instant scheduled = shared.ring.isClosed() ? null : schedules.nextDue();
        Instant next = retry == null || (scheduled != null && scheduled.isBefore(retry)) ? scheduled : retry;
        return next == null ? null : Duration.between(shared.times.now(), next);
    }

    /** Has delivery stop after the present event, for good. Any thread. */
    public void halt() {
        shared.halted = true;
    }

    /** Any thread. */
    public boolean isHalted() {
        return shared.halted;
    }

    /** Any thread. */
    public Lookout lookout() {
        return lookout;
    }

    /** Any thread. */
    public Registry registry() {
        return registry;
    }

    /** Any thread. */
    public Limits limits() {
        return limits;
    }

    /** Any thread. */
    public Commands commands() {
        return commands;
    }

    /** Null without a saver. Any thread. */
    public @Nullable Restorer restorer() {
        return shared.storage == null ? null : shared.storage.restorer;
    }
}
