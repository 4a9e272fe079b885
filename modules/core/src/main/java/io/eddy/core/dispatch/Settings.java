package io.eddy.core.dispatch;

import io.eddy.api.ListenerStatus;
import io.eddy.api.RetryPolicy;
import io.eddy.core.restore.SnapshotPolicy;
import java.time.Clock;
import java.util.Set;
import java.util.function.Consumer;

/**
 * What the builder has set, as far as it concerns the rules. {@code Eddy.Builder} says what each means.
 */
public record Settings(
        Clock clock,
        int memoryLimit,
        RetryPolicy retry,
        Consumer<ListenerStatus> onListenerChange,
        Set<String> retiredListeners,
        SnapshotPolicy snapshots) {
    public Settings withoutSnapshots() {
        return new Settings(clock, memoryLimit, retry, onListenerChange, retiredListeners, new SnapshotPolicy(0, ""));
    }
}
