package io.eddy.api;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a handler: a method of an {@link EventListener}, of any visibility, that takes one event. The parameter may be
 * a supertype; {@link Event} hears everything.
 *
 * <p>It returns an {@link EventProcessingResult}, {@code void} for "always success", or a
 * {@code CompletionStage<EventProcessingResult>} for slow work: its listener then waits for the stage while all others
 * go on.
 *
 * <p>A stage's work happens at least once: if the application ends first, the handler is called again. What the handler
 * triggers before it returns the stage counts for that call, as it does before {@code stopProcessing}. What the stage
 * triggers later, on another thread, has no cause, and is stored no later than the stage's result.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Listener {
    /** What to do when this handler throws. Without it, the engine's policy applies. */
    Retry retry() default @Retry(attempts = 0);
}
