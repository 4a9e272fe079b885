package io.eddy.api;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks state that updates itself from events, live and on replay.
 *
 * <p>On a field or record component of an event, it is a value to copy. On a field of a listener, it receives every
 * such value of the same name and type, boxing aside. Null becomes zero in a primitive.
 *
 * <p>On a listener's method {@code void m(SomeEvent e)}, it is state that needs code. The method runs after the fields
 * and tables, cannot trigger events, and keeps its results in {@link State} fields. It must depend on nothing but the
 * event and the listener's state. If it throws, the listener is locked; {@code unlock} first takes back what it had
 * changed, which needs a saver.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.FIELD, ElementType.METHOD})
public @interface Update {}
