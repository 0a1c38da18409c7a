package dev.weir.perf.system;

import static dev.weir.perf.support.Figures.fixed;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A search for one rare address in a stored week, with the address filters and without. */
final class AddressSearchSpeed {
    /** A client of the first flows only. */
    private static final String ADDRESS = "10.0.0.1";

    private static final double MOST_SHARE = 0.1;
    private static final int WARM_UPS = 3;
    private static final int QUIET_SECONDS = 7;

    private record Seconds(double api, double command) {}

    private AddressSearchSpeed() {}

    static void run(Bench bench, String serve, int rounds) throws IOException, InterruptedException {
        Seconds with = measure(bench, serve, rounds, true);
        // A file in the folder's place keeps the service from making them again.
        bench.run("rm -r data/filters && touch data/filters");
        Seconds without = measure(bench, serve, rounds, false);
        Figures.header("Seconds for one rare address", "With filters", "Without");
        Figures.row("by the API", fixed(with.api, 3), fixed(without.api, 3));
        Figures.row("by weir query", fixed(with.command, 3), fixed(without.command, 3));
        System.out.println();
        Verdicts.atMost(MOST_SHARE, with.api / without.api, "with filters the API takes %s of the time");
        Verdicts.atMost(MOST_SHARE, with.command / without.command, "with filters weir query takes %s of the time");
    }

    private static Seconds measure(Bench bench, String serve, int rounds, boolean filtered)
            throws IOException, InterruptedException {
        Bench.Running service = bench.start(serve);
        String search = Replay.api(service) + "query?by=dst_ip&top=10&from=2000-01-01T00:00:00Z&ip=" + ADDRESS;
        service.awaitOutput("has ended");
        if (filtered) {
            awaitFilters(bench.folder.resolve("data/filters/sketches-1.index"), service);
        }
        List<Double> api = new ArrayList<>();
        for (int round = 0; round < WARM_UPS + rounds; round++) {
            double before = service.secondsSoFar();
            String answer = Bench.get(search);
            api.add(service.secondsSoFar() - before);
            if (!answer.contains("\"estimate\"")) {
                throw new IOException("the search found nothing: " + answer);
            }
        }
        service.stop();
        List<Double> command = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            command.add(bench.run("weir query --data data --by dst_ip --top 10 --ip " + ADDRESS)
                    .seconds());
        }
        return new Seconds(Figures.median(api.subList(WARM_UPS, api.size())), Figures.median(command));
    }

    /** Until the index has not changed for a while. */
    private static void awaitFilters(Path index, Bench.Running service) throws IOException, InterruptedException {
        long modified = 0;
        for (int quiet = 0; quiet < (Files.exists(index) ? QUIET_SECONDS : 120); quiet++) {
            Thread.sleep(1000);
            service.checkAlive();
            long now = index.toFile().lastModified();
            quiet = now == modified ? quiet : 0;
            modified = now;
        }
    }
}
