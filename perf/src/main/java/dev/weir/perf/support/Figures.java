package dev.weir.perf.support;

import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Sums up and prints measured numbers. */
public final class Figures {
    private Figures() {}

    public static double median(List<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
    }

    /** The least and the most of some seconds. */
    public static String spread(List<Double> values) {
        return fixed(Collections.min(values), 2) + " to " + fixed(Collections.max(values), 2);
    }

    public static String fixed(double value, int places) {
        return String.format(Locale.ROOT, "%." + places + "f", value);
    }

    public static String count(long value) {
        return String.format(Locale.ROOT, "%,d", value);
    }

    /** Starts a Markdown table whose first column is a name and whose others are numbers. */
    public static void header(String... columns) {
        System.out.println();
        row(columns);
        System.out.println("|---|" + "---:|".repeat(columns.length - 1));
    }

    public static void row(String... cells) {
        System.out.println("| " + String.join(" | ", cells) + " |");
    }
}
