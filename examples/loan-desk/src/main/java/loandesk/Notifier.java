package loandesk;

import static io.eddy.api.EventProcessingResult.stopProcessing;
import static io.eddy.api.EventProcessingResult.success;

import io.eddy.api.EventEngine;
import io.eddy.api.EventListener;
import io.eddy.api.EventProcessingResult;
import io.eddy.api.Listener;

/** Tells each applicant of the decision. While the gateway is down it waits, and the other listeners go on. */
final class Notifier implements EventListener {
    /** Returns false if it is down. A message may be sent twice after a crash, with the same key. */
    interface Gateway {
        boolean send(long key, String message);
    }

    private final EventEngine engine;
    private final Gateway gateway;

    Notifier(EventEngine engine, Gateway gateway) {
        this.engine = engine;
        this.gateway = gateway;
    }

    @Listener
    EventProcessingResult tell(Decided decision) {
        boolean sent = gateway.send(engine.current().sequence(), decision.application() + " is " + decision.outcome());
        return sent ? success() : stopProcessing(20);
    }
}
