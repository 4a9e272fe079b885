package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;

import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.core.ring.Ring;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Where delivery stands, and which event listener code is looking at. Going through it costs no allocation, and on the
 * way from the ring not even a reference store, which would pay the collector's barrier.
 */
final class Context {
    static final int OUTSIDE = 0;
    static final int UPDATING = -1;

    private static final VarHandle LAST;
    private static final VarHandle HEAD;

    static {
        try {
            LAST = MethodHandles.lookup().findVarHandle(Context.class, "last", long.class);
            HEAD = MethodHandles.lookup().findVarHandle(Context.class, "head", long.class);
        } catch (ReflectiveOperationException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    private final Ring ring;
    private final Times times;

    /** The newest sequence; with a saver, it is stored. Other threads see it through {@link #publishedLast}. */
    private long last;

    /** The sequence up to which every live listener has had every event. */
    private long head;

    /** {@link #OUTSIDE}, {@link #UPDATING}, or the number of the attempt of the handler that is running. */
    int attempt;

    /** How many steps the machine has begun. */
    int steps;

    private long sequence;
    private long cause;
    private long origin;

    /** Null for the event at the front of the ring. */
    private @Nullable Object event;

    /** Made on demand, and valid only if it has the present sequence. */
    private @Nullable Envelope envelope;

    Context(Ring ring, Times times) {
        this.ring = ring;
        this.times = times;
    }

    long last() {
        return last;
    }

    long head() {
        return head;
    }

    long publishedLast() {
        return (long) LAST.getAcquire(this);
    }

    long publishedHead() {
        return (long) HEAD.getAcquire(this);
    }

    void setLast(long value) {
        LAST.setRelease(this, value);
    }

    void setHead(long value) {
        HEAD.setRelease(this, value);
    }

    /** From now on, {@link #enterNextInRing} says which event is current. */
    void followRing() {
        cause = 0;
        event = null;
        envelope = null;
    }

    void enterNextInRing(long next) {
        sequence = next;
        setLast(next);
    }

    void enter(long next, Object nextEvent, long nextCause, long nextOrigin) {
        sequence = next;
        event = nextEvent;
        cause = nextCause;
        origin = nextOrigin;
        envelope = null;
    }

    void enter(Envelope next) {
        sequence = next.sequence();
        cause = next.cause();
        origin = next.origin();
        envelope = next;
    }

    Envelope envelope() {
        if (envelope == null || envelope.sequence() != sequence) {
            envelope = new Envelope(
                    sequence,
                    times.stamp(),
                    (Event) requireNonNull(event != null ? event : ring.peek()),
                    cause,
                    cause == 0 ? sequence : origin);
        }
        return envelope;
    }

    /** The present sequence, for a thread that can do with a stale one. */
    long glanceAtSequence() {
        return sequence;
    }

    /** The cause of an event that is triggered now. */
    long followUpCause() {
        return attempt == OUTSIDE ? 0 : sequence;
    }

    long followUpOrigin() {
        return attempt == OUTSIDE ? 0 : cause == 0 ? sequence : origin;
    }
}
