package io.eddy.core.dispatch;

import io.eddy.api.EddyException;
import io.eddy.core.bind.Linker;
import io.eddy.core.journal.Journal;
import io.eddy.core.journal.Notes;
import io.eddy.core.restore.Restorer;
import io.eddy.core.ring.Ring;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** What all parts of one {@link Machine} work on. Unless a field says otherwise, it belongs to the engine's thread. */
final class Shared {
    static final System.Logger LOG = System.getLogger("io.eddy");

    final Settings settings;
    final Ring ring;
    final Times times;
    final Context context;
    final Notes notes;
    final Linker linker = new Linker();

    /** What listener code has triggered or asked for since the last batch. */
    final EventQueue outbox = new EventQueue();

    /** What is to be done as soon as the present event has been delivered. */
    final Deque<Runnable> chores = new ArrayDeque<>();

    /** Null without a saver. */
    final @Nullable Storage storage;

    /** Whether the first run has begun. */
    boolean started;

    /** Set by any thread: call no more listener code. */
    volatile boolean halted;

    Shared(Settings settings, Ring ring, @Nullable Journal journal) {
        this.settings = settings;
        this.ring = ring;
        this.times = new Times(settings.clock());
        this.context = new Context(ring, times);
        this.notes = new Notes(journal != null);
        this.storage = journal == null ? null : new Storage(new Restorer(journal, linker, notes, settings.snapshots()));
    }

    boolean isUndone(long sequence) {
        return storage != null && storage.restorer.undos().contains(sequence);
    }

    /** Whether a loop of deliveries must hand back to the machine. */
    boolean isDisturbed() {
        return halted || !chores.isEmpty();
    }

    /** Drops what a handler triggered before it threw. */
    void dropFollowUps(int from) {
        while (outbox.size() > from) {
            if (outbox.removeLast() instanceof Request request) {
                chores.add(() ->
                        request.fail(new EddyException("The handler that asked for this threw, so it was dropped")));
            }
        }
    }
}
