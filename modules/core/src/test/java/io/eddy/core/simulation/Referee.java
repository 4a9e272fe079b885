package io.eddy.core.simulation;

import static io.eddy.api.ListenerStatus.State.LIVE;
import static io.eddy.api.ListenerStatus.State.LOCKED;
import static io.eddy.api.ListenerStatus.State.WAITING;
import static io.eddy.core.simulation.Rules.require;
import static io.eddy.core.simulation.Rules.requireEqual;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.eddy.api.EngineStatus;
import io.eddy.api.Envelope;
import io.eddy.api.Erased;
import io.eddy.api.Event;
import io.eddy.api.EventRedone;
import io.eddy.api.EventUndone;
import io.eddy.api.ListenerStatus;
import io.eddy.api.spi.Batch;
import io.eddy.api.spi.StoredEvent;
import io.eddy.api.spi.parts.SealedJson;
import io.eddy.core.simulation.Ledger.Act;
import io.eddy.core.simulation.Ledger.Ask;
import io.eddy.core.simulation.Ledger.Erase;
import io.eddy.core.simulation.Ledger.Item;
import io.eddy.core.simulation.Ledger.Recur;
import io.eddy.core.simulation.Ledger.Reversal;
import io.eddy.core.simulation.Ledger.Trigger;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/**
 * Follows all that the engine accepts, into a batch and on to the {@link Ledger}. When a batch is sealed it knows what that
 * must hold, and when it is stored it looks.
 */
final class Referee {
    static final String THROWN = ArithmeticException.class.getSimpleName();

    /** An item, and its place in the ring. */
    private record Offered(long position, Item item) {}

    /** What a sealed batch must hold, and where each listener stood. */
    private record Cut(List<Item> items, Deque<Decided> decisions, Map<String, Place> places, Instant time) {}

    /** What a decider saw and did. */
    record Decided(Desk.Claim claim, Ledger.Fold saw, Map<String, String> context, List<Msg> events, String answer) {}

    private record Remembered(Object request, String answer) {}

    /**
     * The events of a transaction.
     *
     * @param after the last event that was stored when it committed
     * @param doubtful the people whose secrets an erasure had yet to destroy then
     * @param returning the people whose erasure was under way then, and who may have had their next secret already
     */
    private record Committed(List<Msg> events, long after, List<Integer> doubtful, List<Integer> returning) {}

    final Ledger ledger = new Ledger();
    final Sight sight = new Sight(ledger);
    Map<String, Place> places = new TreeMap<>();
    final Deque<Item> followUps = new ArrayDeque<>();
    final Deque<Decided> decisions = new ArrayDeque<>();

    /** The undos and redos that have yet to happen. No two are about one chain of events. */
    final List<Reversal> reversals = new ArrayList<>();

    /** For each cancellation that is stored, whether there was something to cancel. */
    final IdentityHashMap<Act, Boolean> found = new IdentityHashMap<>();

    /** For each erasure that is stored, its sequence. */
    final IdentityHashMap<Erase, Long> erased = new IdentityHashMap<>();

    private final Tracer tracer;
    private final Deque<Committed> inbox = new ArrayDeque<>();
    private final IdentityHashMap<Ask, String> answers = new IdentityHashMap<>();
    private final Map<String, Remembered> remembered = new HashMap<>();
    private final Deque<Offered> outside = new ArrayDeque<>();
    private final Deque<Cut> cuts = new ArrayDeque<>();
    private Map<String, Place> storedPlaces = Map.of();

    /** Those reversals that a handler has asked for in a stored batch. */
    private final List<Reversal> storedReversals = new ArrayList<>();

    /** The place in the ring up to which stages have triggered before they completed. */
    private long owed;

    Referee(Tracer tracer) {
        this.tracer = tracer;
    }

    /** The features that the listeners and the journal have in force. */
    int underWay() {
        int features = Feature.RECURRENCE.bitIf(ledger.tickSaid)
                | Feature.SCHEDULE.bitIf(!ledger.timers.isEmpty())
                | Feature.UNDO.bitIf(!reversals.isEmpty());
        for (Place place : places.values()) {
            features |= place.underWay();
        }
        return features;
    }

    void committed(List<Msg> events) {
        List<Integer> doubtful = ledger.erasures.stream()
                .filter(erasure -> !ledger.acknowledged.contains(erasure))
                .map(erasure -> ledger.at(erasure).key())
                .toList();
        inbox.add(new Committed(events, ledger.last(), doubtful, List.copyOf(ledger.erasing)));
    }

