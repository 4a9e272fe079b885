package io.eddy.api;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** A {@link RetryPolicy} for one handler: {@code @Listener(retry = @Retry(attempts = 5))}. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({})
public @interface Retry {
    /** How often the handler may throw on one event, the first call included; 0 leaves it to the engine's policy. */
    int attempts();

    /** The delay before the second attempt. Each later one is twice as long. */
    long delayMs() default 100;

    /** The longest delay. */
    long maxDelayMs() default 60_000;

    /** What follows the last attempt. */
    RetryPolicy.Then then() default RetryPolicy.Then.LOCK;
}
