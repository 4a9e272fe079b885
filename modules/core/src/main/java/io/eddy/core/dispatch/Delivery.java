package io.eddy.core.dispatch;

import io.eddy.api.Envelope;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One event that one listener has yet to finish, and how far it has got. */
final class Delivery {
    enum Kind {
        /** An event in its turn. Finishing it moves the listener's position. */
        IN_TURN,
        /** {@code ApplicationStarted} or {@code ApplicationExit}. */
        LIFECYCLE,
        /** A dead letter. */
        REDELIVERY
    }

    final Kind kind;
    final long sequence;

    /** The names of the handlers that have succeeded. */
    final Set<String> done = new LinkedHashSet<>(2);

    /** Null until it is needed, if it can be read from the journal. */
    @Nullable
    Envelope envelope;

    /** Whether the listener's state has counted it. */
    boolean counted;

    /** How often the first handler that is not done has been called, and how often it has thrown. */
    int attempts;

    int failures;

    @Nullable
    String error;

    @Nullable
    Instant due;

    boolean locked;

    Delivery(Kind kind, long sequence) {
        this.kind = kind;
        this.sequence = sequence;
        this.counted = kind != Kind.IN_TURN;
    }

    static Delivery of(Envelope envelope) {
        Delivery delivery = new Delivery(envelope.sequence() == 0 ? Kind.LIFECYCLE : Kind.IN_TURN, envelope.sequence());
        delivery.envelope = envelope;
        return delivery;
    }
}
