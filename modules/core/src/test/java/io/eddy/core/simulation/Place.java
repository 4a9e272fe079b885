package io.eddy.core.simulation;

import static io.eddy.core.simulation.Rules.require;
import static io.eddy.core.simulation.Rules.requireEqual;

import io.eddy.api.Envelope;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.api.RetryPolicy;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.LongStream;

/**
 * The rules for one listener, or one key of a worker, with none of the engine's code. It is told what happens, and throws if that was not allowed.
 * A copy that is made as a batch is sealed is what a restart must find, if that batch was the last to be stored.
 */
final class Place {
    /** How far it has got with one event. */
    static final class Work {
        final long sequence;
        int done;
        int attempts;
        int failures;

        /** The newest sequence at its last call. */
        long calledAt;

        Instant due;
        boolean locked;
        Object stage;

        /** Whether it has had a stage under way, which an undo does not stop. */
        boolean staged;

        /** For a dead letter: whether it is being redelivered, and whether an undo may have put an end to that. */
        boolean redelivering;

        boolean inDoubt;

        /** How its last call left it, if the event was undone by then, and so did not stop it. */
        Work unreleased;

        Work(long sequence) {
            this.sequence = sequence;
        }

        boolean isStopped() {
            return locked || due != null || stage != null;
        }

        void release() {
            due = null;
            locked = false;
        }

        Work copy() {
            Work copy = new Work(sequence);
            copy.done = done;
            copy.attempts = attempts;
            copy.failures = failures;
            copy.calledAt = calledAt;
            copy.due = due;
            copy.locked = locked;
            copy.stage = stage;
            copy.staged = staged;
            copy.redelivering = redelivering;
            copy.inDoubt = inDoubt;
            copy.unreleased = unreleased;
            return copy;
        }
    }

    static final int EVERY_KEY = -1;

    final String id;
    final int key;
    private final Simulation sim;
    private final Ledger ledger;
    private final RetryPolicy policy;

    /** It has finished every event up to this one, and may have gone past more that are not for it. */
    long position;

    /** Without a saver, its state begins after this event. */
    long since;

    /** The event that it has begun in its turn, if any. */
    Work turn;

    final Map<Long, Work> letters = new TreeMap<>();

    /** The events whose dead letter was discarded before any handler had succeeded. */
    private Set<Long> discarded = Set.of();

    /** The notices of undos that met a worker's call, which then failed. */
    private Set<Long> needless = Set.of();

    boolean present;

    /** Whether it was removed with nothing left to do. Its id is then not used again. */
    boolean gone;

    /** When it last began to move, during a run. */
    Instant freeSince = Instant.MIN;

    /** For how many steps it could have been called, and was not. */
    int starved;

    Place(String id, int key, long position, Simulation sim) {
        this.id = id;
        this.key = key;
        this.position = position;
        this.sim = sim;
        this.ledger = sim.referee.ledger;
        this.policy = sim.policy;
    }

    Place copy() {
        Place copy = new Place(id, key, position, sim);
        copy.turn = turn == null ? null : turn.copy();
        letters.forEach((sequence, letter) -> copy.letters.put(sequence, letter.copy()));
        copy.discarded = discarded;
        copy.needless = needless;
        copy.present = present;
        copy.gone = gone;
        copy.freeSince = freeSince;
        return copy;
    }

    /** The next event that it must get, or 0. */
    long next() {
        for (long next = position + 1; next <= ledger.last(); next++) {
            Ledger.Entry entry = ledger.at(next);
            if (!ledger.isUndone(next) && hears(next) && !entry.passed().contains(id) && !needless.contains(next)) {
                return next;
            }
        }
        return 0;
    }

    boolean isLane() {
        return key != EVERY_KEY;
    }

    boolean hears(long sequence) {
        Ledger.Entry entry = ledger.at(sequence);
        return (!isLane() || entry.key() == key) && entry.told().test(id);
    }

    boolean hasHadAllUpTo(long sequence) {
        long next = next();
        return next == 0 || next > sequence;
    }

    /** What it waits on or is locked on, if anything. */
    Work stoppedOn() {
        if (turn != null && turn.isStopped()) {
            return turn;
        }
        for (Work letter : letters.values()) {
            if (letter.isStopped()) {
                return letter;
            }
        }
        return null;
    }

    int underWay() {
        int features = Feature.DEAD_LETTER.bitIf(!letters.isEmpty());
        Work stopped = present ? stoppedOn() : null;
        if (stopped != null && isLane()) {
            features |= Feature.PARKED_KEY.bitIf(stopped.stage == null);
        } else if (stopped != null) {
            features |= Feature.RETRY.bitIf(stopped.due != null)
                    | Feature.LOCK.bitIf(stopped.locked)
                    | Feature.STAGE.bitIf(stopped.stage != null);
        }
        for (Work letter : letters.values()) {
            features |= Feature.REDELIVERY.bitIf(letter.redelivering);
        }
        return features;
    }