    void offered(long position, Item item) {
        outside.add(new Offered(position, item));
    }

    void stageCompleted(long accepted) {
        owed = accepted;
    }

    void sealed(long taken, Instant now) {
        require(taken >= owed, "what a stage triggered is stored no later than its result");
        List<Item> items = new ArrayList<>(followUps);
        items.addAll(takeOutside(taken));
        cuts.add(new Cut(items, new ArrayDeque<>(decisions), copyOf(places), now));
        followUps.clear();
        decisions.clear();
    }

    private List<Item> takeOutside(long taken) {
        List<Item> items = new ArrayList<>();
        while (!outside.isEmpty() && outside.element().position < taken) {
            items.add(outside.remove().item);
        }
        return items;
    }

    private static Map<String, Place> copyOf(Map<String, Place> places) {
        Map<String, Place> copy = new TreeMap<>();
        places.forEach((id, place) -> copy.put(id, place.copy()));
        return copy;
    }

    int batchesUnderWay() {
        return cuts.size();
    }

    /** The oldest sealed batch had nothing to store. */
    void storedNothing(Instant now) {
        stored(new Batch(ledger.last(), List.of(), List.of()), now);
    }

    void stored(Batch batch, Instant now) {
        Cut cut = cuts.isEmpty() ? salvaged(now) : cuts.element();
        requireEqual(ledger.last(), batch.previousSequence(), "sequences have no gaps", "batch");
        Deque<StoredEvent> events = new ArrayDeque<>(batch.events());
        for (Item item : cut.items) {
            if (item instanceof Trigger trigger) {
                take(events, trigger.event(), trigger.cause(), ledger.last() + 1, cut);
            } else if (item instanceof Ask ask) {
                answers.put(ask, Objects.requireNonNullElseGet(recall(ask), () -> takeNew(ask, events, cut)));
            } else if (item instanceof Act act) {
                found.put(act, ledger.act(act));
            } else if (item instanceof Recur recur) {
                ledger.recur(recur.time());
            } else if (item instanceof Erase erase) {
                takeErasure(erase, events, cut);
            } else {
                storedReversals.add((Reversal) item);
            }
        }
        require(cut.decisions.isEmpty(), "a request id takes effect once", cut.decisions);
        while (!events.isEmpty()) {
            if (events.element().type().startsWith("io.eddy.api.")) {
                takeNotices(events, cut);
            } else if (!inbox.isEmpty() && inbox.element().events.get(0).id() == numberIn(events.element(), "id")) {
                takeParcel(inbox.remove(), events, cut);
            } else {
                takeScheduled(events, cut);
            }
        }
        storedPlaces = cut.places;
        cuts.poll();
    }

    /** What an engine that has stopped can save of its ring. */
    private Cut salvaged(Instant now) {
        List<Item> items = takeOutside(Long.MAX_VALUE);
        items.removeIf(item -> item instanceof Ask || item instanceof Recur || item instanceof Erase);
        return new Cut(items, new ArrayDeque<>(), storedPlaces, now);
    }

    private void take(Deque<StoredEvent> events, Msg event, long cause, long first, Cut cut) {
        StoredEvent next = events.poll();
        require(
                next != null
                        && !next.type().startsWith("io.eddy.api.")
                        && numberIn(next, "id") == event.id()
                        && next.cause() == cause,
                "a batch holds the follow-ups of its progress and what was taken from the ring, in order",
                event,
                next);
        ledger.add(event, cause, first, cut.time, id -> true);
        tracer.stored(ledger.last(), event);
        if (ledger.at(ledger.last()).event() instanceof Msg.Move move) {
            require(
                    isBlank(next) == move.equals(move.erased()),
                    "a value is stored unless it is from before its erasure",
                    move);
        }
    }

    private static boolean isBlank(StoredEvent event) {
        return SealedJson.valuesIn(event.data()).isEmpty();
    }

    private void takeErasure(Erase erase, Deque<StoredEvent> events, Cut cut) {
        StoredEvent next = events.poll();
        require(
                next != null && next.type().equals(Erased.class.getName()) && next.cause() == 0,
                "an erasure is stored in its turn, and has no cause",
                erase,
                next);
        ledger.add(new Erased("key", Integer.toString(erase.key())), 0, cut.time, id -> true);
        tracer.stored(ledger.last(), erase);
        erased.put(erase, ledger.last());
    }

