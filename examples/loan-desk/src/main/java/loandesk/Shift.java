package loandesk;

import static io.eddy.api.RunMode.RUN_TIL_KILL_EVENT;
import static io.eddy.api.RunMode.RUN_TIL_NONE_WAITING;

import io.eddy.api.ApplicationExit;
import io.eddy.api.Envelope;
import io.eddy.api.Event;
import io.eddy.api.EventEngine;
import io.eddy.api.spi.EventSaver;
import io.eddy.core.Eddy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One run of one engine: it takes in the lines that its journal lacks, and ends when all is done. */
final class Shift {
    private static final int PROGRESS_EVERY = 20_000;

    private Shift() {}

    /** It reads the log on the calling thread while the engine runs on another. */
    static Totals work(String location, @Nullable Path input, Predicate<Step> isMine, @Nullable String approvalToUndo)
            throws IOException {
        try (LogReader log = new LogReader(input);
                EventEngine engine = Eddy.builder()
                        .saver(EventSaver.open(location))
                        .closeOnShutdown(true)
                        .build()) {
            LoanDesk desk = new LoanDesk();
            desk.registerToEventEngine(engine);
            resume(log, engine);
            var run = engine.startInBackground(RUN_TIL_KILL_EVENT);
            for (Step step = log.next(1); step != null; step = log.next(1)) {
                if (isMine.test(step)) {
                    engine.triggerEvent(step);
                }
                if (step.line() % PROGRESS_EVERY == 0) {
                    System.err.println("Read " + step.line() + " lines");
                }
            }
            engine.triggerEvent(new ApplicationExit());
            run.join();
            if (approvalToUndo != null) {
                engine.history().undo(approvalOf(approvalToUndo, engine)).join();
            }
            engine.start(RUN_TIL_NONE_WAITING); // The notifier may still be waiting for its gateway.
            return desk.totals();
        }
    }

    /** Moves the log past the last line that is stored. */
    private static void resume(LogReader log, EventEngine engine) throws IOException {
        long last = engine.status().lastSequence();
        Optional<Event> newest = Optional.empty();
        for (long back = 16; newest.isEmpty() && back / 16 <= last; back *= 16) {
            newest = engine.history()
                    .read(last - back)
                    .map(Envelope::event)
                    .filter(Step.class::isInstance)
                    .reduce((earlier, later) -> later);
        }
        if (newest.orElse(null) instanceof Step stored) {
            if (!stored.equals(log.next(stored.line()))) {
                throw new IllegalArgumentException("The journal was filled from another log: its line " + stored.line()
                        + " differs. Name another location.");
            }
            System.err.println("Resuming after line " + stored.line());
        }
    }

    private static long approvalOf(String application, EventEngine engine) {
        return engine.history()
                .read(1)
                .filter(each -> each.event() instanceof Decided decided
                        && decided.outcome() == Decided.Outcome.APPROVED
                        && decided.application().equals(application))
                .findFirst()
                .orElseThrow(
                        () -> new IllegalArgumentException("Application " + application + " has not been approved"))
                .cause();
    }
}
