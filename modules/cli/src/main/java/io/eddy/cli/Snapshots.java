package io.eddy.cli;

import io.eddy.api.spi.Batch;
import io.eddy.api.spi.EventSaver;
import io.eddy.api.spi.Note;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** What the commands know of snapshots: the journal vouches for each with a note that holds its hash. */
final class Snapshots {
    private Snapshots() {}

    static boolean isMarker(Note note) {
        return note.kind().equals("snapshot");
    }

    static boolean matches(EventSaver saver, long sequence, byte[] snapshot) {
        String hash;
        try {
            hash = HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(snapshot));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
        EventSaver.Cursor cursor = saver.read(sequence);
        for (Batch batch = cursor.next(); batch != null && batch.lastSequence() == sequence; batch = cursor.next()) {
            if (batch.notes().stream()
                    .anyMatch(note -> isMarker(note)
                            && hash.equals(Json.fieldsOf(note.value()).get("sha256")))) {
                return true;
            }
        }
        return false;
    }
}
