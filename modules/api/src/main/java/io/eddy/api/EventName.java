package io.eddy.api;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Gives an event a stored name that outlives its class name. Subclasses do not inherit it. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface EventName {
    /** The name under which new events are stored. */
    String value();

    /** Names under which older events were stored, such as an earlier class name. */
    String[] formerly() default {};

    /** The version of the fields. Raise it, and add an {@link Upcaster}, when adding or removing fields is not enough. */
    int version() default 1;
}
