package io.eddy.cli;

import static java.util.stream.Collectors.joining;

import io.eddy.api.spi.Batch;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "status",
        description = "Shows counts by type, listeners, dead letters, scheduled events and snapshots.",
        footer = {"", "Examples:", "  eddy status shop.jsonl", "  eddy status sqlite:shop.db --json | jq .listeners"})
final class Status implements Callable<Integer> {
    private static final int MAX_ROWS = 20;

    private final Terminal terminal;
    private final Map<String, Long> counts = new TreeMap<>();
    private final Map<String, Map<String, String>> notes = new HashMap<>();

    @Parameters(paramLabel = "LOCATION", description = "The journal.")
    String location = "";

    @Option(names = "--json", description = "One JSON object, with nothing left out.")
    boolean json;

    Status(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() {
        try (Source source = new Source(location, terminal)) {
            source.forEachBatch(0, this::add);
            long delivered = Json.number(Json.fieldsOf(notesOf("engine").get("delivered")), "sequence");
            List<Map<String, Object>> listeners =
                    rows("listener", (id, note) -> listener(id, note, delivered, source.last));
            List<Map<String, Object>> deadLetters = rows("dead-letter", Status::deadLetter);
            List<Map<String, Object>> scheduled = rows(
                    "schedule",
                    (key, note) -> Json.object("due", note.get("due"), "type", note.get("type"), "key", key));
            deadLetters.sort(Comparator.comparing(row -> (Long) row.getOrDefault("seq", 0L)));
            scheduled.sort(
                    Comparator.comparing(row -> String.valueOf(row.get("due")).replace("Z", "")));
            List<Long> snapshots = source.saver.snapshots().sequences();
            if (json) {
                terminal.line(Json.write(Json.object(
                        "events",
                        source.last,
                        "delivered",
                        delivered,
                        "types",
                        counts,
                        "listeners",
                        listeners,
                        "deadLetters",
                        deadLetters,
                        "scheduled",
                        scheduled,
                        "snapshots",
                        snapshots)));
                return 0;
            }
            terminal.line("%d events, %d delivered; %s"
                    .formatted(
                            source.last,
                            delivered,
                            snapshots.isEmpty()
                                    ? "no snapshots"
                                    : snapshots.stream()
                                            .map(String::valueOf)
                                            .collect(joining(", ", "snapshots at ", ""))));
            table(
                    "Types",
                    counts.entrySet().stream()
                            .map(each -> Json.object("type", each.getKey(), "count", each.getValue()))
                            .toList(),
                    Integer.MAX_VALUE,
                    "type",
                    "count");
            table(
                    "Listeners",
                    listeners,
                    Integer.MAX_VALUE,
                    "id",
                    "state",
                    "position",
                    "lag",
                    "attempt",
                    "retryAt",
                    "error");
            table("Dead letters", deadLetters, MAX_ROWS, "seq", "listener", "attempts", "error");
            table("Scheduled", scheduled, MAX_ROWS, "due", "type", "key");
        }
        return 0;
    }

    private void add(Batch batch) {
        batch.events().forEach(event -> counts.merge(event.type(), 1L, Long::sum));
        batch.notes().forEach(note -> notesOf(note.kind()).compute(note.key(), (key, old) -> note.value()));
    }

    private Map<String, String> notesOf(String kind) {
        return notes.computeIfAbsent(kind, unused -> new TreeMap<>());
    }

    private List<Map<String, Object>> rows(
            String kind, BiFunction<String, Map<String, String>, Map<String, Object>> row) {
        List<Map<String, Object>> rows = new ArrayList<>();
        notesOf(kind).forEach((key, value) -> rows.add(row.apply(key, Json.fieldsOf(value))));
        return rows;
    }

    private static Map<String, Object> listener(String id, Map<String, String> note, long delivered, long last) {
        boolean behind = note.containsKey("behind");
        long position = behind ? Json.number(note, "handled") : delivered;
        boolean waiting = note.containsKey("due") || note.containsKey("attempts");
        String state = note.containsKey("locked") ? "locked" : waiting ? "waiting" : behind ? "behind" : "live";
        return Json.object(
                "id",
                id,
                "state",
                state,
                "position",
                position,
                "lag",
                last - position,
                "attempt",
                note.containsKey("attempts") ? Json.number(note, "attempts") : null,
                "retryAt",
                note.get("due"),
                "error",
                note.get("error"));
    }

    private static Map<String, Object> deadLetter(String key, Map<String, String> note) {
        String[] parts = key.split(":", 2);
        return Json.object(
                "seq",
                Json.number(Map.of("key", parts[0]), "key"),
                "listener",
                parts[parts.length - 1],
                "attempts",
                Json.number(note, "attempts"),
                "error",
                note.get("error"));
    }

    private void table(String title, List<Map<String, Object>> rows, int max, String... names) {
        terminal.line("");
        terminal.line(title + ": " + (rows.isEmpty() ? "none" : rows.size())
                + (rows.size() > max ? ", of which --json shows all" : ""));
        List<Map<String, Object>> shown = rows.subList(0, Math.min(max, rows.size()));
        List<String> columns = Stream.of(names)
                .filter(name -> shown.stream().anyMatch(row -> row.containsKey(name)))
                .toList();
        List<List<String>> cells = new ArrayList<>(
                shown.isEmpty()
                        ? List.of()
                        : List.of(columns.stream()
                                .map(name -> name.replace("At", " at").toUpperCase(Locale.ROOT))
                                .toList()));
        shown.forEach(row -> cells.add(columns.stream()
                .map(name -> Terminal.escape(String.valueOf(row.getOrDefault(name, "-"))))
                .toList()));
        String format = IntStream.range(0, columns.size())
                .mapToObj(i -> "  %-"
                        + cells.stream()
                                .mapToInt(row -> row.get(i).length())
                                .max()
                                .orElse(1) + "s")
                .collect(joining());
        cells.forEach(row -> terminal.line(format.formatted(row.toArray()).stripTrailing()));
    }
}
