package io.eddy.benchmarks.report;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;

/** The comparisons, each with its target. */
final class Table {
    /**
     * One comparison.
     *
     * @param least the lowest ratio that meets the target, or 0
     * @param most the highest ratio that meets the target, or 0
     */
    record Row(String name, String unit, Figure eddy, Figure other, double least, double most) {
        Figure ratio() {
            return eddy.over(other);
        }

        boolean isMet() {
            return ratio().mean() >= least && (most == 0 || ratio().mean() <= most);
        }

        String target() {
            return least + most == 0
                    ? ""
                    : (least > 0 ? "≥ " + least : "≤ " + most) + (isMet() ? ", met" : ", **missed**");
        }
    }

    static final String RATE = "M events/s";

    private static final Map<String, String> BACK_ENDS =
            Map.of("json", "JSON", "sqlite", "SQLite", "chronicle", "Chronicle", "kafka", "Kafka");
    private static final String ONE = "Dispatch.oneProducer ";
    private static final String FOUR = "Dispatch.fourProducers ";

    final List<Row> rows = new ArrayList<>();
    private final Results results;

    Table(Results results) {
        this.results = results;
        addDispatch();
        addStorage();
        addLatency();
        addGrowth();
    }

    private void addDispatch() {
        for (String run : List.of(ONE, FOUR)) {
            String name = run.equals(ONE) ? "Dispatch, 1 producer / " : "Dispatch, 4 producers / ";
            String best = results.best(run + "disruptor");
            rates(name + "Disruptor (" + best.substring(best.indexOf('-') + 1) + ")", run + "eddy", best, 2);
            rates(name + "bare JCTools queue", run + "eddy", run + "jctools", 0.7);
        }
        rates("Dispatch, 1 producer / Guava", ONE + "eddy", ONE + "guava", 10);
        rates("Dispatch, 1 producer / greenrobot", ONE + "eddy", ONE + "greenrobot", 10);
        rates("Dispatch / Disruptor, single producer, mutable slots", ONE + "eddy", results.best(ONE + "single"), 0);
        rates("1,000 more listeners / one listener", ONE + "eddy-1000-listeners", ONE + "eddy", 0.85);
        rates("Ten types and listeners / by hand", "Workloads.burst eddy types", "Workloads.burst by-hand types", 0);
        rates("Key-table update / by hand", "Workloads.burst eddy table", "Workloads.burst by-hand table", 0);
        rates("Chain of follow-ups / by hand", "Workloads.burst eddy chain", "Workloads.burst by-hand chain", 0);
    }

    private void addStorage() {
        for (String backEnd : List.of("json", "sqlite", "chronicle", "kafka")) {
            rates(
                    "Store and deliver, " + BACK_ENDS.get(backEnd) + " / store by hand",
                    "Append.burst eddy-" + backEnd,
                    "Append.burst hand-" + backEnd,
                    0.8);
            rates(
                    "Replay, " + BACK_ENDS.get(backEnd) + " / by hand",
                    "Replay.all eddy-" + backEnd,
                    "Replay.all hand-" + backEnd,
                    backEnd.equals("kafka") ? 0.8 : 1);
        }
        rates("Store and deliver, SQLite / Axon", "Append.burst eddy-sqlite", "Append.burst peer-axon", 10);
        rates("Replay, SQLite / Axon", "Replay.all eddy-sqlite", "Replay.all peer-axon", 3);
        rates("Replay of loan-shaped events / small events", "Replay.all loan-json", "Replay.all eddy-json", 0);
        rows.add(new Row(
                "64 threads waiting on submit / 1 thread",
                "k events/s",
                results.rate("Submit.manyThreads").times(1e-3),
                results.rate("Submit.oneThread").times(1e-3),
                10,
                0));
    }

    private void addLatency() {
        for (String percentile : List.of("p50", "p99")) {
            Function<String, Figure> of =
                    contender -> results.counter("Latency.steady " + contender, percentile + "Micros");
            rows.add(new Row(
                    "Latency " + percentile + " / Disruptor blocking",
                    "µs",
                    of.apply("eddy"),
                    of.apply("disruptor-blocking"),
                    0,
                    1));
            rows.add(new Row(
                    "Latency " + percentile + ", spinning / Disruptor busy-spin",
                    "µs",
                    of.apply("eddy-spinning"),
                    of.apply("disruptor-spinning"),
                    0,
                    1.5));
        }
    }

    private void addGrowth() {
        for (String backEnd : List.of("json", "sqlite", "chronicle")) {
            String run = "Restart.restart " + backEnd;
            rows.add(new Row(
                    "Restart, " + BACK_ENDS.get(backEnd) + ": 10 million events / 1 million",
                    "ms",
                    millis(run + " 10000000"),
                    millis(run + " 1000000"),
                    0,
                    1.5));
        }
        String usual = "Growth.job 200000x5000x2";
        new TreeMap<>(Map.of("events", "2000000x5000x2", "keys", "200000x50000x2", "listeners", "200000x5000x20"))
                .forEach((what, job) -> {
                    rows.add(new Row(
                            "Time, 10 times the " + what + " / usual",
                            "ms",
                            millis("Growth.job " + job),
                            millis(usual),
                            0,
                            10));
                    rows.add(new Row(
                            "Heap, 10 times the " + what + " / usual",
                            "MB",
                            results.counter("Growth.job " + job, "megabytes"),
                            results.counter(usual, "megabytes"),
                            0,
                            10));
                });
    }

    private Figure millis(String name) {
        return results.rate(name).inverse().times(1000);
    }

    private void rates(String name, String eddy, String other, double least) {
        rows.add(new Row(
                name, RATE, results.rate(eddy).times(1e-6), results.rate(other).times(1e-6), least, 0));
    }

    String toMarkdown() {
        return rows.stream()
                        .map(row -> "| %s | %s | %s | %s | %s | %s |\n"
                                .formatted(row.name, row.eddy, row.other, row.unit, row.ratio(), row.target()))
                        .collect(joining(
                                "",
                                "| Eddy / the other | Eddy | Other | Unit | Ratio | Target |\n|---|--:|--:|---|--:|---|\n",
                                ""))
                + "\nDispatch allocates %s bytes an event. An idle engine uses %s%% of a core.\n"
                        .formatted(
                                results.counter(ONE + "eddy", "gc.alloc.rate.norm"),
                                results.counter("Idle.eddy", "percentOfACore"));
    }
}
