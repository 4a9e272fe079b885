package io.eddy.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jars as an outside project uses them: events in one module, listeners in another, and an application in a third. */
class ConsumerTest {
    private static final String LISTENER = """
            package desk;
            import io.eddy.api.*;
            public class Desk implements EventListener {
                private record Row(int amount) {}
                @KeyTable("id") private java.util.Map<String, Row> rows;
                @Listener private void on(events.Placed event) { System.out.println("rows " + new java.util.TreeMap<>(rows)); }
            }""";

    @TempDir
    Path folder;

    private final List<Path> jars = new ArrayList<>(Jars.named(Jars.BASIC));

    @BeforeEach
    void compileAll() throws IOException {
        jars.addAll(Jars.named("eddy-persistence-sqlite", "sqlite-jdbc"));
        write("events/module-info.java", "module events { requires transitive io.eddy.api; exports events; }");
        write("events/events/Placed.java", """
                package events;
                import io.eddy.api.*;
                public interface Placed extends Event {
                    static Placed of(String id) { return new Hidden(id, id.length()); }
                }
                @EventName("placed") record Hidden(@Key String id, @Update int amount) implements Placed {}""");
        write("desk/module-info.java", "module desk { requires transitive events; exports desk; }");
        write("desk/desk/Desk.java", LISTENER);
        write("app/module-info.java", "module app { requires io.eddy.core; requires desk; requires events; }");
        write("app/app/Main.java", """
                package app;
                import io.eddy.api.*;
                public class Main {
                    public static void main(String[] arguments) {
                        try (var engine = io.eddy.core.Eddy.create(io.eddy.api.spi.EventSaver.open(arguments[0]))) {
                            engine.register(new desk.Desk());
                            engine.start(RunMode.RUN_TIL_RETURNS);
                            engine.triggerEvent(events.Placed.of(arguments[1]));
                            engine.start(RunMode.RUN_TIL_RETURNS);
                        }
                    }
                }""");
        for (String module : List.of("events", "desk", "app")) {
            compile(true, module, "-Xlint:all,-processing,-missing-explicit-ctor", "-Werror");
            jars.add(classesOf(module));
        }
    }

    private void write(String name, String text) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        Files.writeString(folder.resolve(name), text);
    }

    private Path classesOf(String module) {
        return folder.resolve("classes").resolve(module);
    }

    private String compile(boolean succeeds, String module, String... options) throws IOException {
        try (Stream<Path> files = Files.walk(folder.resolve(module))) {
            return Jars.tool(
                    succeeds,
                    "javac",
                    Child.command(
                            List.of(options),
                            "-cp",
                            folder,
                            "-p",
                            Jars.path(jars),
                            "--processor-path",
                            Jars.path(Jars.named("eddy-processor", "javapoet")),
                            "-d",
                            classesOf(module),
                            files.filter(Files::isRegularFile).toList()));
        }
    }

    /** Runs it twice on each saver: the second run finds the first one's event by its stored name alone. */
    private void assertRestores(List<String> application) throws IOException {
        for (String location : List.of("shop.jsonl", "sqlite:shop.db")) {
            Child.run(0, folder, Child.command(application, location, "a"));
            assertThat(Child.run(0, folder, Child.command(application, location, "bb")))
                    .containsOnlyOnce("rows ")
                    .contains("rows {a=Row[amount=1], bb=Row[amount=2]}");
        }
    }

    private List<String> onModulePath() {
        return Child.java("-p", Jars.path(jars), "-m", "app/app.Main");
    }

    @Test
    void itRunsOnTheModulePath() throws IOException {
        assertRestores(onModulePath());
    }

    @Test
    void itRunsOnTheClassPath() throws IOException {
        assertRestores(Child.java("-cp", Jars.path(jars), "app.Main"));
    }

    @Test
    void itRunsAsOneShadedJar() throws IOException {
        Path shaded = folder.resolve("all.jar");
        try (FileSystem all = FileSystems.newFileSystem(shaded, Map.of("create", "true", "noCompression", "true"))) {
            for (Path jar : jars) {
                try (FileSystem zip = Files.isDirectory(jar) ? null : FileSystems.newFileSystem(jar)) {
                    merge(zip == null ? jar : zip.getPath("/"), all);
                }
            }
        }
        assertRestores(Child.java("-cp", shaded, "app.Main"));
    }

    /** As the shade plugin does with its transformer for services: those are joined, and otherwise the first file wins. */
    private static void merge(Path root, FileSystem into) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.filter(each -> Files.isRegularFile(each) && !each.endsWith("module-info.class"))
                    .toList()) {
                Path target = into.getPath("/", root.relativize(file).toString());
                Files.createDirectories(target.getParent());
                if (target.startsWith("/META-INF/services") || !Files.exists(target)) {
                    Files.write(target, Files.readAllBytes(file), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
                }
            }
        }
    }

    @Test
    void itRunsAsAJlinkImageWithoutFlightRecorder() throws IOException {
        assumeTrue(Files.isDirectory(Path.of(System.getProperty("java.home"), "jmods"))
                || Jars.tool(true, "jlink", List.of("--help")).contains("Linking from run-time image enabled"));
        Path image = folder.resolve("image");
        Jars.tool(
                true,
                "jlink",
                Child.command(
                        "-p",
                        Jars.path(jars),
                        "--add-modules",
                        "app,io.eddy.codec.jackson,io.eddy.persistence.json,io.eddy.persistence.sqlite",
                        "--output",
                        image));
        assertThat(Files.readString(image.resolve("release"))).doesNotContain("jdk.jfr");
        assertRestores(Child.command(image.resolve("bin/java"), "-m", "app/app.Main"));
    }

    @Test
    void anInternalClassCannotBeImported() throws IOException {
        write("app/app/Nosy.java", "package app; class Nosy { io.eddy.core.ring.Ring ring; }");
        assertThat(compile(false, "app")).contains("package io.eddy.core.ring is not visible");
    }

    @Test
    void withoutTheProcessorRegistrationFailsWithTheLinesToAdd() throws IOException {
        Stream.of(classesOf("desk").resolve("desk").toFile().listFiles()).forEach(File::delete);
        compile(true, "desk", "-proc:none");
        String version =
                Jars.descriptorOf(Jars.named("eddy-core").get(0)).rawVersion().orElseThrow();
        assertThat(Child.run(1, folder, Child.command(onModulePath(), "memory:", "a")))
                .contains(
                        "<annotationProcessorPaths>",
                        "annotationProcessor(\"io.eddy:eddy-processor:" + version + "\")");
    }

    @Test
    void compilingOnlyWhatChangedGivesWhatACleanBuildWould() throws IOException {
        write("desk/desk/Gone.java", LISTENER.replace("Desk", "Gone"));
        compile(true, "desk");
        Child.run(0, folder, Child.command(onModulePath(), "shop.jsonl", "a"));

        Files.delete(folder.resolve("desk/desk/Gone.java"));
        Files.delete(classesOf("desk").resolve("desk/Gone.class"));
        write(
                "desk/desk/Desk.java",
                LISTENER.replace(
                        "void on(",
                        "void added(events.Placed event) { System.out.println(\"added\"); } @Listener void renamed("));
        compile(true, "desk");
        assertThat(Child.run(0, folder, Child.command(onModulePath(), "shop.jsonl", "bb")))
                .containsSubsequence("added", "rows {a=Row[amount=1], bb=Row[amount=2]}");
    }
}
