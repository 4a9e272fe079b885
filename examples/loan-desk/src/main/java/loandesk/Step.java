package loandesk;

import io.eddy.api.Event;
import io.eddy.api.EventName;
import io.eddy.api.Key;
import io.eddy.api.Update;
import java.time.OffsetDateTime;
import org.jspecify.annotations.Nullable;

/** One line of the log. */
sealed interface Step extends Event {
    long line();

    String application();

    @EventName("application-submitted")
    record Submitted(
            long line,
            @Key String application,
            @Update long amount,
            @Update OffsetDateTime time) implements Step {}

    @EventName("activity-recorded")
    record Activity(
            long line,
            @Key String application,
            @Update String activity,
            String transition,
            @Nullable String resource,
            @Update OffsetDateTime time)
            implements Step {}
}
