package io.eddy.core.dispatch;

import static java.util.Objects.requireNonNull;

import io.eddy.api.Event;
import io.eddy.api.EventListener;
import io.eddy.api.ListenerFunction;
import io.eddy.core.bind.Handler;
import io.eddy.core.bind.ListenerType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What callers have registered. Any thread may change it, and is told of a mistake at once; the machine follows. */
public final class Registry {
    private final boolean uniqueIds;
    private final IdentityHashMap<EventListener, Seat> byListener = new IdentityHashMap<>();
    private final Map<String, Seat> byId = new HashMap<>();
    private final Set<Seat> inOrder = new LinkedHashSet<>();

    Registry(boolean uniqueIds) {
        this.uniqueIds = uniqueIds;
    }

    /** Binds the state and, if asked, the methods. */
    public Enrolment bind(EventListener listener, boolean withMethods) {
        ListenerType type = ListenerType.of(listener.getClass());
        String id = listener.listenerId();
        synchronized (this) {
            Enrolment old = seat(listener, id).latest;
            return change(old, type, withMethods ? type.handlers() : old.methods(), old.functions());
        }
    }

    /** Adds a function, which is the last of the enrolment's. */
    @SuppressWarnings("unchecked")
    public <E extends Event> Enrolment add(Class<E> type, EventListener owner, ListenerFunction<? super E> function) {
        String id = owner.listenerId();
        synchronized (this) {
            Enrolment old = seat(owner, id).latest;
            Set<String> taken = old.functions().stream()
                    .map(bound -> bound.handler().name())
                    .collect(Collectors.toSet());
            String name = "function(" + type.getSimpleName() + ")";
            while (taken.contains(name)) {
                name += "'";
            }
            Handler handler = new Handler(name, type, (self, event) -> function.onEvent((E) event), null, false);
            List<Enrolment.Bound> functions = new ArrayList<>(old.functions());
            functions.add(new Enrolment.Bound(function, handler));
            return change(old, old.state(), old.methods(), List.copyOf(functions));
        }
    }

    /** Removes the function that {@link #add} added, if it is still there. */
    public synchronized Optional<Enrolment> removeAdded(Enrolment added) {
        Enrolment.Bound mine = added.functions().get(added.functions().size() - 1);
        return removeFirst(
                added.seat().latest,
                bound -> bound.handler().invoker() == mine.handler().invoker());
    }

    /** Removes a function, or throws {@link IllegalArgumentException}. */
    public synchronized Enrolment remove(Class<?> type, EventListener owner, ListenerFunction<?> function) {
        return removeFirst(
                        require(owner).latest,
                        bound -> bound.function() == function && bound.handler().eventType() == type)
                .orElseThrow(
                        () -> new IllegalArgumentException(
                                "This function object is not registered for " + type.getName()
                                        + ". Each evaluation of this::method or of a lambda makes a new object, so keep the first in a variable, or close the Registration that registerFunction returned."));
    }

    /** Removes everything, if there is anything. */
    public synchronized Optional<Enrolment> remove(EventListener listener) {
        return Optional.ofNullable(byListener.get(listener))
                .map(seat -> change(seat.latest, null, List.of(), List.of()));
    }

    public synchronized boolean contains(EventListener listener) {
        Seat seat = byListener.get(listener);
        return seat != null && !seat.latest.isEmpty();
    }

    synchronized Seat require(EventListener listener) {
        if (!contains(listener)) {
            throw new IllegalArgumentException(
                    "This " + listener.getClass().getName() + " is not registered with this engine");
        }
        return requireNonNull(byListener.get(listener));
    }

    synchronized List<Seat> seats() {
        return inOrder.stream().filter(seat -> !seat.latest.isEmpty()).toList();
    }

    /** Lets go of a listener whose removal the machine has applied, unless it has been registered again. */
    synchronized void release(Enrolment removal) {
        Seat seat = removal.seat();
        if (seat.latest.version() == removal.version()) {
            byListener.remove(seat.listener, seat);
            inOrder.remove(seat);
        }
    }

    private Optional<Enrolment> removeFirst(Enrolment old, Predicate<Enrolment.Bound> which) {
        return old.functions().stream()
                .filter(which)
                .findFirst()
                .map(found -> change(
                        old,
                        old.state(),
                        old.methods(),
                        old.functions().stream()
                                .filter(bound -> !bound.equals(found))
                                .toList()));
    }

    private Seat seat(EventListener listener, @Nullable String newId) {
        Seat seat = byListener.get(listener);
        if (seat == null) {
            seat = new Seat(listener, Names.require("listenerId()", newId));
        }
        if (uniqueIds && byId.getOrDefault(seat.id, seat) != seat) {
            throw new IllegalArgumentException("Two listeners have the id \"" + seat.id
                    + "\", so their progress could not be told apart. Override listenerId() to give each its own.");
        }
        byListener.put(listener, seat);
        inOrder.add(seat);
        return seat;
    }

    private Enrolment change(
            Enrolment old, @Nullable ListenerType state, List<Handler> methods, List<Enrolment.Bound> functions) {
        Seat seat = old.seat();
        seat.latest = new Enrolment(seat, old.version() + 1, state, methods, functions);
        if (seat.latest.isEmpty()) {
            byId.remove(seat.id, seat);
        } else {
            byId.put(seat.id, seat);
        }
        return seat.latest;
    }
}
