package io.eddy.core.dispatch;

import io.eddy.api.EventListener;
import io.eddy.api.ListenerStatus;
import io.eddy.core.bind.EventType;
import io.eddy.core.restore.ListenerState;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A listener as the machine sees it. While it is live it costs nothing: its position is the engine's. */
final class Member {
    enum Phase {
        LIVE(ListenerStatus.State.LIVE),
        /** Behind, and able to go on. */
        READY(ListenerStatus.State.CATCHING_UP),
        RETRYING(ListenerStatus.State.WAITING),
        AWAITING_STAGE(ListenerStatus.State.WAITING),
        LOCKED(ListenerStatus.State.LOCKED);

        private final ListenerStatus.State shown;

        Phase(ListenerStatus.State shown) {
            this.shown = shown;
        }
    }

    /** What other threads may see. */
    private record Standing(
            Phase phase,
            long handled,
            int attempt,
            @Nullable String lastError,
            @Nullable Instant due) {}

    private static final Standing NEW = new Standing(Phase.LIVE, 0, 0, null, null);

    final EventListener listener;
    final String id;

    /** Its place in the order of registration. */
    final long ordinal;

    /** What it must finish, the present event first. With a saver, the rest of what it has missed is in the journal. */
    final Deque<Delivery> pending = new ArrayDeque<>(1);

    private final Shared shared;
    private final Map<EventType, Enrolment.Leg> legs = new HashMap<>();
    private Enrolment enrolment;
    private Phase phase = Phase.LIVE;
    private volatile Standing standing = NEW;

    /** {@code phase == LIVE}, for the hot loop. */
    boolean live = true;

    /** Unless it is live: the sequence up to which it has finished every event. */
    long handled;

    /** Null unless it has state and that is bound. */
    @Nullable
    ListenerState state;

    @Nullable
    Instant due;

    @Nullable
    String lastError;

    /** Whether the application has been told that it waits or is locked, and not yet that it has recovered. */
    boolean troubled;

    /** Whether it came with a backlog while a run was active, and has since passed events that it did not hear. */
    boolean joinedLate;

    boolean passedOver;

    /** Tells the stage that it awaits from those that it has given up on. */
    int stageNumber;

    Member(Enrolment enrolment, long ordinal, Shared shared) {
        this.listener = enrolment.seat().listener;
        this.id = enrolment.seat().id;
        this.ordinal = ordinal;
        this.shared = shared;
        this.enrolment = enrolment;
    }

    Enrolment enrolment() {
        return enrolment;
    }

    void enrol(Enrolment newer) {
        enrolment = newer;
        legs.clear();
    }

    Enrolment.Leg legOf(EventType type) {
        Enrolment.Leg leg = legs.get(type);
        return leg != null ? leg : legs.computeIfAbsent(type, this::link);
    }

    private Enrolment.Leg link(EventType type) {
        Enrolment.Leg leg = enrolment.legOf(type, shared.linker);
        return new Enrolment.Leg(
                leg.updates(),
                leg.handlers().stream()
                        .map(handler -> handler.staged() ? Stages.withShortcut(handler, shared) : handler)
                        .toList());
    }

    Phase phase() {
        return phase;
    }

    void setPhase(Phase next) {
        phase = next;
        live = next == Phase.LIVE;
        due = next == Phase.RETRYING ? due : null;
    }

    /** The event just after its position, if it has begun that. */
    @Nullable
    Delivery unfinished() {
        for (Delivery delivery : pending) {
            if (delivery.kind == Delivery.Kind.IN_TURN) {
                return delivery;
            }
        }
        return null;
    }

    /** The delivery that holds it up. {@code ApplicationStarted} may have been put ahead of that. */
    @Nullable
    Delivery stoppedOn() {
        return pending.stream()
                .filter(each -> each.locked || each.due != null)
                .findFirst()
                .orElse(pending.peek());
    }

    /** The last event that its state should have counted. */
    long stateTarget(long head) {
        Delivery unfinished = unfinished();
        return live ? head : unfinished != null && unfinished.counted ? unfinished.sequence : handled;
    }

    void publish() {
        Delivery present = pending.peek();
        standing = new Standing(phase, handled, present == null ? 0 : present.attempts, lastError, due);
    }

    /** Any thread may call this. */
    static ListenerStatus statusOf(String id, @Nullable Member member, long head, long last) {
        Standing now = member == null ? NEW : member.standing;
        long position = now.phase == Phase.LIVE ? head : now.handled;
        return new ListenerStatus(
                id,
                now.phase.shown,
                position,
                Math.max(0, last - position),
                now.attempt,
                Optional.ofNullable(now.lastError),
                Optional.ofNullable(now.due));
    }
}
