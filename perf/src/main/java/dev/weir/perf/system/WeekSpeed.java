package dev.weir.perf.system;

import static dev.weir.perf.support.Figures.count;
import static dev.weir.perf.support.Figures.fixed;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** A week of one-minute windows: how soon it is joined, how soon the service starts, and how soon it answers. */
final class WeekSpeed {
    private static final double MOST_SECONDS = 2;
    private static final double MOST_TO_JOIN = 30;
    private static final String SERVE = "exec weir serve --data data --listen 127.0.0.1:0 --retain 10000d ";

    /** The last hour stays as it is. */
    private static final int SINGLE_WINDOWS = 60;

    private WeekSpeed() {}

    static void run(List<String> words) throws IOException, InterruptedException {
        Options options = new Options(words, "--hours", "--records", "--rounds");
        int hours = options.count("--hours", 7 * 24);
        long records = 60L * hours * options.count("--records", 500);
        int rounds = options.count("--rounds", 5);
        try (Bench bench = new Bench()) {
            bench.run("weir synth --flows " + records + " --max-size 10 --open 20 --duration " + hours + "h -o t.pcap");
            store(bench, hours);
            Figures.header("Seconds", "Median", "Least to most");
            Map<String, List<Double>> seconds = new LinkedHashMap<>();
            for (int round = 0; round < rounds; round++) {
                ask(
                        bench,
                        (name, value) -> seconds.computeIfAbsent(name, first -> new ArrayList<>())
                                .add(value));
            }
            seconds.forEach((name, all) -> Figures.row(name, fixed(Figures.median(all), 2), Figures.spread(all)));
            System.out.println();
            seconds.forEach((name, all) -> Verdicts.atMost(MOST_SECONDS, Figures.median(all), name + " takes %s s"));
            System.out.println();
            AddressSearchSpeed.run(bench, SERVE + "--speed max --replay t.pcap", Math.min(rounds, 3));
        }
    }

    private static void store(Bench bench, int hours) throws IOException, InterruptedException {
        Bench.Running service = bench.start(SERVE + "--speed max --replay t.pcap");
        String status = Replay.api(service) + "status";
        while (!Bench.get(status).contains("\"finished\"")) {
            service.awaitOutput("has ended", Duration.ofSeconds(1));
        }
        double replayed = service.secondsSoFar();
        while (files(bench) > hours + SINGLE_WINDOWS && service.secondsSoFar() < replayed + 10 * MOST_TO_JOIN) {
            Thread.sleep(250);
        }
        double joined = service.secondsSoFar() - replayed;
        service.stop();
        String answer = bench.run("weir query --data data --format json").output();
        long records = Bench.numberIn(answer, "\"records\"");
        System.out.println(count(Bench.numberIn(answer, "\"windows\"")) + " windows with " + count(records)
                + " records were replayed in " + fixed(replayed, 1) + " s, and take " + count(files(bench))
                + " pairs of files and " + bench.numberAfter("", "du -sb data") / records + " bytes a record");
        Verdicts.atMost(MOST_TO_JOIN, joined, "joining ends %s s after the replay");
        System.out.println();
    }

    private static long files(Bench bench) throws IOException, InterruptedException {
        return bench.numberAfter("", "find data/windows -name '*.json' | wc -l");
    }

    private static void ask(Bench bench, BiConsumer<String, Double> seconds) throws IOException, InterruptedException {
        seconds.accept(
                "a filtered weir query",
                bench.run("weir query --data data --port 443 --by dst_ip --top 10")
                        .seconds());
        Bench.Running service = bench.start(SERVE + "--speed max --replay t.pcap");
        String api = Replay.api(service);
        Bench.get(api + "status");
        seconds.accept("the start", service.secondsSoFar());
        service.awaitOutput("has ended");
        for (String route : List.of("query?port=443&by=dst_ip&top=10", "overview?port=443")) {
            double before = service.secondsSoFar();
            Bench.get(api + route + "&from=2000-01-01T00:00:00Z");
            seconds.accept(
                    "the first filtered " + route.split("\\?", 2)[0] + " of the API", service.secondsSoFar() - before);
        }
        service.stop();
    }
}
