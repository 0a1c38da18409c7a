package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A program that is timed again and again. It writes to the folder {@code out}, which starts empty each time. */
final class Entrant {
    interface Timed {
        Bench.Run run() throws IOException, InterruptedException;
    }

    interface Counter {
        Totals count(Bench.Run run) throws IOException, InterruptedException;
    }

    final String name;

    private final Bench bench;
    private final Timed timed;
    private final Counter counter;
    private final List<Bench.Run> runs = new ArrayList<>();
    private Totals totals = new Totals(0, 0);
    private long outputBytes;

    Entrant(Bench bench, String name, Timed timed, Counter counter) {
        this.bench = bench;
        this.name = name;
        this.timed = timed;
        this.counter = counter;
    }

    /** The first run's output is also counted, off the clock. */
    void run() throws IOException, InterruptedException {
        bench.run("rm -rf out && mkdir out && sync");
        Bench.Run run = timed.run();
        if (runs.isEmpty()) {
            outputBytes = bench.numberAfter("", "du -sb out");
            totals = counter.count(run);
        }
        runs.add(run);
    }

    Totals totals() {
        return totals;
    }

    double bytesPerRecord() {
        return (double) outputBytes / (double) totals.records();
    }

    double seconds() {
        return median(Bench.Run::seconds);
    }

    private double median(ToDoubleFunction<Bench.Run> figure) {
        return Figures.median(runs.stream().map(figure::applyAsDouble).toList());
    }

    static void printHeader() {
        Figures.header(
                "Program", "Seconds", "Least to most", "Runs", "Times reading", "CPU seconds", "Peak MB", "Records");
    }

    void print(double readingSeconds) {
        Figures.row(
                name,
                Figures.fixed(seconds(), 2),
                Figures.spread(runs.stream().map(Bench.Run::seconds).toList()),
                String.valueOf(runs.size()),
                Figures.fixed(seconds() / readingSeconds, 2),
                Figures.fixed(median(Bench.Run::cpuSeconds), 2),
                Figures.fixed(median(Bench.Run::peakMegabytes), 0),
                totals.records() == 0 ? "" : Figures.count(totals.records()));
    }
}
