package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.net.DatagramSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Weir and nfcapd in turn as the collector of one busy router: their CPU from start to stored, and what they kept. */
final class CollectLoad {
    /** Both ask for this, and the kernel may grant less. */
    private static final int SOCKET_BUFFER = 32 << 20;

    /** One collector's run. {@code whole} is whether it holds every record itself, and not a sample. */
    private record Result(ExportSender.Sent sent, Bench.Run run, Totals stored, long bytes, boolean whole) {
        double microsARecord() {
            return run.cpuSeconds() * 1e6 / (double) sent.records();
        }
    }

    private final Bench bench;
    private final List<ExportSender.Flow> flows;
    private final int rate;
    private final int seconds;

    private CollectLoad(Bench bench, List<ExportSender.Flow> flows, int rate, int seconds) {
        this.bench = bench;
        this.flows = flows;
        this.rate = rate;
        this.seconds = seconds;
    }

    static void run(List<String> words) throws IOException, InterruptedException {
        Options options = new Options(words, "--mix", "--mix-from", "--only", "--rate", "--seconds");
        List<String> formats = options.some("--only", "netflow9", "ipfix");
        int rate = options.count("--rate", 1_000_000);
        int seconds = options.count("--seconds", 60);
        try (Bench bench = new Bench()) {
            Peer.announce(bench, "weir", "--version");
            boolean hasPeer = Peer.announce(bench, "nfcapd", "-V");
            bench.run("weir flows " + capture(bench, options) + " --fields " + ExportSender.FIELDS + " -o flows.csv");
            CollectLoad load =
                    new CollectLoad(bench, ExportSender.read(bench.folder.resolve("flows.csv")), rate, seconds);
            for (String format : formats) {
                load.compare(format, hasPeer);
            }
        }
    }

    private static String capture(Bench bench, Options options) throws IOException, InterruptedException {
        Optional<Path> made = options.file("--mix");
        Optional<Path> real = options.file("--mix-from");
        if (made.isPresent()) {
            return Workload.mix(bench, made.get()).file();
        }
        if (real.isPresent()) {
            return Workload.mixFrom(bench, real.get(), 10_000_000).file();
        }
        System.out.println("Without --mix or --mix-from the flows are synthetic, and compress worse than real ones");
        return Workload.smallestFrames(bench, 4_000_000).file();
    }

    private void compare(String format, boolean hasPeer) throws IOException, InterruptedException {
        Figures.header(
                format,
                "Records sent",
                "A second",
                "Rows stored",
                "Packets stored, %",
                "CPU, s",
                "CPU a record, µs",
                "Peak MB",
                "Bytes a record");
        Result weir = print("weir serve --receive", weir(format.equals("ipfix")));
        Result peer = hasPeer ? print("nfcapd -z=lz4", nfcapd(format.equals("ipfix"))) : null;
        System.out.println();
        Verdicts.state(
                weir.whole && weir.stored.packets() == weir.sent.packets(),
                format + ": every record is stored, with no drop and no sampling");
        if (peer != null) {
            Verdicts.atMost(
                    1, weir.microsARecord() / peer.microsARecord(), format + ": %s times nfcapd's CPU a record");
        }
    }

    private Result weir(boolean ipfix) throws IOException, InterruptedException {
        Bench.Running service = bench.start("exec weir serve --receive udp://127.0.0.1:0 --receive-buffer "
                + SOCKET_BUFFER + " --listen 127.0.0.1:0 --data out");
        Replay.api(service);
        int port = (int) Bench.numberIn(service.awaitOutput("udp://"), "udp://127.0.0.1:");
        ExportSender.Sent sent = ExportSender.send(flows, ipfix, port, rate, seconds);
        Bench.Run run = service.stop();
        // A flow that crosses windows has a row in each, so it is the packets that show whether all are there.
        Totals sampled = Totals.ofTable(bench, "out", "flows WHERE sampling_probability < 1");
        return result(sent, run, Totals.ofTable(bench, "out", "flows"), sampled.records() == 0);
    }

    private Result nfcapd(boolean ipfix) throws IOException, InterruptedException {
        int port;
        try (DatagramSocket free = UnreadSocket.open(0)) {
            port = free.getLocalPort();
        }
        // Older releases know LZ4 only as -y.
        String lz4 = bench.run("nfcapd -h || true").output().contains("-z=lz4") ? "-z=lz4" : "-y";
        Bench.Running collector = bench.start(
                "mkdir out && exec nfcapd -b 127.0.0.1 -p " + port + " -w out -t 60 -B " + SOCKET_BUFFER + " " + lz4);
        Thread.sleep(1000);
        collector.checkAlive();
        ExportSender.Sent sent = ExportSender.send(flows, ipfix, port, rate, seconds);
        // It does not empty its socket when it is stopped.
        Thread.sleep(1000);
        Bench.Run run = collector.stop();
        return result(sent, run, Totals.ofNfdump(bench, "out"), true);
    }

    private Result result(ExportSender.Sent sent, Bench.Run run, Totals stored, boolean whole)
            throws IOException, InterruptedException {
        return new Result(sent, run, stored, bench.numberAfter("", "du -sb out && rm -r out"), whole);
    }

    private static Result print(String name, Result result) {
        ExportSender.Sent sent = result.sent;
        Figures.row(
                name,
                Figures.count(sent.records()),
                Figures.count(Math.round((double) sent.records() / sent.seconds())),
                Figures.count(result.stored.records()),
                Figures.fixed(100 * (double) result.stored.packets() / (double) sent.packets(), 3),
                Figures.fixed(result.run.cpuSeconds(), 2),
                Figures.fixed(result.microsARecord(), 3),
                Figures.fixed(result.run.peakMegabytes(), 0),
                Figures.fixed((double) result.bytes / (double) sent.records(), 1));
        return result;
    }
}
