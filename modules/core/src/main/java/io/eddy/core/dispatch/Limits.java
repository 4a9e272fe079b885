package io.eddy.core.dispatch;

import io.eddy.core.bind.EventType;
import io.eddy.core.bind.Linker;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Refuses events when too many are held in memory. The machine keeps it up to date, and any thread may ask. */
public final class Limits {
    private final int limit;
    private final Linker linker;
    private final Schedules schedules;

    /** Null while there is room for everything. */
    private volatile @Nullable Shortage shortage;

    private record Shortage(boolean undelivered, List<Enrolment> listeners) {}

    Limits(int limit, Linker linker, Schedules schedules) {
        this.limit = limit;
        this.linker = linker;
        this.schedules = schedules;
    }

    void update(int undelivered, Collection<Member> holding) {
        List<Enrolment> full = holding.isEmpty()
                ? List.of()
                : holding.stream()
                        .filter(member -> member.pending.size() >= limit)
                        .map(Member::enrolment)
                        .toList();
        if (undelivered >= limit || !full.isEmpty()) {
            shortage = new Shortage(undelivered >= limit, full);
        } else if (shortage != null) {
            shortage = null;
        }
    }

    /** Whether {@link #requireRoom} may throw. */
    public boolean isShort() {
        return shortage != null;
    }

    /** Throws {@link IllegalStateException} if an event of this type could not be held. */
    public void requireRoom(EventType type) {
        Shortage now = shortage;
        if (now != null) {
            refuse(now, type);
        }
    }

    private void refuse(Shortage now, EventType type) {
        if (now.undelivered) {
            throw refusal("events await delivery. Start the engine, give it a saver");
        }
        for (Enrolment listener : now.listeners) {
            if (!type.isAnnouncement() && !listener.legOf(type, linker).isEmpty()) {
                throw heldFor(listener.seat().id);
            }
        }
    }

    private IllegalStateException heldFor(String id) {
        return refusal("events are held for " + id
                + ", which is waiting or locked. Unlock, skip or remove it, give the engine a saver");
    }

    /** Throws {@link IllegalStateException} if no more events can be scheduled. */
    public void requireRoomToSchedule() {
        if (schedules.size() >= limit) {
            throw refusal("events are scheduled. Cancel some");
        }
    }

    /** Follow-ups have room beyond the limit, or a queue that has reached it could never be worked off. */
    void requireRoomForFollowUp(int queued, int undelivered, Collection<Member> holding) {
        if (shortage != null) {
            for (Member member : holding) {
                if (member.pending.size() >= 2L * limit && member.phase() != Member.Phase.READY) {
                    throw heldFor(member.id);
                }
            }
        }
        if (queued >= limit || undelivered >= 2L * limit) {
            throw refusal("follow-ups and requests are queued. Look for a loop");
        }
    }

    private IllegalStateException refusal(String what) {
        return new IllegalStateException(
                "Refused, because " + limit + " " + what + ", or raise Eddy.builder().memoryLimit.");
    }
}
