package io.eddy.benchmarks.report;

import static java.util.stream.Collectors.joining;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** JMH's JSON. A result is named by its class, its method and its parameters' values: {@code Dispatch.oneProducer eddy}. */
final class Results {
    private final Map<String, JsonNode> byName = new TreeMap<>();

    Results(Path json) {
        for (JsonNode result : new JsonMapper().readTree(json)) {
            String benchmark = result.path("benchmark").asString().replace("io.eddy.benchmarks.", "");
            byName.put(
                    benchmark
                            + result.path("params")
                                    .valueStream()
                                    .map(value -> " " + value.asString())
                                    .collect(joining()),
                    result);
        }
    }

    /** Operations a second. */
    Figure rate(String name) {
        return figureOf(named(name).path("primaryMetric"));
    }

    Figure counter(String name, String counter) {
        return figureOf(named(name).path("secondaryMetrics").path(counter));
    }

    /** The name of the fastest result whose name begins so. */
    String best(String prefix) {
        return byName.keySet().stream()
                .filter(name -> name.startsWith(prefix))
                .max(Comparator.comparingDouble(name -> rate(name).mean()))
                .orElseThrow(() -> missing(prefix));
    }

    private JsonNode named(String name) {
        return Optional.ofNullable(byName.get(name)).orElseThrow(() -> missing(name));
    }

    private static RuntimeException missing(String name) {
        return new IllegalArgumentException("The results lack " + name + ". The report needs a run of all benchmarks.");
    }

    /** From the iterations, because JMH's own score of a counter is their sum. */
    private static Figure figureOf(JsonNode metric) {
        return Figure.of(metric.path("rawData")
                .valueStream()
                .flatMap(JsonNode::valueStream)
                .mapToDouble(JsonNode::asDouble)
                .toArray());
    }
}