    boolean canMove() {
        return present && stoppedOn() == null;
    }

    Work called(String handler, Envelope envelope, int attempt, Instant now) {
        long sequence = envelope.sequence();
        Ledger.Entry entry = ledger.at(sequence);
        require(present, "a listener that has been removed is not called", id);
        require(!ledger.isUndone(sequence), "an undone event is not handled", id, sequence);
        require(
                entry.cause() == envelope.cause() && entry.origin() == envelope.origin(),
                "an event has its cause and origin",
                id,
                sequence);
        sim.referee.sight.requireEvent(sequence, envelope.event(), id);
        sim.tracer.requireRestored(sequence);
        sim.transactions.requireReceiptKept(id, sequence);
        Work stopped = stoppedOn();
        Work work = begin(sequence);
        if (stopped != null) {
            // A key whose retry was due, and waited for room, is free after a restart. A redelivery then goes first.
            boolean mayBeNext = stopped == work || (isLane() && stopped == turn);
            require(
                    mayBeNext && stopped.due != null && !stopped.due.isAfter(now),
                    "a listener that waits or is locked is not called",
                    id,
                    sequence);
            stopped.due = null;
            freeSince = now;
        }
        requireEqual(Actor.handlersOf(entry.event()).get(work.done), handler, "handlers succeed in order", id);
        int noted = Math.max(0, ledger.crashes - entry.crashes() - 1); // From the second crash on, each may count.
        require(
                attempt > work.attempts && attempt <= work.attempts + 1 + noted,
                "attempts are counted",
                id,
                attempt,
                work.attempts);
        work.attempts = attempt;
        work.calledAt = ledger.last();
        work.unreleased = null;
        starved = 0;
        return work;
    }

    private Work begin(long sequence) {
        Work letter = letters.get(sequence);
        if (letter != null) {
            require(letter.redelivering, "a dead letter comes again only when asked for", id, sequence);
            letter.inDoubt = false;
            return letter;
        }
        boolean begun = turn != null && turn.sequence == sequence;
        if (!begun || (turn.done == 0 && !turn.staged)) {
            requireEqual(next(), sequence, "a listener gets each stored event once, in order", id);
        }
        position = sequence - 1;
        turn = begun ? turn : new Work(sequence);
        return turn;
    }

    /** A null result is an exception. */
    void returned(Work work, EventProcessingResult result, Instant now) {
        if (work.stage != null) {
            work.stage = null;
            freeSince = now;
        }
        if (result instanceof EventProcessingResult.Success) {
            work.attempts = work.failures = 0;
            if (++work.done
                    == Actor.handlersOf(ledger.at(work.sequence).event()).size()) {
                finish(work);
            }
        } else if (result instanceof EventProcessingResult.StopProcessing stop) {
            work.due = now.plus(stop.retryIn());
        } else if (result == null && ++work.failures < policy.attempts()) {
            work.due = now.plusMillis(Math.min(
                    policy.delay().toMillis() << (work.failures - 1),
                    policy.maxDelay().toMillis()));
        } else {
            giveUp(work, result == null ? policy.then() : RetryPolicy.Then.LOCK);
        }
        work.unreleased = ledger.isUndone(work.sequence) ? work.copy() : null;
        releaseIfUndone();
    }

    /** A worker's call that fails after its event is undone is forgotten, and so is the notice that was meant for it. */
    void callReturned(Work work, EventProcessingResult result, Instant now, boolean closing) {
        if (result instanceof EventProcessingResult.Success || !hasMetUndo(work)) {
            returned(work, result == null && closing ? EventProcessingResult.withError("closing") : result, now);
            return;
        }
        work.stage = null;
        if (work == turn) {
            finish(work);
        } else {
            skip(work);
        }
        for (long next = position + 1; work.done == 0 && next <= ledger.last(); next++) {
            if (ledger.at(next).event() instanceof EventUndone notice
                    && notice.sequence() == work.sequence
                    && hears(next)) {
                needless = with(needless, next);
                return;
            }
        }
    }

    private boolean hasMetUndo(Work work) {
        return ledger.isUndone(work.sequence)
                || (work.done == 0
                        && LongStream.rangeClosed(work.calledAt + 1, ledger.last())
                                .anyMatch(each -> ledger.at(each).event() instanceof EventRedone notice
                                        && notice.sequence() == work.sequence));
    }

    private static Set<Long> with(Set<Long> old, long sequence) {
        Set<Long> more = new HashSet<>(old);
        more.add(sequence);
        return more;
    }

