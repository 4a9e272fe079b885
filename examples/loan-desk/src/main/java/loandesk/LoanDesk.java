package loandesk;

import static java.util.Objects.requireNonNull;

import io.eddy.api.EventEngine;
import io.eddy.api.EventEngineRegisterer;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The wiring, for {@code main} and for tests. */
final class LoanDesk implements EventEngineRegisterer {
    private @Nullable Totals totals;

    @Override
    public void registerToEventEngine(EventEngine engine, boolean isTest) {
        // The gateway is a pretence. It is down for one call in 500, and in tests for every first attempt.
        Notifier.Gateway gateway = (key, message) ->
                isTest ? engine.attempt() > 1 : ThreadLocalRandom.current().nextInt(500) > 0;
        Applications applications = new Applications();
        totals = new Totals();
        List.of(applications, new Decider(engine, applications), totals, new Notifier(engine, gateway))
                .forEach(engine::register);
    }

    Totals totals() {
        return requireNonNull(totals);
    }
}
