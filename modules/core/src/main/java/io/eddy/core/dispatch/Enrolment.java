package io.eddy.core.dispatch;

import io.eddy.api.ListenerFunction;
import io.eddy.api.spi.binding.Binding;
import io.eddy.core.bind.EventType;
import io.eddy.core.bind.Handler;
import io.eddy.core.bind.Linker;
import io.eddy.core.bind.ListenerType;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that is registered for one listener at one moment. Since each says everything, one that arrives after a newer one
 * is simply ignored, and callers need no lock while they wait for room in the ring.
 *
 * @param seat the listener
 * @param version rises with each change to the listener's registration
 * @param state its class, if its state is bound
 * @param methods its {@code @Listener} methods, if they are bound
 * @param functions its functions
 */
public record Enrolment(
        Seat seat, long version, @Nullable ListenerType state, List<Handler> methods, List<Enrolment.Bound> functions) {
    /** A function, and the handler that calls it. */
    record Bound(ListenerFunction<?> function, Handler handler) {}

    /** What a listener does with one type of event. */
    record Leg(List<Binding.Invoker> updates, List<Handler> handlers) {
        boolean isEmpty() {
            return updates.isEmpty() && handlers.isEmpty();
        }
    }

    boolean isEmpty() {
        return state == null && methods.isEmpty() && functions.isEmpty();
    }

    Leg legOf(EventType type, Linker linker) {
        return new Leg(
                state == null ? List.of() : linker.updates(state, type),
                Stream.concat(methods.stream(), functions.stream().map(Bound::handler))
                        .filter(handler -> handler.hears(type))
                        .toList());
    }
}
