package io.eddy.api;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a listener's {@code Map<K, V>} as a table, whose rows are updated by events with a {@link Key} of this name.
 *
 * <p>If the event has an {@link Update} with the name of the table's field and the type {@code V}, the row becomes
 * that value, and null removes it. Otherwise each field of {@code V} that matches an {@code Update} by name and type
 * is set: a record is replaced by a copy, and a class is changed in place. A missing row is created when at least one
 * field matches. A null map is created by the engine.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface KeyTable {
    /** The name of the key. */
    String value();
}
