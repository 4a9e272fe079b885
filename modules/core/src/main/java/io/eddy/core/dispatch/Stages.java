package io.eddy.core.dispatch;

import io.eddy.core.bind.Handler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** Turns the stages that handlers return into results. */
final class Stages {
    private Stages() {}

    /**
     * The same handler, which answers with the result of a stage that is complete already, so that its listener stays live.
     *
     * <p>With a saver, it does so only if nothing entered the ring during the call. The stage may have put it there, and
     * a result that is stored before such an event would let a crash lose the event.
     */
    static Handler withShortcut(Handler handler, Shared shared) {
        boolean saved = shared.storage != null;
        return handler.calledBy((self, event) -> {
            long before = saved ? shared.ring.claimed() : 0;
            Object result = handler.invoker().invoke(self, event);
            return result instanceof CompletableFuture<?> future
                            && future.getClass() == CompletableFuture.class
                            && future.isDone()
                            && (!saved || shared.ring.claimed() == before)
                    ? future.handle(Stages::resultOf).join()
                    : result;
        });
    }

    /** The plain result of a stage that has completed. */
    static Object resultOf(@Nullable Object value, @Nullable Throwable failure) {
        if (failure == null) {
            return Outcomes.plain(value);
        }
        return new Outcomes.Thrown(
                failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure,
                true);
    }
}
