package dev.weir.perf.papers;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.estimate.Estimators;
import dev.weir.estimate.FlowModel;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowSink;
import dev.weir.lifetime.BiasModel;
import dev.weir.lifetime.Churn;
import dev.weir.lifetime.LifetimeLaw;
import dev.weir.lifetime.Lifetimes;
import dev.weir.lifetime.Population;
import dev.weir.lifetime.Residuals;
import dev.weir.lifetime.StudyCost;
import dev.weir.perf.support.Figures;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Scheme;
import dev.weir.replica.SignaturePlan;
import dev.weir.ring.Joining;
import dev.weir.ring.Ring;
import dev.weir.ring.ZoneBounds;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import dev.weir.sketch.ReconciliationTree;
import dev.weir.sketch.TreeShape;
import dev.weir.sketch.TreeSummary;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The papers' tables from the engine's code, as the Markdown of docs/accuracy.md. */
public final class PaperTables {
    private static final int PAGES = 1 << 20;
    private static final double RISK = 0x1p-20;

    private PaperTables() {}

    public static void run() throws IOException {
        System.out.println("| Figure | Paper | Model | Measured |\n|---|---:|---:|---:|");
        sampling();
        lifetimes();
        signatures();
        trees();
        fountain();
        rings();
    }

    private static void row(String what, String paper, String model, String measured) {
        System.out.println("| " + String.join(" | ", what, paper, model, measured) + " |");
    }

    private static String percent(double share) {
        return Figures.fixed(100 * share, share < 0.01 ? 2 : 1) + "%";
    }

    private static void sampling() {
        for (int size : new int[] {10, 100}) {
            int flows = 200_000;
            DoubleSummaryStatistics squares = new DoubleSummaryStatistics();
            FlowSink sink =
                    flow -> squares.accept(Math.pow(Estimators.flowSize(flow.residualPackets(), 0.01) / size - 1, 2));
            try (FlowMeter meter = FlowMeter.builder().sample(0.01).seed(1).build(sink)) {
                Packet packet = new Packet();
                for (int flow = 0; flow < flows; flow++) {
                    packet.set(FlowKey.of("10.0.0.1", "10.0.0.2", 6, flow >> 16, flow & 0xFFFF), 0, 40, 0);
                    IntStream.range(0, size).forEach(i -> meter.accept(packet));
                }
                meter.finish();
            }
            FlowModel model = new FlowModel(size, 0.01);
            row(
                    "Flows of " + size + " packets that are sampled at p = 0.01",
                    "",
                    percent(model.sampledProbability()),
                    percent((double) squares.getCount() / flows));
            row(
                    "Their size error (143)",
                    "",
                    Figures.fixed(model.sizeError(), 3),
                    Figures.fixed(Math.sqrt(squares.getAverage()), 3));
        }
    }

    /** In hours: Pareto 1.1 with a mean of a half, polled every quarter for a day. */
    private static void lifetimes() {
        LifetimeLaw law = LifetimeLaw.pareto(1.1, 0.05);
        Churn few = Churn.stationary(law, 3000);
        BiasModel model = new BiasModel(few, 0.25);
        Lifetimes createBased = ChurnSamples.census(few.polls(0.25, 193, new SplittableRandom(1)), poll -> true)
                .lifetimes(Population.Method.CBM, 0.25, 96);
        row(
                "Stays over 15 minutes by CBM (20), where the truth is " + percent(law.survival(0.25)),
                "",
                percent(model.createBased(1)),
                percent(createBased.survival().get(0).share().estimate()));

        Residuals residuals = ChurnSamples.snapshots(Churn.stationary(law, 1e6), new double[1], 0.25, 2);
        row("Their mean by RIDE (37), in minutes", "", minutes(model.rideMean(0)), meanOf(residuals.ride(0.25, 96)));
        row("Their mean by Weir's fit", "", minutes(law.mean()), meanOf(residuals.fit(0.25, 96)));

        StudyCost cost = new StudyCost(LifetimeLaw.pareto(2, 1), 0.05, 24);
        row("CBM's probes over RIDE's (Table I)", "71", Figures.fixed(cost.createBased() / cost.ride(0.1), 1), "");
    }

    private static String minutes(double hours) {
        return Figures.fixed(60 * hours, 1);
    }

    private static String meanOf(Lifetimes lifetimes) {
        return minutes(lifetimes.mean().orElseThrow().estimate());
    }