    /** Only an erasure that was completed is sure to have found the secrets that another process has made. */
    private void takeParcel(Committed parcel, Deque<StoredEvent> events, Cut cut) {
        for (Msg event : parcel.events) {
            Msg stored = event;
            if (event instanceof Msg.Move move && !events.isEmpty()) {
                long erasure = ledger.erasureAfter(parcel.after, move.key());
                boolean open = erasure > 0 || parcel.doubtful.contains(move.key());
                boolean sure = ledger.acknowledged.contains(erasure) && !parcel.returning.contains(move.key());
                stored = sure || (open && isBlank(events.element())) ? move.erased() : move;
            }
            take(events, stored, 0, ledger.last() + 1, cut);
            tracer.stored(ledger.last(), event);
        }
    }

    /** Null unless what is stored gives one. */
    String answerTo(Ask ask) {
        return answers.containsKey(ask) ? answers.get(ask) : recall(ask);
    }

    private String recall(Ask ask) {
        Remembered first = remembered.get(ask.id());
        return first == null
                ? null
                : first.request.equals(ask.request()) ? first.answer : IllegalArgumentException.class.getSimpleName();
    }

    private String takeNew(Ask ask, Deque<StoredEvent> events, Cut cut) {
        long first = ledger.last() + 1;
        String answer = Long.toString(first);
        if (ask.request() instanceof Msg event) {
            take(events, event, ask.cause(), first, cut);
            tracer.stored(first, ask);
        } else {
            Decided decided = cut.decisions.poll();
            require(
                    decided != null && decided.claim.equals(ask.request()),
                    "each new command is decided, in order, and no other",
                    ask,
                    decided);
            requireEqual(ledger.stateOf(0, ledger.last()), decided.saw, "a decision sees every event before it", ask);
            tracer.requireContext(tracer.originOf(ask), decided.context, ask);
            decided.events.forEach(event -> take(events, event, ask.cause(), first, cut));
            answer = decided.answer;
        }
        if (ask.id() != null && !answer.equals(THROWN)) {
            remembered.put(ask.id(), new Remembered(ask.request(), answer));
        }
        return answer;
    }

    private void takeScheduled(Deque<StoredEvent> events, Cut cut) {
        long id = numberIn(events.element(), "id");
        Act timer = ledger.scheduled().stream()
                .filter(each -> each.event().id() == id)
                .findFirst()
                .orElseThrow(() -> new AssertionError("The event with id " + id + " is out of order or doubled"));
        require(!timer.due().isAfter(cut.time), "a scheduled event does not fire early", timer);
        for (Place place : cut.places.values()) {
            long next = !place.isLane() && place.canMove() && place.freeSince.isBefore(timer.due()) ? place.next() : 0;
            require(
                    next == 0 || !ledger.at(next).time().isBefore(timer.due()),
                    "what was stored before a scheduled event fell due can still cancel it",
                    place.id,
                    next);
        }
        ledger.fire(timer, cut.time);
        take(events, timer.event(), timer.cause(), ledger.last() + 1, cut);
    }

    private void takeNotices(Deque<StoredEvent> events, Cut cut) {
        long family = ledger.at(numberIn(events.element(), "sequence")).family();
        Reversal reversal = reversalAbout(family);
        require(reversal != null, "a notice has been asked for", family);
        reversals.remove(reversal);
        storedReversals.remove(reversal);
        Map<Long, Predicate<String>> audiences = new HashMap<>();
        for (StoredEvent notice : events) {
            if (!notice.type().startsWith("io.eddy.api.")) {
                break;
            }
            long about = numberIn(notice, "sequence");
            if (ledger.at(about).family() == family) {
                String data = new String(notice.data(), UTF_8);
                Predicate<String> told = id -> !data.contains("\"undelivered\":true") && !data.contains('"' + id + '"');
                audiences.put(about, told);
                cut.places.values().stream()
                        .filter(place -> !place.gone && place.hears(about))
                        .forEach(place -> place.requireTold(told.test(place.id), about, reversal.redo()));
            }
        }
        for (long about : ledger.reverse(reversal)) {
            Event event = ledger.at(about).event();
            Event notice = reversal.redo() ? new EventRedone(about, event) : new EventUndone(about, event);
            StoredEvent stored = events.poll();
            require(
                    stored != null
                            && stored.type().equals(notice.getClass().getName())
                            && numberIn(stored, "sequence") == about,
                    "each event that changes has its notice, in order",
                    notice);
            ledger.add(notice, 0, cut.time, audiences.get(about));
            tracer.stored(ledger.last(), reversal);
        }
        BiConsumer<String, Place> follow = (id, place) -> place.followNotices(cut.places.get(id));
        places.forEach(follow);
        cuts.forEach(each -> each.places.forEach(follow));
    }

