package io.eddy.core.dispatch;

import io.eddy.api.spi.binding.Binding;
import io.eddy.core.bind.EventType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** The calls that one class of event leads to, flat and in order, so that other listeners cost it nothing. */
final class Route {
    /**
     * One call.
     *
     * @param index its place among its member's updates, or handlers, for this event
     */
    record Call(Member member, Object self, Binding.Invoker invoker, int index) {}

    final Class<?> eventClass;
    final EventType type;
    final Call[] updates;
    final Call[] handlers;
    final List<Member> members = new ArrayList<>();

    Route(EventType type, Collection<Member> candidates) {
        List<Call> allUpdates = new ArrayList<>();
        List<Call> allHandlers = new ArrayList<>();
        for (Member member : candidates) {
            Enrolment.Leg leg = member.legOf(type);
            for (int i = 0; i < leg.updates().size(); i++) {
                allUpdates.add(new Call(member, member.listener, leg.updates().get(i), i));
            }
            for (int i = 0; i < leg.handlers().size(); i++) {
                allHandlers.add(
                        new Call(member, member.listener, leg.handlers().get(i).invoker(), i));
            }
            if (!leg.isEmpty()) {
                members.add(member);
            }
        }
        this.eventClass = type.type();
        this.type = type;
        this.updates = allUpdates.toArray(Call[]::new);
        this.handlers = allHandlers.toArray(Call[]::new);
    }
}
