package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** The service in a flood of 50 times its table's capacity, with the page open. */
final class FloodReplay {
    private static final int TOP = 10;

    private FloodReplay() {}

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            // The flood fills three windows of 10 s, each with 50 times the table.
            bench.run("weir synth --flows 100k --flood 15M --duration 90s --seed 2 -o t.pcap");
            List<String> large = bench.run("weir flows t.pcap --memory 2G | sort -t, -k7,7nr | head -n " + TOP)
                    .output()
                    .lines()
                    .map(line -> line.split(",", -1))
                    .map(row -> "\"src_ip\":\"%s\",\"dst_ip\":\"%s\",\"protocol\":%s,\"src_port\":%s,"
                            .formatted(row[0], row[1], row[2], row[3]))
                    .toList();
            System.out.println(
                    "| Speed | Slowest page, s | Peak private MB in each third | Of the 10 largest, listed |");
            System.out.println("|---|---:|---:|---:|");
            boolean met = replay(bench, "1", large);
            Verdicts.state(replay(bench, "max", large) && met, "under a second, with all the large flows");
        }
    }

    private static boolean replay(Bench bench, String speed, List<String> large)
            throws IOException, InterruptedException {
        Bench.Running service = bench.start("exec weir serve --replay t.pcap --max-flows 100k --listen 127.0.0.1:0"
                + " --window 10s --speed " + speed + " --data data-" + speed);
        String url = Replay.api(service);
        double slowest = 0;
        long[] peaks = new long[3];
        String overview;
        String status;
        do {
            Thread.sleep(500);
            status = Bench.get(url + "status");
            long start = System.nanoTime();
            overview = Bench.get(url + "overview?top=20");
            slowest = Math.max(slowest, (double) (System.nanoTime() - start) / 1e9);
            int third = (int) Math.min(2, Bench.numberIn(status, "\"packets\"") / 5_300_000);
            peaks[third] = Math.max(peaks[third], service.privateBytes() / 1_000_000);
        } while (!status.contains("finished"));
        service.stop();
        long listed = large.stream().filter(overview::contains).count();
        System.out.println("| " + speed + " | " + Figures.fixed(slowest, 2) + " | " + Arrays.toString(peaks) + " | "
                + listed + " |");
        return slowest < 1 && listed == TOP;
    }
}
