package loandesk;

import io.eddy.api.EventListener;
import io.eddy.api.State;
import io.eddy.api.Update;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;

/** State that needs code. */
final class Totals implements EventListener {
    record Sum(long count, long amount) {
        static final Sum ZERO = new Sum(0, 0);

        Sum plus(Sum other) {
            return new Sum(count + other.count, amount + other.amount);
        }
    }

    @State
    long lines;

    @State
    Sum submitted = Sum.ZERO;

    @State
    final Map<Decided.Outcome, Sum> decided = new EnumMap<>(Decided.Outcome.class);

    @Update
    void count(Step step) {
        lines++;
    }

    @Update
    void add(Step.Submitted step) {
        submitted = submitted.plus(new Sum(1, step.amount()));
    }

    @Update
    void add(Decided decision) {
        decided.merge(decision.outcome(), new Sum(1, decision.amount()), Sum::plus);
    }

    Totals plus(Totals other) {
        Totals both = new Totals();
        both.lines = lines + other.lines;
        both.submitted = submitted.plus(other.submitted);
        both.decided.putAll(decided);
        other.decided.forEach((outcome, sum) -> both.decided.merge(outcome, sum, Sum::plus));
        return both;
    }

    String report() {
        StringBuilder text = new StringBuilder(String.format(Locale.ROOT, "Lines        %,9d%n", lines))
                .append(row("Applications", submitted));
        long undecided = submitted.count;
        for (Decided.Outcome outcome : Decided.Outcome.values()) {
            Sum sum = decided.getOrDefault(outcome, Sum.ZERO);
            text.append(
                    row(outcome.name().charAt(0) + outcome.name().substring(1).toLowerCase(Locale.ROOT), sum));
            undecided -= sum.count;
        }
        return text.append(String.format(Locale.ROOT, "Undecided    %,9d%n", undecided))
                .toString();
    }

    private static String row(String name, Sum sum) {
        return String.format(Locale.ROOT, "%-12s %,9d %,14d%n", name, sum.count, sum.amount);
    }
}
