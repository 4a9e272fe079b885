package io.eddy.core.bind;

import io.eddy.api.RetryPolicy;
import io.eddy.api.spi.binding.Binding;
import org.jspecify.annotations.Nullable;

/**
 * A {@code @Listener} method or a function.
 *
 * @param name tells it from its listener's other handlers, the same in every run
 * @param eventType the type that it hears, with its subtypes
 * @param invoker calls it
 * @param retry its own policy, if it has one
 * @param staged whether it returns a stage
 */
public record Handler(
        String name,
        Class<?> eventType,
        Binding.Invoker invoker,
        @Nullable RetryPolicy retry,
        boolean staged) {
    public boolean hears(EventType event) {
        return eventType.isAssignableFrom(event.type());
    }

    public Handler calledBy(Binding.Invoker other) {
        return new Handler(name, eventType, other, retry, staged);
    }
}
