package loandesk;

import static java.util.Objects.requireNonNullElse;

import io.eddy.api.EddyException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The command line. */
public final class Main {
    private static final String USAGE = """
            Usage: loan-desk [INPUT [LOCATION]] [--undo APPLICATION | --partitions 0,1/4]
              INPUT         a JSON Lines log, plain or gzipped; by default a small sample
              LOCATION      the journal; by default one that is named after the input, in this folder
              --undo        takes back the approval of an application
              --partitions  splits by application into so many Kafka partitions, and runs an engine for each one named""";

    private Main() {}

    public static void main(String[] arguments) {
        try {
            System.out.print(run(new ArrayList<>(List.of(arguments))).report());
        } catch (IOException | UncheckedIOException e) {
            fail("Cannot read the log: " + e);
        } catch (CompletionException e) {
            fail(requireNonNullElse(e.getCause(), e).getMessage());
        } catch (EddyException | IllegalArgumentException | IllegalStateException e) {
            fail(e.getMessage());
        }
    }

    private static void fail(@Nullable String message) {
        System.err.println(message);
        System.exit(1);
    }

    private static Totals run(List<String> arguments) throws IOException {
        String undo = take(arguments, "--undo");
        String partitions = take(arguments, "--partitions");
        boolean badSplit =
                partitions != null && (undo != null || !partitions.matches("[0-9]{1,3}(,[0-9]{1,3})*/[1-9][0-9]{0,2}"));
        if (arguments.size() > 2 || badSplit || arguments.stream().anyMatch(each -> each.startsWith("-"))) {
            throw new IllegalArgumentException(USAGE);
        }
        Path input = arguments.isEmpty() ? null : Path.of(arguments.get(0));
        String location = arguments.size() > 1
                ? arguments.get(1)
                : "json:" + (input == null ? "sample" : input.getFileName()) + ".journal.jsonl";
        return partitions == null
                ? Shift.work(location, input, step -> true, undo)
                : split(location, input, partitions);
    }

    /** Each application belongs to one partition, so its steps keep their order. Other JVMs may run the other partitions. */
    private static Totals split(String location, @Nullable Path input, String partitions) {
        String[] mineAndCount = partitions.split("/", 2);
        int count = Integer.parseInt(mineAndCount[1]);
        List<CompletableFuture<Totals>> shifts = Stream.of(mineAndCount[0].split(","))
                .map(Integer::valueOf)
                .distinct()
                .map(partition -> CompletableFuture.supplyAsync(
                        () -> {
                            try {
                                return Shift.work(
                                        location + (location.contains("?") ? "&" : "?") + "partition=" + partition,
                                        input,
                                        step -> Math.floorMod(step.application().hashCode(), count) == partition,
                                        null);
                            } catch (IOException e) {
                                throw new UncheckedIOException(e);
                            }
                        },
                        work -> new Thread(work).start()))
                .toList();
        return shifts.stream().map(CompletableFuture::join).reduce(new Totals(), Totals::plus);
    }

    private static @Nullable String take(List<String> arguments, String option) {
        int at = arguments.indexOf(option);
        if (at < 0 || at == arguments.size() - 1) {
            return null;
        }
        arguments.remove(at);
        return arguments.remove(at);
    }
}
