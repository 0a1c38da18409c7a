package dev.weir.perf.support;

import java.io.IOException;
import java.time.Duration;

/** {@code weir serve} on a capture, as fast as it goes. */
public final class Replay {
    /** Asking more often would take time from the service. Its last message cuts the wait short. */
    private static final Duration BETWEEN_POLLS = Duration.ofMillis(250);

    private Replay() {}

    /** The seconds are those from the start until the status says that it has finished and all is stored. */
    public static Bench.Run run(Bench bench, String capture, String options) throws IOException, InterruptedException {
        Bench.Running service =
                bench.start("exec weir serve --replay " + capture + " --speed max --listen 127.0.0.1:0 " + options);
        String url = api(service) + "status";
        while (!allStored(Bench.get(url))) {
            service.awaitOutput("has ended", BETWEEN_POLLS);
        }
        double seconds = service.secondsSoFar();
        Bench.Run run = service.stop();
        return new Bench.Run(seconds, run.cpuSeconds(), run.peakMegabytes(), run.output());
    }

    /** Waits for a service to listen, and gives the start of its API's addresses. */
    public static String api(Bench.Running service) throws IOException, InterruptedException {
        return service.awaitOutput("the page is at").replaceFirst("(?s).*the page is at (\\S+).*", "$1api/v1/");
    }

    private static boolean allStored(String status) throws IOException {
        return status.contains("\"finished\"") && Bench.numberIn(status, "\"windows_waiting\"") == 0;
    }
}
