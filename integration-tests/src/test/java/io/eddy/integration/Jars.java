package io.eddy.integration;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/** What the build has packaged. */
final class Jars {
    static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    /** The jars of a JSON application, by the beginnings of their names. */
    static final String[] BASIC = {
        "eddy-api",
        "eddy-core",
        "eddy-codec-jackson",
        "eddy-persistence-json",
        "jackson-core-3",
        "jackson-databind-3",
        "jackson-annotations"
    };

    private Jars() {}

    static List<Path> all() {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .map(Path::of)
                .toList();
    }

    static List<Path> named(String... prefixes) {
        return Stream.of(prefixes)
                .map(prefix -> all().stream()
                        .filter(jar -> jar.getFileName().toString().startsWith(prefix)
                                && !jar.toString().endsWith("-tests.jar"))
                        .findFirst()
                        .orElseThrow(() -> new AssertionError("No jar " + prefix)))
                .toList();
    }

    /** Eddy's own libraries. */
    static List<Path> libraries() {
        return all().stream()
                .filter(jar -> jar.getFileName().toString().matches("eddy-(?!example).*[0-9T]\\.jar"))
                .sorted(Comparator.comparing(Path::getFileName))
                .toList();
    }

    static ModuleDescriptor descriptorOf(Path jar) {
        return ModuleFinder.of(jar).findAll().iterator().next().descriptor();
    }

    static String path(List<Path> jars, Path... more) {
        return Stream.concat(jars.stream(), Stream.of(more)).map(Path::toString).collect(joining(File.pathSeparator));
    }

    static List<String> chronicleFlags(String reader) {
        return Stream.of(
                        "opens=java.base/java.lang",
                        "opens=java.base/java.lang.reflect",
                        "exports=java.base/sun.nio.ch",
                        "exports=java.base/jdk.internal.ref")
                .map(flag -> "--add-" + flag + "=" + reader)
                .toList();
    }

    /** Runs a tool of the JDK and returns what it printed, after checking whether it succeeded. */
    static String tool(boolean succeeds, String name, List<String> arguments) {
        StringWriter output = new StringWriter();
        PrintWriter printer = new PrintWriter(output, true);
        int code = ToolProvider.findFirst(name).orElseThrow().run(printer, printer, arguments.toArray(String[]::new));
        assertThat(code == 0).as(output.toString()).isEqualTo(succeeds);
        return output.toString();
    }
}
