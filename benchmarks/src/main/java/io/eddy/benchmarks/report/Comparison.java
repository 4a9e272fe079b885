package io.eddy.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.format.ResultFormatType;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/**
 * Runs every benchmark, and writes {@code results.json}, {@code ratios.md} and {@code ratios.svg} into a folder. JMH options
 * may follow the folder. Given a JSON file instead, it only writes the other two beside it.
 */
public final class Comparison {
    private Comparison() {}

    public static void main(String[] arguments) throws IOException, RunnerException, CommandLineOptionException {
        Path json = Path.of(arguments.length == 0 ? "." : arguments[0]);
        if (!Files.isRegularFile(json)) {
            json = Files.createDirectories(json).resolve("results.json");
            var options = new CommandLineOptions(Stream.of(arguments).skip(1).toArray(String[]::new));
            new Runner(new OptionsBuilder()
                            .parent(options)
                            .addProfiler(GCProfiler.class)
                            .shouldFailOnError(true)
                            .resultFormat(ResultFormatType.JSON)
                            .result(json.toString())
                            .build())
                    .run();
        }
        Table table = new Table(new Results(json));
        Files.writeString(json.resolveSibling("ratios.md"), table.toMarkdown());
        Files.writeString(json.resolveSibling("ratios.svg"), Chart.of(table));
    }
}