    private static void signatures() throws IOException {
        for (Scheme scheme : List.of(Scheme.SUSPECTS, Scheme.INNOCENTS, Scheme.SCREEN, Scheme.SYNDROME)) {
            byte[] sent = FileSignature.builder()
                    .scheme(scheme)
                    .differences(2)
                    .pageSize(16)
                    .seed(1)
                    .sign(new ByteArrayInputStream(new byte[16 * PAGES]))
                    .toBytes();
            row(
                    "Bits to find 2 of 2^20 pages, " + scheme.name().toLowerCase(Locale.ROOT),
                    scheme == Scheme.SUSPECTS ? "350" : "",
                    String.valueOf(SignaturePlan.of(scheme, PAGES, 2, RISK).bits()),
                    String.valueOf(8 * sent.length));
        }
    }

    private static void trees() {
        int runs = 100;
        for (double[] setting : new double[][] {{0, 3.75}, {2, 5.75}}) {
            LongAdder found = new LongAdder();
            double predicted = 0;
            for (int run = 0; run < runs; run++) {
                ReconciliationTree here = new ReconciliationTree();
                ReconciliationTree there = new ReconciliationTree();
                LongStream.range(0, 10_000)
                        .map(key -> key + 20_000L * found.sum())
                        .forEach(key -> {
                            there.add(key);
                            here.add(key + 100);
                        });
                TreeSummary summary = there.summarize(new TreeShape(4, 4, setting[1], 8), run);
                here.forEachMissing(summary, (int) setting[0], key -> found.increment());
                predicted += (1 - here.shareOverlooked(summary, (int) setting[0])) / runs;
            }
            row(
                    "Differences that a hybrid tree finds, correction " + (int) setting[0],
                    "",
                    percent(predicted),
                    percent(found.doubleValue() / 100 / runs));
        }
        BloomShape shape = new BloomShape(800_000, 5, false);
        BloomFilter filter = new BloomFilter(shape, 1);
        LongStream.range(0, 100_000).forEach(filter::add);
        row(
                "Differences that a filter of 8 bits a key finds",
                "97.8%",
                percent(1 - shape.errorRate(100_000)),
                percent(LongStream.range(-1_000_000, 0)
                                .filter(key -> !filter.mightContain(key))
                                .count()
                        / 1e6));
    }

    /** The paper's decoder only peels, so its figure stands beside that of peeling, at its own size. */
    private static void fountain() throws IOException {
        for (int inputs : new int[] {2000, 95_870}) {
            boolean ofPaper = inputs > 2000;
            CodeOverhead overhead = CodeOverhead.measure(inputs, ofPaper ? 20 : 2000);
            String what = "The code's overhead at " + inputs + " symbols, by ";
            row(what + "peeling alone", ofPaper ? "2.3%" : "", "", percent(overhead.peeling()));
            row(what + "Weir's decoder", "", "", percent(overhead.withElimination()));
            row("Its mean degree", ofPaper ? "11" : "", "", Figures.fixed(overhead.meanDegree(), 1));
        }
    }

    private static List<Ring> rings(Joining joining, int members, int runs) {
        return IntStream.range(0, runs)
                .parallel()
                .mapToObj(seed -> {
                    Ring.Builder ring = Ring.builder(joining, seed);
                    IntStream.range(0, members).forEach(member -> ring.join("m" + member));
                    return ring.build();
                })
                .toList();
    }

    private static String share(List<Ring> rings, Predicate<Ring> event) {
        return percent((double) rings.stream().filter(event).count() / rings.size());
    }

    private static void rings() {
        int members = 3000;
        List<Ring> random = rings(Joining.randomSplit(), members, 1000);
        double one = Math.pow(members, -0.3);
        double two = Math.pow(members, -0.4);
        double largest = new ZoneBounds(members, one).randomSplitLargest().high();
        double smallest =
                new ZoneBounds(members, two).randomSplitInverseSmallest().high();
        row(
                "Random splits of 3,000 within the bound on the largest zone (5)",
                "",
                percent(1 - one),
                share(random, ring -> ring.largestLoad() <= largest));
        row(
                "And on the smallest (7)",
                "",
                percent(1 - two),
                share(random, ring -> 1 / ring.smallestLoad() <= smallest));
        row(
                "Centre splits of 2,048 that all reach depth 9 (15)",
                "79.2%",
                percent(new ZoneBounds(2048, 0.01).chanceOfDepthOver(8)),
                share(rings(Joining.centreSplit(), 2048, 1000), ring -> ring.largestLoad() < 8));
        row(
                "The largest load of 3,000 with 65 samples (22)",
                "",
                Figures.fixed(new ZoneBounds(members, 0.01).bestByHalving(), 3),
                Figures.fixed(
                        rings(Joining.randomSamples(65), members, 20).stream()
                                .mapToDouble(Ring::largestLoad)
                                .max()
                                .orElseThrow(),
                        3));
    }
}
