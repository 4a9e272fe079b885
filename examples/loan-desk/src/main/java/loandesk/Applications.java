package loandesk;

import io.eddy.api.EventListener;
import io.eddy.api.KeyTable;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The table of applications. It needs no code: each event sets the fields of the row that it has a value for. */
final class Applications implements EventListener {
    record Application(long amount, @Nullable String activity, OffsetDateTime time) {}

    @KeyTable("application")
    final Map<String, Application> byId = new HashMap<>();
}