    /** The pending undo or redo in a family of events, if any. */
    Reversal reversalAbout(long family) {
        for (Reversal reversal : reversals) {
            if (ledger.at(reversal.root()).family() == family) {
                return reversal;
            }
        }
        return null;
    }

    private static long numberIn(StoredEvent event, String field) {
        String data = new String(event.data(), UTF_8);
        int start = data.indexOf('"' + field + "\":") + field.length() + 3;
        int end = start;
        while (Character.isDigit(data.charAt(end))) {
            end++;
        }
        return Long.parseLong(data, start, end, 10);
    }

    /** Without a saver, nothing shows an event's sequence before it is delivered. */
    void delivered(Envelope envelope, Instant now) {
        requireEqual(ledger.last() + 1, envelope.sequence(), "sequences have no gaps", envelope);
        Trigger trigger = new Trigger((Msg) envelope.event(), envelope.cause());
        if (trigger.equals(followUps.peek())) {
            followUps.remove();
        } else {
            require(!outside.isEmpty() && trigger.equals(outside.remove().item), "events come once, in order", trigger);
        }
        ledger.add(trigger.event(), trigger.cause(), now, id -> true);
        tracer.stored(ledger.last(), trigger.event());
    }

    /** After a clean close, nothing is forgotten. */
    void closed() {
        requireAllStored();
        storedPlaces = places;
    }

    /** A trim has cut after an event. No listener may need anything up to there, even after a crash. */
    void trimmed(long cut) {
        sight.trimmed = true;
        reversals.removeIf(reversal -> reversal.root() <= cut);
        for (Place place : storedPlaces.values()) {
            if (!place.gone) {
                require(place.next() == 0 || place.next() > cut, "the cut is not past a listener", place.id, cut);
            }
            require(
                    place.letters.keySet().stream().allMatch(letter -> letter > cut),
                    "the cut is not past a dead letter",
                    place.id);
        }
        for (long root = 1; root <= cut; root++) {
            require(!ledger.hasNoticeAfter(cut, root), "the cut parts no event from its undo", root);
        }
    }

    /** A new process begins, with what is stored. */
    void restarted() {
        outside.clear();
        followUps.clear();
        decisions.clear();
        cuts.clear();
        ledger.tickSaid = false;
        ledger.erasing.clear();
        sight.opening = ledger.last();
        owed = 0;
        reversals.retainAll(storedReversals);
        places = copyOf(storedPlaces);
        places.values().forEach(Place::leave);
    }

    private void requireAllStored() {
        require(outside.isEmpty() && followUps.isEmpty() && cuts.isEmpty(), "all that was accepted is stored");
    }

    /** After a run that was not cut short, nothing that could be done is left. */
    void atRest(EngineStatus status, Collection<Actor> actors, Instant now) {
        requireAllStored();
        require(inbox.isEmpty(), "all that was committed is stored", inbox);
        require(reversals.isEmpty(), "each undo and redo has been made", reversals);
        requireEqual(ledger.last(), status.delivered(), "all is delivered", "status");
        requireEqual(ledger.scheduled().size(), status.scheduled(), "the right events are scheduled", ledger.timers);
        ledger.scheduled().forEach(timer -> require(timer.due().isAfter(now), "what is due has fired", timer));
        requireEqual(
                places.values().stream().mapToInt(place -> place.letters.size()).sum(),
                status.deadLetters(),
                "dead letters are counted",
                "status");
        actors.forEach(actor -> atRest(places.get(actor.listenerId()), actor, status.listener(actor), now));
    }

    private void atRest(Place place, Actor actor, ListenerStatus shown, Instant now) {
        Place.Work stopped = place.stoppedOn();
        if (stopped == null) {
            place.requireDone();
            requireEqual(List.of(LIVE, ledger.last()), List.of(shown.state(), shown.position()), "status", place.id);
            place.requireState(actor, ledger.last());
            return;
        }
        require(stopped.due == null || stopped.due.isAfter(now), "a retry that is due has been made", place.id);
        requireEqual(
                List.of(stopped.locked ? LOCKED : WAITING, Optional.ofNullable(stopped.due)),
                List.of(shown.state(), shown.retryAt()),
                "status",
                place.id);
        if (stopped == place.turn) {
            requireEqual(place.position, shown.position(), "the status has its position", place.id);
            place.requireState(actor, stopped.sequence);
        } else {
            place.requireStateBetweenEvents(actor);
        }
    }
}
