package dev.weir.perf.system;

import static dev.weir.perf.support.Figures.fixed;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Questions about a year, of which all but the last week is in rollups that are as large as they get. */
final class YearSpeed {
    private interface Question {
        String ask() throws IOException, InterruptedException;
    }

    /** More than a day's rollup keeps. */
    private static final int FLOWS_A_DAY = 12_000;

    private static final double TARGET_SECONDS = 2;

    private YearSpeed() {}

    static void run(List<String> words) throws IOException, InterruptedException {
        Options options = new Options(words, "--days", "--rounds");
        int days = options.count("--days", 365);
        int rounds = options.count("--rounds", 5);
        try (Bench bench = new Bench()) {
            bench.run("weir synth --flows " + (long) days * FLOWS_A_DAY
                    + " --open 10 --max-size 100 --ipv6 0.1 --duration " + days + "d -o t.pcap");
            Bench.Running service = bench.start("exec weir serve --replay t.pcap --speed max --listen 127.0.0.1:0"
                    + " --data data --window 6h --retain 7d");
            String api = Replay.api(service);
            long packets = Bench.numberIn(service.awaitOutput("has ended").replace(",", ""), "has ended after");
            String totals = bench.run("weir query --data data --format json").output();
            Verdicts.state(
                    Bench.numberIn(totals, "\"packets\"") == packets && totals.contains("\"rollups\""),
                    "all packets are in the totals, with " + bench.numberAfter("", "du -sb data/rollups") / 1_000_000
                            + " MB of rollups");
            Figures.header(days + " days", "Seconds", "Least to most");
            String query = "weir query --data data --format json";
            double worst = time("Totals", rounds, () -> bench.run(query).output());
            worst = Math.max(
                    worst,
                    time(
                            "Top 10 sources",
                            rounds,
                            () -> bench.run(query + " --by src_ip --top 10").output()));
            worst = Math.max(
                    worst,
                    time(
                            "Top 10 destinations of port 443",
                            rounds,
                            () -> bench.run(query + " --by dst_ip --port 443 --top 10")
                                    .output()));
            worst = Math.max(
                    worst,
                    time("The page's overview", rounds, () -> Bench.get(api + "overview?last=" + 2 * days + "d")));
            service.stop();
            System.out.println();
            Verdicts.atMost(TARGET_SECONDS, worst, "the slowest takes %s seconds");
        }
    }

    private static double time(String name, int rounds, Question question) throws IOException, InterruptedException {
        List<Double> seconds = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            long start = System.nanoTime();
            String answer = question.ask();
            seconds.add((double) (System.nanoTime() - start) / 1e9);
            if (!answer.contains("\"rollups\"")) {
                throw new IOException(name + " did not use the rollups: " + answer);
            }
        }
        Figures.row(name, fixed(Figures.median(seconds), 2), Figures.spread(seconds));
        return Figures.median(seconds);
    }
}
