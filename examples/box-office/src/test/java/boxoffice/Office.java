package boxoffice;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.management.UnixOperatingSystemMXBean;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryUsage;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** The office as a process of its own, in a small heap. It ends with its input, so it does not outlive the tests. */
final class Office implements AutoCloseable {
    private static final String VITALS = "Vitals: ";

    /** The heap is in bytes, after a full collection. */
    record Vitals(long heap, long threads, long files) {}

    final Process process;

    private final Path errors;

    Office(Path folder, Object... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx64m",
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:+UseSerialGC",
                "-XX:MarkSweepDeadRatio=0", // Or a collection leaves some of the garbage.
                "-XX:TieredStopAtLevel=1",
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:-BytecodeVerificationRemote",
                "-cp",
                System.getProperty("java.class.path"),
                Office.class.getName()));
        Stream.of(arguments).map(String::valueOf).forEach(command::add);
        errors = Files.createTempFile(folder, "errors", ".log");
        process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectError(errors.toFile())
                .start();
    }

    URI awaitOpen() throws IOException {
        return URI.create(await("Selling at "));
    }

    /** The rest of the next line that begins so. */
    String await(String start) throws IOException {
        while (true) {
            String line = process.inputReader(UTF_8).readLine();
            if (line == null) {
                throw new AssertionError("The office has ended. " + errors());
            } else if (line.startsWith(start)) {
                return line.substring(start.length());
            }
        }
    }

    Vitals vitals() throws IOException {
        process.getOutputStream().write(0);
        process.getOutputStream().flush();
        long[] numbers = Stream.of(await(VITALS).split(" ", -1))
                .mapToLong(Long::parseLong)
                .toArray();
        return new Vitals(numbers[0], numbers[1], numbers[2]);
    }

    String errors() throws IOException {
        return Files.readString(errors);
    }

    /** Kills it. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    public static void main(String[] arguments) throws InterruptedException {
        Thread probe = new Thread(Office::printVitalsOnDemand);
        probe.setDaemon(true);
        probe.start();
        Main.main(arguments);
    }

    private static void printVitalsOnDemand() {
        try {
            while (System.in.read() >= 0) {
                System.gc();
                long heap = ManagementFactory.getMemoryPoolMXBeans().stream()
                        .map(MemoryPoolMXBean::getCollectionUsage)
                        .filter(Objects::nonNull)
                        .mapToLong(MemoryUsage::getUsed)
                        .sum();
                long files = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                        ? unix.getOpenFileDescriptorCount()
                        : 0;
                System.out.println(VITALS + heap + " "
                        + ManagementFactory.getThreadMXBean().getThreadCount() + " " + files);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Runtime.getRuntime().halt(1);
        }
    }
}
