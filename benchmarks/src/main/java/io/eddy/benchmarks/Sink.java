package io.eddy.benchmarks;

import com.google.common.eventbus.AllowConcurrentEvents;
import io.eddy.api.EventListener;
import io.eddy.api.Listener;
import java.util.concurrent.CountDownLatch;
import org.greenrobot.eventbus.ThreadMode;
import org.jspecify.annotations.Nullable;

/** The handler that every contender calls. Only one thread does, so Guava need not lock it. */
public class Sink implements EventListener {
    long count;
    long sum;

    @Listener
    @com.google.common.eventbus.Subscribe
    @AllowConcurrentEvents
    @org.greenrobot.eventbus.Subscribe(threadMode = ThreadMode.BACKGROUND)
    public void on(Tick tick) {
        handle(tick.value(), tick.last());
    }

    void handle(long value, @Nullable CountDownLatch last) {
        count++;
        sum += value;
        if (last != null) {
            last.countDown();
        }
    }
}