    /** The engine says that a handler has ended the JVM too often. */
    void foundFatal(long sequence) {
        require(ledger.crashes - ledger.at(sequence).crashes() >= 3, "it takes three crashes to blame a call", id);
        Work work = begin(sequence);
        work.release();
        giveUp(work, policy.then());
    }

    private void giveUp(Work work, RetryPolicy.Then then) {
        if (work == turn && then == RetryPolicy.Then.LOCK) {
            work.locked = true;
        } else {
            skip(work);
        }
    }

    private void finish(Work work) {
        if (work == turn) {
            position = work.sequence;
            turn = null;
        }
        letters.remove(work.sequence);
    }

    void skip(Work work) {
        finish(work);
        work.release();
        work.failures = 0;
        work.redelivering = work.inDoubt = false;
        letters.put(work.sequence, work);
    }

    void discard(long sequence) {
        if (letters.remove(sequence).done == 0) {
            discarded = with(discarded, sequence);
        }
    }

    /** Takes in a batch of notices. If it has a redo, a stage that failed since it was sealed has stopped the listener after all. */
    void followNotices(Place sealed) {
        boolean wasStaged = sealed != null && sealed.turn != null && sealed.turn.stage != null;
        if (wasStaged && turn != null && turn.unreleased != null) {
            turn.due = turn.unreleased.due;
            turn.locked = turn.unreleased.locked;
        }
        releaseIfUndone();
    }

    /** An undo lets a listener go on, and ends a redelivery that it reaches. */
    void releaseIfUndone() {
        if (present && turn != null && ledger.isUndone(turn.sequence)) {
            releaseByUndo(turn);
        }
        for (Work letter : letters.values()) {
            if (letter.redelivering && ledger.isUndone(letter.sequence)) {
                releaseByUndo(letter);
                letter.inDoubt = true;
            }
        }
    }

    private void releaseByUndo(Work work) {
        Instant undoneAt = ledger.at(ledger.last()).time();
        freeSince = work.isStopped() && undoneAt.isAfter(freeSince) ? undoneAt : freeSince;
        work.failures = isLane() && work.stage == null && work.isStopped() ? 0 : work.failures;
        work.release();
    }

    /** Checks whether it is told of an undo or redo, which the ledger does not show yet. */
    void requireTold(boolean told, long sequence, boolean redo) {
        Set<String> passed = ledger.at(sequence).passed();
        Work work = turn != null && turn.sequence == sequence ? turn : letters.get(sequence);
        boolean handled = work != null
                ? work.done > 0 || work.stage != null
                : position >= sequence && !discarded.contains(sequence);
        boolean had = handled || passed.contains(id); // The notice of a redo stands for the event.
        if (redo && told && position < sequence) {
            require(had || hasHadAllUpTo(sequence), "a listener that has yet to reach an event is not told of it", id);
            passed.add(id);
        } else {
            require(told == had, "those who have handled an event are told, and no others", id, sequence, told);
        }
    }

    /** It is removed, or its process has ended. Stages and the retries of dead letters go with it. */
    void leave() {
        present = false;
        starved = 0;
        freeSince = Instant.MIN;
        if (turn != null) {
            turn.stage = null;
        }
        for (Work letter : letters.values()) {
            letter.attempts -= isLane() && letter.stage != null ? 1 : 0; // A worker's call is not noted beforehand.
            letter.release();
            letter.stage = null;
            letter.failures = 0;
        }
    }

    /** A restart unlocks, and so does a registration after it. */
    void unlockByStart() {
        if (turn != null) {
            turn.failures = isLane() && turn.locked ? 0 : turn.failures;
            turn.locked = false;
        }
        releaseIfUndone();
    }

    /** At rest, one that can move has nothing left. */
    void requireDone() {
        requireEqual(0L, next(), "a listener that can move has had everything", id);
        for (Work letter : List.copyOf(letters.values())) {
            require(!letter.redelivering || letter.inDoubt, "a redelivery is made", id, letter.sequence);
            if (letter.redelivering) {
                skip(letter);
            }
        }
    }

    /** Checks a state just after the given event has been counted. */
    void requireState(Actor actor, long upTo) {
        Ledger.Fold expected = ledger.stateOf(since, upTo);
        Ledger.Fold seen = actor.state();
        require(sim.referee.sight.allows(expected, seen, upTo), "state counts each event once", id, expected, seen);
    }

    /** Checks a state that has counted up to some place between this listener's last event and its next. */
    void requireStateBetweenEvents(Actor actor) {
        long next = next();
        for (long upTo = next == 0 ? ledger.last() : next; upTo > position; upTo--) {
            if (sim.referee.sight.allows(ledger.stateOf(since, upTo), actor.state(), upTo)) {
                return;
            }
        }
        requireState(actor, position);
    }
}
