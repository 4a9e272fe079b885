package io.eddy.benchmarks.report;

import java.util.Locale;
import java.util.stream.DoubleStream;

/**
 * A mean with the half-width of its 95% confidence interval.
 */
record Figure(double mean, double error) {
    /** Student's t for 1 to 9 degrees of freedom; beyond that, the last is on the safe side. */
    private static final double[] T = {12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26};

    static Figure of(double... samples) {
        double mean = DoubleStream.of(samples).average().orElseThrow();
        int freedom = samples.length - 1;
        double variance = DoubleStream.of(samples)
                        .map(each -> (each - mean) * (each - mean))
                        .sum()
                / Math.max(1, freedom);
        return new Figure(
                mean, freedom == 0 ? 0 : T[Math.min(freedom, T.length) - 1] * Math.sqrt(variance / samples.length));
    }

    Figure times(double factor) {
        return new Figure(mean * factor, error * factor);
    }

    Figure inverse() {
        return new Figure(1 / mean, error / (mean * mean));
    }

    Figure over(Figure other) {
        double ratio = mean / other.mean;
        return new Figure(ratio, ratio * Math.hypot(error / mean, other.error / other.mean));
    }

    @Override
    public String toString() {
        int decimals = mean >= 100 ? 0 : mean >= 10 ? 1 : mean >= 0.1 ? 2 : 3;
        return String.format(Locale.ROOT, "%." + decimals + "f ± %." + decimals + "f", mean, error);
    }
}
