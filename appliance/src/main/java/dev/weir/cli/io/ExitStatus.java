package dev.weir.cli.io;

/** What the process tells its caller. */
public final class ExitStatus {
    public static final int DONE = 0;
    /** The answer is "not found" or "differs". */
    public static final int NO = 1;

    public static final int FAILURE = 2;
    /** The input was cut short or damaged, and the result covers all that came before. */
    public static final int DAMAGED_INPUT = 3;

    private ExitStatus() {}
}
