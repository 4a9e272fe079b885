package loandesk;

import io.eddy.api.Event;
import io.eddy.api.EventName;

@EventName("application-decided")
record Decided(String application, Outcome outcome, long amount) implements Event {
    enum Outcome {
        APPROVED,
        DECLINED,
        CANCELLED
    }
}
