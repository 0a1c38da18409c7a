package dev.weir.perf.system;

import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import dev.weir.lifetime.LifetimeLaw;
import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Verdicts;
import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;

/** A log of 50 million sightings, beside the CSV library merely parsing it, and beside a log a fifth as long. */
public final class LifetimeSpeed {
    private static final int ALIVE = 100_000;
    private static final int POLLS = 500;
    private static final int ROUNDS = 3;

    private LifetimeSpeed() {}

    /** Parses a file, and does nothing else. */
    public static void main(String[] args) throws IOException {
        try (CsvReader<CsvRecord> csv = CsvReader.builder().ofCsvRecord(Path.of(args[0]))) {
            System.out.println(csv.stream().mapToLong(CsvRecord::getFieldCount).sum());
        }
    }

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            write(bench.folder.resolve("long.csv"), POLLS);
            write(bench.folder.resolve("short.csv"), POLLS / 5);
            bench.run("sync");
            List<Double> parse = new ArrayList<>();
            List<Double> weir = new ArrayList<>();
            double megabytes = 0;
            for (int round = 0; round < ROUNDS; round++) {
                parse.add(
                        bench.run(Bench.java(LifetimeSpeed.class) + " long.csv").seconds());
                Bench.Run run = bench.run("weir lifetimes long.csv");
                weir.add(run.seconds());
                megabytes = Math.max(megabytes, run.peakMegabytes());
            }
            double fifth = bench.run("weir lifetimes short.csv").peakMegabytes();
            double ratio = Figures.median(weir) / Figures.median(parse);
            Verdicts.state(
                    ratio <= 3,
                    Figures.fixed(Figures.median(weir), 1) + " s against " + Figures.fixed(Figures.median(parse), 1)
                            + " s to parse: " + Figures.fixed(ratio, 2) + " (3)");
            Verdicts.state(
                    megabytes < 1.25 * fifth,
                    Figures.fixed(megabytes, 0) + " MB, and " + Figures.fixed(fifth, 0) + " on a fifth of the rows");
        }
    }

    /** Whoever leaves is replaced, and each poll lists the members in a new order. */
    private static void write(Path file, int polls) throws IOException {
        LifetimeLaw law = LifetimeLaw.pareto(2, 12);
        SplittableRandom random = new SplittableRandom(1);
        String[] ids = new String[ALIVE];
        double[] ends = new double[ALIVE];
        try (BufferedWriter out = Files.newBufferedWriter(file)) {
            out.write("time,id\n");
            for (int poll = 0; poll < polls; poll++) {
                String time = Instant.ofEpochSecond(1_767_225_600 + 300L * poll) + ",";
                long stride = 10L * random.nextInt(ALIVE) + 1;
                for (int row = 0; row < ALIVE; row++) {
                    int slot = (int) (row * stride % ALIVE);
                    while (ends[slot] <= poll) {
                        ends[slot] += law.outlastedBy(1 - random.nextDouble());
                        ids[slot] = HexFormat.of().toHexDigits(random.nextLong(), 12);
                    }
                    out.append(time).append(ids[slot]).append('\n');
                }
            }
        }
    }
}
