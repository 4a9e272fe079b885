package io.eddy.integration;

import static io.eddy.api.EventProcessingResult.success;
import static io.eddy.api.EventProcessingResult.withError;
import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static io.eddy.api.RunMode.RUN_TIL_RETURNS;
import static org.assertj.core.api.Assertions.assertThat;

import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import java.io.File;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.lang.reflect.Constructor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Memory, files, threads and the JVM's own settings. */
class LimitsTest {
    record Tick(int n) implements Event {}

    record Named(String listenerId) implements EventListener {}

    @TempDir
    Path folder;

    static final class Backlog {
        public static void main(String[] arguments) {
            int events = Integer.parseInt(arguments[1]);
            try (EventEngine engine = Eddy.create(EventSaver.open(arguments[0]))) {
                IntStream.range(0, events).forEach(n -> engine.triggerEvent(new Tick(n)));
            }
            int[] next = {0};
            try (EventEngine engine = Eddy.create(EventSaver.open(arguments[0]))) {
                engine.registerFunction(
                        Tick.class,
                        new Named("counter"),
                        tick -> tick.n() == next[0]++ ? success() : withError("out of order"));
                engine.start(RUN_TIL_RETURNS);
            }
            System.out.println("handled " + next[0]);
        }
    }

    @EveryFileSaver
    void millionsOfPendingEventsAreDeliveredInASmallHeap(String scheme) throws IOException {
        int events = scheme.equals("sqlite") ? 2_000_000 : 5_000_000;
        assertThat(Child.run(
                        0,
                        folder,
                        Child.main(
                                List.of("-Xmx64m", "-XX:TieredStopAtLevel=4"),
                                Backlog.class,
                                scheme + ":journal?durability=os",
                                events)))
                .contains("handled " + events);
    }

    @EveryFileSaver
    @EnabledOnOs(OS.LINUX)
    void closedEnginesLeaveNoThreadOrFile(String scheme) throws InterruptedException {
        Set<Thread> ofEarlierTests = Thread.getAllStackTraces().keySet();
        for (int round = 0; round < (scheme.equals("json") ? 200 : 50); round++) {
            try (EventEngine engine = Eddy.builder()
                    .saver(EventSaver.open(scheme + ":" + folder.resolve("journal") + "?durability=os"))
                    .closeOnShutdown(true)
                    .build()) {
                engine.startInBackground(RUN_TIL_KILL_EVENT);
                engine.submit(new Tick(round)).join();
            }
            assertThat(openFiles()).isEmpty();
            assertThat(Thread.getAllStackTraces().keySet())
                    .noneMatch(thread -> thread.getName().startsWith("eddy") && !ofEarlierTests.contains(thread));
        }
    }

    private List<String> openFiles() {
        return Stream.of(new File("/proc/self/fd").listFiles())
                .map(descriptor -> {
                    try {
                        return Files.readSymbolicLink(descriptor.toPath()).toString();
                    } catch (IOException e) {
                        return "";
                    }
                })
                .filter(path -> path.startsWith(folder.toString()))
                .toList();
    }

    @Test
    void aClosedEngineLeavesItsApplicationsClassLoaderFree() throws Exception {
        WeakReference<ClassLoader> loader = runHelloInALoaderOfItsOwn();
        for (int tries = 0; tries < 20 && !loader.refersTo(null); tries++) {
            System.gc();
        }
        assertThat(loader.refersTo(null)).isTrue();
    }

    private WeakReference<ClassLoader> runHelloInALoaderOfItsOwn() throws Exception {
        ClassLoader eddy = new ClassLoader(getClass().getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.startsWith("hello.")) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }
        };
        try (var loader = new URLClassLoader(
                        new URL[] {
                            Jars.named("eddy-example-hello").get(0).toUri().toURL()
                        },
                        eddy);
                EventEngine engine = Eddy.builder()
                        .saver(EventSaver.open(folder.resolve("hello").toString()))
                        .snapshotInterval(1)
                        .build()) {
            engine.register((EventListener) create(loader.loadClass("hello.Hello$FrontDesk")));
            engine.triggerEvent((Event) create(loader.loadClass("hello.Hello$Visited"), "Ada", "1"));
            assertThat(engine.start(RUN_TIL_RETURNS).delivered()).isEqualTo(1);
            return new WeakReference<>(loader);
        }
    }

    private static Object create(Class<?> type, Object... arguments) throws ReflectiveOperationException {
        Constructor<?> constructor = type.getDeclaredConstructors()[0];
        constructor.setAccessible(true);
        return constructor.newInstance(arguments);
    }

    @Test
    void aMissingFlagOrNativeLibraryIsAnErrorWithTheFix() throws IOException {
        assertThat(Child.run(1, folder, Child.java("-cp", Jars.path(Jars.all()), Bank.class.getName(), "chronicle:a")))
                .contains(String.join(" ", Jars.chronicleFlags("ALL-UNNAMED")));
        assertThat(Child.run(1, folder, Child.java(LoanLog.MODULE, new LoanLog(folder, 1).file, "chronicle:a")))
                .contains(String.join(" ", Jars.chronicleFlags("chronicle.core")));
        assertThat(Child.run(
                        1,
                        folder,
                        Child.main(List.of("-Dorg.sqlite.tmpdir=" + folder.resolve("absent")), Bank.class, "sqlite:a")))
                .contains("-Dorg.sqlite.tmpdir=FOLDER");
    }
}
