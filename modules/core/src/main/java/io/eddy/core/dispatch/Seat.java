package io.eddy.core.dispatch;

import io.eddy.api.EventListener;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Where the {@link Registry}, which callers change, and the {@link Roster}, which the machine keeps, meet for one listener. */
final class Seat {
    final EventListener listener;
    final String id;

    /** Guarded by the registry. */
    Enrolment latest = new Enrolment(this, 0, null, List.of(), List.of());

    /** The version that the machine has applied. Owned by the engine's thread. */
    long applied;

    /** Written by the engine's thread. */
    volatile @Nullable Member member;

    Seat(EventListener listener, String id) {
        this.listener = listener;
        this.id = id;
    }
}
