package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Whole fetches between processes on loopback: from capped senders, and beside a plain copy. */
final class FetchSpeed {
    private static final int FIRST_PORT = 18_470;
    private static final int ROUNDS = 3;

    private FetchSpeed() {}

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            bench.run("weir keygen -o key && mkdir files");
            capped(bench);
            uncapped(bench);
        }
    }

    private static Bench.Running node(Bench bench, int port, String options) throws IOException, InterruptedException {
        Bench.Running node = bench.start("exec weir node --key key --dir files --listen 127.0.0.1:" + port + options);
        node.awaitOutput("listening");
        return node;
    }

    private static Bench.Run fetch(Bench bench, String name, int peers) throws IOException, InterruptedException {
        String addresses = IntStream.range(0, peers)
                .mapToObj(i -> " 127.0.0.1:" + (FIRST_PORT + i))
                .collect(Collectors.joining());
        return checked(bench, name, "weir fetch " + name + " --key key -o got --peer" + addresses);
    }

    private static Bench.Run checked(Bench bench, String name, String command)
            throws IOException, InterruptedException {
        Bench.Run run = bench.run(command);
        bench.run("cmp got files/" + name + " && rm got && sync");
        return run;
    }

    private static void capped(Bench bench) throws IOException, InterruptedException {
        bench.run("head -c 128M /dev/urandom > files/paper && head -c 4M files/paper > files/small");
        List<Bench.Running> nodes = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            nodes.add(node(bench, FIRST_PORT + i, " --rate 1400K"));
        }
        fetch(bench, "small", 4);
        double one = fetch(bench, "paper", 1).seconds();
        for (int peers : new int[] {2, 4}) {
            double seconds = fetch(bench, "paper", peers).seconds();
            double target = peers == 2 ? 1.95 : 3.8;
            Verdicts.state(
                    one / seconds >= target,
                    peers + " capped senders take " + seconds + " s and one " + one + " s: "
                            + Figures.fixed(one / seconds, 3) + " times as fast (" + target + ")");
        }
        for (Bench.Running node : nodes) {
            node.stop();
        }
    }

    private static void uncapped(Bench bench) throws IOException, InterruptedException {
        bench.run("head -c 4G /dev/urandom > files/large && sync");
        Bench.Running node = node(bench, FIRST_PORT, "");
        String plain = Bench.java(PlainCopy.class) + " %s key " + (FIRST_PORT + 1) + " %s";
        bench.start("exec " + plain.formatted("send", "files/large")).awaitOutput("listening");
        List<Double> copies = new ArrayList<>();
        List<Double> fetches = new ArrayList<>();
        double peak = 0;
        for (int round = 0; round < ROUNDS; round++) {
            copies.add(checked(bench, "large", plain.formatted("get", "got")).seconds());
            Bench.Run run = fetch(bench, "large", 1);
            fetches.add(run.seconds());
            peak = Math.max(peak, run.peakMegabytes());
        }
        System.out.println("4 GiB in seconds: fetches " + fetches + ", plain copies " + copies);
        double nodePeak = node.stop().peakMegabytes();
        double ratio = Figures.median(copies) / Figures.median(fetches);
        Verdicts.state(
                peak + nodePeak < (1 << 30) / 1e6,
                "peak MB: fetch " + Figures.fixed(peak, 0) + ", node " + Figures.fixed(nodePeak, 0) + " (1 GiB)");
        Verdicts.state(ratio >= 0.5, Figures.fixed(ratio, 2) + " of a plain copy's rate (0.5)");
    }
}
