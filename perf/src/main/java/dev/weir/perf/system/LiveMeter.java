package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Weir's service or a peer, capturing the {@link TestLink}. */
final class LiveMeter {
    /** What is left when it has stopped. */
    record Outcome(Bench.Run run, Totals totals) {}

    final Bench.Running process;

    private final Bench bench;
    private final @Nullable Peer peer;

    /**
     * @param peer null for Weir
     * @param period the seconds of a window and of the idle timeout
     */
    LiveMeter(Bench bench, TestLink link, @Nullable Peer peer, int period) throws IOException, InterruptedException {
        this.bench = bench;
        this.peer = peer;
        if (peer == null) {
            process = link.capture("weir serve --interface " + TestLink.NAME + " --data data --window " + period
                    + "s --idle-timeout " + period + "s");
            process.awaitOutput("the page is at");
        } else {
            process = link.capture(peer.onLink(TestLink.NAME, TestLink.EXPORT_PORT, period));
        }
    }

    static String name(@Nullable Peer peer) {
        return peer == null ? "weir serve" : peer.program();
    }

    Outcome stop() throws IOException, InterruptedException {
        if (peer == null) {
            return new Outcome(process.stop(), Totals.ofTable(bench, "data", "flows"));
        }
        String said = peer.lastWords(bench);
        Bench.Run run = process.stop();
        return new Outcome(run, peer.totals(bench, said + run.output()));
    }
}
