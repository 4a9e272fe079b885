package io.eddy.api.spi.binding;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.eddy.api.EventName;
import java.lang.ref.WeakReference;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;

/**
 * Where generated classes and the engine meet. The binding of {@code a.B} is made by {@code a.B_EddyBinding}, which
 * hands it over while it is initialised. Initialising a class needs no access to it, so the user's module neither
 * exports nor opens anything, and there is no index to go stale. Nothing here keeps a class loader alive.
 */
public final class Bindings {
    /** What the name of a generated class adds to the binary name of its subject. */
    public static final String SUFFIX = "_EddyBinding";

    private static final ClassValue<AtomicReference<Binding>> BY_CLASS = new ClassValue<>() {
        @Override
        protected AtomicReference<Binding> computeValue(Class<?> type) {
            return new AtomicReference<>();
        }
    };

    /** Any one binding of each module: it can open all of that module's packages. */
    private static final Map<Module, WeakReference<Binding>> BY_MODULE =
            Collections.synchronizedMap(new WeakHashMap<>());

    private Bindings() {}

    /**
     * Begins the binding of a class. Only its generated class calls this, and completes it before its initialiser ends.
     *
     * @param opener opens a package of the caller's module to another module
     */
    public static Binding define(Class<?> type, BiConsumer<String, Module> opener) {
        Binding binding = new Binding(type, opener);
        BY_CLASS.get(type).set(binding);
        BY_MODULE.putIfAbsent(type.getModule(), new WeakReference<>(binding));
        return binding;
    }

    /** The binding of exactly this class, if the annotation processor made one. */
    public static Optional<Binding> find(Class<?> type) {
        try {
            Class.forName(type.getName() + SUFFIX, true, type.getClassLoader());
        } catch (ClassNotFoundException e) {
            return Optional.empty();
        }
        return Optional.ofNullable(BY_CLASS.get(type).get());
    }

    /** Opens the package of a class for reflection by {@code reader}, if its module has generated code to do that. */
    public static void open(Class<?> type, Module reader) {
        Module module = type.getModule();
        if (module.isOpen(type.getPackageName(), reader)) {
            return;
        }
        WeakReference<Binding> known = BY_MODULE.get(module);
        Optional.ofNullable(known)
                .map(WeakReference::get)
                .or(() -> find(type))
                .ifPresent(binding -> binding.open(type.getPackageName(), reader));
    }

    /** The name of the resource that holds the name of the class that claims an {@link EventName}. */
    public static String resourceFor(String eventName) {
        StringBuilder name = new StringBuilder("META-INF/eddy/events/");
        for (byte b : eventName.getBytes(UTF_8)) {
            // Capitals are marked, because some file systems ignore case.
            if (b >= 'A' && b <= 'Z') {
                name.append('_').append((char) b);
            } else if ((b >= 'a' && b <= 'z') || (b >= '0' && b <= '9') || b == '.' || b == '-') {
                name.append((char) b);
            } else {
                name.append('_').append('_').append(HexFormat.of().toHexDigits(b));
            }
        }
        return name.append(".txt").toString();
    }
}
