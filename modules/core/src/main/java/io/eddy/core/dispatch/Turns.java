package io.eddy.core.dispatch;

import io.eddy.api.ApplicationExit;
import io.eddy.api.Envelope;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/** Interleaves events and tasks: a task runs once the events that were accepted before it have been delivered. */
final class Turns {
    /** {@link #runChores}, as an object that is made once. */
    final Runnable choreRunner = this::runChores;

    private final Shared shared;
    private final Context context;
    private final Deque<Request.Task> tasks;
    private final Dispatcher dispatcher;
    private final Laggards laggards;

    /** Queries whose turn has come, and that wait for listeners that are catching up. Others need not wait for them. */
    private final Deque<Request.Task> queries = new ArrayDeque<>();

    private boolean exited;

    Turns(Shared shared, Deque<Request.Task> tasks, Dispatcher dispatcher, Laggards laggards) {
        this.shared = shared;
        this.context = shared.context;
        this.tasks = tasks;
        this.dispatcher = dispatcher;
        this.laggards = laggards;
    }

    boolean isEmpty() {
        return tasks.isEmpty() && queries.isEmpty();
    }

    boolean hasExited() {
        return exited;
    }

    void reopen() {
        exited = false;
    }

    boolean runChores() {
        int count = shared.chores.size();
        while (!shared.chores.isEmpty()) {
            shared.chores.remove().run();
        }
        return count > 0;
    }

    /** Delivers one slice of events, and runs the tasks between them; false if there was nothing to do. */
    boolean advance() {
        boolean any = answerQueries();
        while (!exited && !shared.isDisturbed()) {
            Request.Task next = tasks.peek();
            long upTo = next == null ? context.last() : next.after;
            if (context.head() < upTo) {
                laggards.restore();
                dispatcher.deliverUpTo(upTo);
                any = true;
            }
            if (next == null || context.head() < upTo || shared.isDisturbed() || !run(next)) {
                break;
            }
            any = true;
        }
        if (!exited) {
            laggards.restore();
        }
        return any || !shared.chores.isEmpty() || !shared.outbox.isEmpty() || laggards.any(Member.Phase.READY);
    }

    private boolean run(Request.Task task) {
        if (task.kind == Request.Task.Kind.EXIT) {
            laggards.restore();
            if (laggards.any(Member.Phase.READY)) {
                return false;
            }
        }
        tasks.remove();
        switch (task.kind) {
            case PROMPT, IN_TURN -> task.action.run();
            case QUERY -> {
                queries.add(task);
                answerQueries();
            }
            case EXIT -> {
                exited = true;
                dispatcher.announce(new Envelope(0, shared.times.stamp(), new ApplicationExit(), 0, 0));
            }
        }
        return true;
    }

    private boolean answerQueries() {
        boolean any = false;
        while (!queries.isEmpty() && !laggards.anyCatchingUp(queries.element().after)) {
            laggards.restore();
            queries.remove().action.run();
            any = true;
        }
        return any;
    }

    /** Runs the registrations that nothing holds back, so that a run begins with them. */
    boolean runPrompt() {
        boolean any = false;
        while (!tasks.isEmpty() && tasks.element().kind == Request.Task.Kind.PROMPT) {
            tasks.remove().action.run();
            any = true;
        }
        return any;
    }

    /** With no run active, runs every task at once, but for exits. */
    boolean runWithoutDelivering() {
        if (isEmpty()) {
            return false;
        }
        List<Request.Task> all = Stream.concat(queries.stream(), tasks.stream())
                .filter(task -> task.kind != Request.Task.Kind.EXIT)
                .toList();
        queries.clear();
        tasks.removeIf(task -> task.kind != Request.Task.Kind.EXIT);
        for (Request.Task task : all) {
            if (task.kind == Request.Task.Kind.QUERY) {
                laggards.restore();
            }
            task.action.run();
            runChores();
        }
        return !all.isEmpty();
    }
}
