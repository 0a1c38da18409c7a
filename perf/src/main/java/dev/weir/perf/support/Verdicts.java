package dev.weir.perf.support;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** Prints claims with whether they hold, and keeps them for the exit status and the gate. For one thread. */
public final class Verdicts {
    private static final String MISSED = "MISSED: ";
    private static final List<String> STATED = new ArrayList<>();

    private Verdicts() {}

    public static void state(boolean met, String claim) {
        String line = (met ? "met:    " : MISSED) + claim;
        STATED.add(line);
        System.out.println(line);
    }

    /** Holds a value to a limit. The claim has {@code %s} where the value goes. */
    public static void atMost(double limit, double value, String claim) {
        String target = BigDecimal.valueOf(limit).stripTrailingZeros().toPlainString();
        state(value <= limit, claim.formatted(Figures.fixed(value, 2)) + " (at most " + target + ")");
    }

    /** Those stated since the last call. */
    public static List<String> take() {
        List<String> taken = List.copyOf(STATED);
        STATED.clear();
        return taken;
    }

    public static long misses(List<String> verdicts) {
        return verdicts.stream().filter(line -> line.startsWith(MISSED)).count();
    }
}
