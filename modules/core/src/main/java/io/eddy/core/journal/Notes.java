package io.eddy.core.journal;

import static java.util.Objects.requireNonNull;

import io.eddy.api.spi.Note;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The engine's own records: the newest note of each kind and key, and the changes that have yet to be stored. */
public final class Notes {
    /** The key of every remark. */
    public static final String LATEST = "latest";

    /** The kind of the notes that name the features which a journal needs. Release 0.1.0 parses every note of this kind. */
    public static final String NEEDS_KIND = "skipped-update";

    public static final String NEEDS = "needs:";

    private final Map<String, Map<String, Note>> byKind = new TreeMap<>();
    private final Map<List<String>, Note> changes = new LinkedHashMap<>();
    private final List<Note> appended = new ArrayList<>();
    private final boolean kept;

    /** Notes that are not {@code kept}, for want of a saver, ignore every change. */
    public Notes(boolean kept) {
        this.kept = kept;
    }

    public boolean isKept() {
        return kept;
    }

    /** Takes in a note that is already stored; false if it changes nothing. */
    public boolean fold(Note note) {
        Map<String, Note> byKey = byKind.computeIfAbsent(note.kind(), kind -> new LinkedHashMap<>());
        return note.value() == null ? byKey.remove(note.key()) != null : !note.equals(byKey.put(note.key(), note));
    }

    /** Sets a note. Of several changes between two batches, only the last is stored. */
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

    /** Sets or removes a note of a kind whose every change is stored, in order. */
    public void append(String kind, String key, @Nullable FlatJson value) {
        if (kept) {
            Note note = new Note(kind, key, value == null ? null : value.toString());
            if (fold(note) || value != null) {
                appended.add(note);
            }
        }
    }

    /**
     * Says that the journal cannot be read rightly without a feature. The value is nested on purpose: 0.1.0, which would
     * pass over the feature's notes, cannot parse that, and refuses the journal with this text in its message.
     */
    public void require(String feature) {
        if (kept && text(NEEDS_KIND, NEEDS + feature) == null) {
            change(new Note(NEEDS_KIND, NEEDS + feature, "{\"needs\":{\"" + feature + "\":\"Eddy 0.2.0 or later\"}}"));
        }
    }

    /** Stores something for whoever scans the journal later. It takes no memory, since each replaces the last. */
    public void remark(String kind, FlatJson value) {
        append(kind, LATEST, value);
    }

    public Optional<FlatJson> get(String kind, String key) {
        return Optional.ofNullable(text(kind, key)).map(FlatJson::parse);
    }

    public @Nullable String text(String kind, String key) {
        Note note = byKind.getOrDefault(kind, Map.of()).get(key);
        return note == null ? null : note.value();
    }

    /** A copy of the keys of one kind. */
    public Set<String> keys(String kind) {
        return Set.copyOf(byKind.getOrDefault(kind, Map.of()).keySet());
    }

    /** Goes through one kind; the action may change notes. */
    public void forEach(String kind, BiConsumer<String, FlatJson> action) {
        List.copyOf(byKind.getOrDefault(kind, Map.of()).values())
                .forEach(note -> action.accept(note.key(), FlatJson.parse(requireNonNull(note.value()))));
    }

    public List<Note> all() {
        List<Note> all = new ArrayList<>();
        byKind.values().forEach(byKey -> all.addAll(byKey.values()));
        return all;
    }

    public boolean hasChanges() {
        return !changes.isEmpty() || !appended.isEmpty();
    }

    public List<Note> takeChanges() {
        appended.addAll(changes.values());
        List<Note> taken = List.copyOf(appended);
        appended.clear();
        changes.clear();
        return taken;
    }
}
