package io.eddy.core.dispatch;

import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.spi.StoredEvent;
import io.eddy.core.bind.EventType;
import io.eddy.core.journal.Journal;
import io.eddy.core.journal.Readers;
import io.eddy.core.restore.Restorer;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The engine thread's view of the journal. The newest events stay in memory until delivered, as far as they fit. */
final class Storage {
    private static final int MAX_RECENT_EVENTS = 32 * 1024;
    private static final int MAX_RECENT_BYTES = 8 << 20;

    final Restorer restorer;
    final Journal journal;
    private final Readers readers;
    private final Deque<Envelope> recent = new ArrayDeque<>();

    /** What has been added since {@link #recent} was last empty. */
    private long recentBytes;

    Storage(Restorer restorer) {
        this.restorer = restorer;
        this.journal = restorer.journal();
        this.readers = new Readers(journal);
    }

    void remember(StoredEvent stored, Event event) {
        recentBytes = (recent.isEmpty() ? 0 : recentBytes) + stored.data().length;
        if (recentBytes <= MAX_RECENT_BYTES && recent.size() < MAX_RECENT_EVENTS) {
            recent.add(new Envelope(stored.sequence(), stored.time(), event, stored.cause(), stored.origin()));
        }
    }

    /** The next event to deliver, if it is still in memory. */
    @Nullable
    Envelope takeRecent(long sequence) {
        Envelope first = recent.peek();
        return first != null && first.sequence() == sequence ? recent.remove() : null;
    }

    StoredEvent at(long sequence) {
        return readers.at(sequence);
    }

    /** Null if the event is retired. */
    @Nullable
    EventType typeOf(StoredEvent stored) {
        return journal.names().resolve(stored.type());
    }

    /** Null if the event is retired. */
    @Nullable
    Envelope decode(StoredEvent stored) {
        return journal.decode(stored, readers);
    }
}
