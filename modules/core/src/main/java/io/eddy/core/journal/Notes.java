package io.eddy.core.journal;

import io.eddy.api.spi.Note;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** The engine's own records: the newest note of each kind and key, and the changes that have yet to be stored. */
public final class Notes {
    private final Map<String, Map<String, String>> byKind = new TreeMap<>();
    private final Map<List<String>, Note> changes = new LinkedHashMap<>();
    private final boolean kept;

    /** Notes that are not {@code kept}, for want of a saver, ignore every change. */
    public Notes(boolean kept) {
        this.kept = kept;
    }

    /** Takes in a note that is already stored; false if it changes nothing. */
    public boolean fold(Note note) {
        Map<String, String> byKey = byKind.computeIfAbsent(note.kind(), kind -> new LinkedHashMap<>());
        String value = note.value();
        return !Objects.equals(value, value == null ? byKey.remove(note.key()) : byKey.put(note.key(), value));
    }

    public void put(String kind, String key, FlatJson value) {
        if (kept) {
            change(new Note(kind, key, value.toString()));
        }
    }

    public void remove(String kind, String key) {
        if (kept) {
            change(new Note(kind, key, null));
        }
    }

    private void change(Note note) {
        if (fold(note)) {
            changes.put(List.of(note.kind(), note.key()), note);
        }
    }

    public Optional<FlatJson> get(String kind, String key) {
        return Optional.ofNullable(byKind.getOrDefault(kind, Map.of()).get(key)).map(FlatJson::parse);
    }

    /** Goes through one kind; the action may change notes. */
    public void forEach(String kind, BiConsumer<String, FlatJson> action) {
        new LinkedHashMap<>(byKind.getOrDefault(kind, Map.of()))
                .forEach((key, value) -> action.accept(key, FlatJson.parse(value)));
    }

    public List<Note> all() {
        List<Note> all = new ArrayList<>();
        byKind.forEach((kind, byKey) -> byKey.forEach((key, value) -> all.add(new Note(kind, key, value))));
        return all;
    }

    public boolean hasChanges() {
        return !changes.isEmpty();
    }

    public List<Note> takeChanges() {
        List<Note> taken = List.copyOf(changes.values());
        changes.clear();
        return taken;
    }
}
