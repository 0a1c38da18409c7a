package dev.weir.perf.support;

/** The least that a Java program can do. */
public final class OneLine {
    private OneLine() {}

    public static String command() {
        return Bench.JAVA + " -cp '" + Bench.ROOT.resolve("perf/target/classes") + "' " + OneLine.class.getName();
    }

    public static void main(String[] args) {
        System.out.println("one line");
    }
}
