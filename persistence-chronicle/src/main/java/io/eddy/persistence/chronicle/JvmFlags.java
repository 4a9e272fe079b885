package io.eddy.persistence.chronicle;

import static java.util.stream.Collectors.joining;

import io.eddy.api.EddyException;
import java.util.stream.Stream;
import net.openhft.chronicle.core.Jvm;

/** Chronicle reaches into the JDK. Without leave to, it fails with errors that do not say so. */
final class JvmFlags {
    private JvmFlags() {}

    static void require() {
        Module base = Object.class.getModule();
        Module chronicle = Jvm.class.getModule();
        String reader = chronicle.isNamed() ? chronicle.getName() : "ALL-UNNAMED";
        String missing = Stream.concat(
                        Stream.of("java.lang", "java.lang.reflect")
                                .filter(name -> !base.isOpen(name, chronicle))
                                .map(name -> "--add-opens=java.base/" + name),
                        Stream.of("sun.nio.ch", "jdk.internal.ref")
                                .filter(name -> !base.isExported(name, chronicle))
                                .map(name -> "--add-exports=java.base/" + name))
                .map(flag -> flag + "=" + reader)
                .collect(joining(" "));
        if (!missing.isEmpty()) {
            throw new EddyException("Chronicle Queue needs access to the JDK's internals. Start java with: " + missing);
        }
    }
}
