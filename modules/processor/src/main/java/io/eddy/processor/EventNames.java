package io.eddy.processor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.eddy.api.EventName;
import io.eddy.api.spi.binding.Bindings;
import java.io.IOException;
import java.io.OutputStream;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.annotation.processing.Filer;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.TypeElement;
import javax.tools.StandardLocation;
import org.jspecify.annotations.Nullable;

/** Checks an {@link EventName}, and writes the resources by which the engine finds the class from a stored name. */
final class EventNames {
    private static final int MAX_RESOURCE_NAME = 255;

    private final Subject subject;
    private final Problems problems;
    private final String className;
    private final Set<String> names = new LinkedHashSet<>();
    private final @Nullable EventName annotation;

    EventNames(Subject subject, Mirrors mirrors, Problems problems) {
        this.subject = subject;
        this.problems = problems;
        this.className = mirrors.binaryName(subject.type());
        this.annotation = subject.type().getAnnotation(EventName.class);
        if (annotation != null) {
            names.add(annotation.value());
            names.addAll(List.of(annotation.formerly()));
        }
    }

    void check(Map<String, String> classByName) {
        if (annotation == null) {
            return;
        }
        TypeElement type = subject.type();
        if (!subject.isEvent() || Mirrors.has(type, Modifier.ABSTRACT)) {
            problems.report(
                    type, "@EventName belongs on a record or concrete class that implements io.eddy.api.Event.");
        }
        if (annotation.version() < 1) {
            problems.report(type, "The version in @EventName must be 1 or more.");
        }
        for (String name : names) {
            String rival = classByName.putIfAbsent(name, className);
            if (name.isBlank()
                    || name.startsWith("io.eddy.api.")
                    || Bindings.resourceFor(name).length() > MAX_RESOURCE_NAME) {
                problems.report(
                        type, "\"" + name + "\" cannot name an event. Choose a short name such as \"order-placed\".");
            } else if (rival != null) {
                problems.report(
                        type, "The event name \"" + name + "\" already belongs to " + rival + ". Choose another.");
            }
        }
    }

    void write(Filer filer) throws IOException {
        for (String name : names) {
            try (OutputStream out = filer.createResource(
                            StandardLocation.CLASS_OUTPUT, "", Bindings.resourceFor(name), subject.type())
                    .openOutputStream()) {
                out.write(className.getBytes(UTF_8));
            }
        }
    }
}
