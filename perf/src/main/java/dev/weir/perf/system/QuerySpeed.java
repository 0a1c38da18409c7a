package dev.weir.perf.system;

import static dev.weir.perf.support.Figures.count;
import static dev.weir.perf.support.Figures.fixed;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Replay;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.net.DatagramSocket;
import java.util.ArrayList;
import java.util.List;

/** Top-10 queries over stored records, beside nfdump on the same records, uncompressed, as is its default. */
final class QuerySpeed {
    /** @param keys how many columns the key has */
    private record Question(String name, boolean filtered, int keys, String weir, String nfdump) {
        TopList weirsAnswer(Bench.Run run) throws IOException {
            // Flows and packets come before the bytes, each with its two bounds.
            return TopList.parse(run.output(), 0, keys, keys + 6);
        }

        /** Its statistics of one field have fixed columns. */
        TopList nfdumpsAnswer(Bench.Run run) throws IOException {
            return keys == 1 ? TopList.parse(run.output(), 4, 1, 9) : TopList.parse(run.output(), 0, keys, keys);
        }
    }

    private static final List<Question> QUESTIONS = List.of(
            new Question("Sources", false, 1, "--by src_ip", "-s srcip/bytes -o csv"),
            new Question("Destination ports", false, 1, "--by dst_port", "-s dstport/bytes -o csv"),
            new Question("Flows", false, 5, "--by flow", "-s record/bytes -q -N -o fmt:%sa,%da,%pr,%sp,%dp,%byt"),
            new Question(
                    "Destinations of port 443", true, 1, "--by dst_ip --port 443", "-s dstip/bytes -o csv 'port 443'"),
            new Question(
                    "Destination ports of UDP",
                    true,
                    1,
                    "--by dst_port --where udp",
                    "-s dstport/bytes -o csv 'proto udp'"));

    /** From here on only filtered lists are asked for, as nfdump needs too much memory for the others. */
    private static final int LARGE = 50_000_000;

    private QuerySpeed() {}

    static void run(List<String> words) throws IOException, InterruptedException {
        Options options = new Options(words, "--records", "--rounds");
        int records = options.count("--records", 0);
        int rounds = options.count("--rounds", 5);
        try (Bench bench = new Bench()) {
            Peer.announce(bench, "weir", "--version");
            if (!Peer.announce(bench, "nfdump", "-V")) {
                throw new Options.Misuse("this suite needs nfdump and nfcapd");
            }
            for (int size : records == 0 ? List.of(1_000_000, 10_000_000) : List.of(records)) {
                store(bench, size);
                ask(bench, count(size) + " records", size >= LARGE, rounds);
            }
        }
    }

    private static void ask(Bench bench, String size, boolean large, int rounds)
            throws IOException, InterruptedException {
        Figures.header("Top 10 by bytes", "weir query", "Least to most", "nfdump", "Least to most", "Ratio");
        double worst = 0;
        StringBuilder differences = new StringBuilder();
        for (Question question : QUESTIONS) {
            if (large && !question.filtered) {
                continue;
            }
            List<Bench.Run> weir = new ArrayList<>();
            List<Bench.Run> nfdump = new ArrayList<>();
            for (int round = 0; round < rounds; round++) {
                weir.add(bench.run("weir query --data data --top 10 --format csv " + question.weir));
                nfdump.add(bench.run("nfdump -R nf -n 10 -6 " + question.nfdump));
            }
            TopList ours = question.weirsAnswer(weir.get(0));
            TopList theirs = question.nfdumpsAnswer(nfdump.get(0));
            if (!ours.agreesWith(theirs)) {
                differences.append("; not for " + question.name + ": " + ours + " and " + theirs);
            }
            List<Double> weirSeconds = weir.stream().map(Bench.Run::seconds).toList();
            List<Double> nfdumpSeconds = nfdump.stream().map(Bench.Run::seconds).toList();
            double ratio = Figures.median(weirSeconds) / Figures.median(nfdumpSeconds);
            worst = Math.max(worst, ratio);
            Figures.row(
                    question.name,
                    fixed(Figures.median(weirSeconds), 2),
                    Figures.spread(weirSeconds),
                    fixed(Figures.median(nfdumpSeconds), 2),
                    Figures.spread(nfdumpSeconds),
                    fixed(ratio, 2));
        }
        System.out.println();
        Verdicts.state(differences.isEmpty(), size + ": the answers are the same" + differences);
        Verdicts.atMost(large ? 0.5 : 1, worst, size + ": the worst ratio is %s");
    }

    /** The service stores its flows, a million in each window, and exports the same ones to nfcapd. */
    private static void store(Bench bench, int records) throws IOException, InterruptedException {
        int port;
        try (DatagramSocket free = UnreadSocket.open(0)) {
            port = free.getLocalPort();
        }
        int flood = records / 5;
        // Through a pipe, as the packets of 100 million flows would take 25 GB.
        bench.run("rm -rf data nf && mkdir nf && mkfifo t.pcap");
        Bench.Running packets = bench.start("weir synth --flows " + (records - flood) + " --max-size 100 --flood "
                + flood + " --duration " + Math.max(1, records / 1_000_000) + "m --ipv6 0.1 > t.pcap");
        Bench.Running collector = bench.start("exec nfcapd -b 127.0.0.1 -p " + port + " -w nf -t 10 -B 4000000");
        Replay.run(
                bench,
                "t.pcap",
                "--data data --export-rate 400k --export-message-size 16000 --export udp://127.0.0.1:" + port);
        packets.await();
        Thread.sleep(1000);
        collector.stop();
        bench.run("rm t.pcap && sync");
        Totals weir = Totals.ofTable(bench, "data", "flows");
        Totals nfdump = Totals.ofNfdump(bench, "nf");
        System.out.println();
        Verdicts.state(
                weir.records() >= records && weir.equals(nfdump),
                count(weir.records()) + " records in Weir's " + bench.numberAfter("", "du -sb data") / 1_000_000
                        + " MB, and " + count(nfdump.records()) + " in nfdump's "
                        + bench.numberAfter("", "du -sb nf") / 1_000_000 + " MB");
    }
}
