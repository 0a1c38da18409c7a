package dev.weir.perf.papers;

import dev.weir.Estimate;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.Packet;
import dev.weir.capture.PacketBatch;
import dev.weir.flow.FlowMeter;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Options;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.datasketches.frequencies.ErrorType;
import org.apache.datasketches.frequencies.ItemsSketch;

/** Weir's top lists through a table of 64 flows, beside those of DataSketches' frequent items. */
public final class ListTable {
    private static final int SEEDS = 200;
    private static final int TABLE = 64;

    /** With keys of 8 bytes, four such sketches take 2.4 MB, and Weir's sieves 2.7 MB. Whole keys would take more. */
    private static final int SKETCH_SLOTS = 32_768;

    private ListTable() {}

    public static void run(List<String> captures) throws IOException {
        if (captures.isEmpty()) {
            throw new Options.Misuse("usage: perf/run lists CAPTURE...");
        }
        System.out.println("| Capture | Seeds within 5% | Worst error, % | Widest interval, % |"
                + " Intervals that cover, % | Sketch: worst error, % | Widest interval, % |");
        System.out.println("|---|---:|---:|---:|---:|---:|---:|");
        boolean held = true;
        for (String capture : captures) {
            ListTrial trial = new ListTrial();
            new CaptureReader().read(Path.of(capture), trial);
            List<ListTrial.Score> scores = IntStream.range(0, SEEDS)
                    .mapToObj(seed -> trial.score(
                            trial.meter(FlowMeter.builder().maxFlows(TABLE).seed(seed))))
                    .toList();
            long within =
                    scores.stream().filter(score -> score.worstError <= 0.05).count();
            double covering =
                    (double) scores.stream().mapToInt(score -> score.covering).sum()
                            / scores.stream().mapToInt(score -> score.intervals).sum();
            ListTrial.Score sketch = sketched(trial);
            System.out.println("| " + Path.of(capture).getFileName() + " | " + within + " of " + SEEDS + " |"
                    + percent(scores.stream()
                            .mapToDouble(score -> score.worstError)
                            .max()
                            .orElseThrow())
                    + percent(scores.stream()
                            .mapToDouble(score -> score.widest)
                            .max()
                            .orElseThrow())
                    + percent(covering) + percent(sketch.worstError) + percent(sketch.widest));
            held &= within >= 0.99 * SEEDS
                    && covering >= 0.93
                    && scores.stream().allMatch(score -> score.wronglyExact + score.misplaced == 0);
        }
        Verdicts.state(held, "all that has 1% of the bytes is listed within 5%, and the intervals hold");
    }

    private static String percent(double share) {
        return " " + Figures.fixed(100 * share, 2) + " |";
    }

    /** The sketches see every packet, count only bytes, and are told which flow of its key a packet is in. */
    private static ListTrial.Score sketched(ListTrial trial) {
        ListTrial.Score score = new ListTrial.Score();
        for (int kind = 0; kind < ListTrial.KINDS.size(); kind++) {
            ItemsSketch<ListTrial.Truth> sketch = new ItemsSketch<>(SKETCH_SLOTS);
            for (PacketBatch batch : trial.batches) {
                for (int i = 0; i < batch.size(); i++) {
                    Packet packet = batch.packet(i);
                    List<ListTrial.Truth> known =
                            trial.truths.get(kind).get(ListTrial.KINDS.get(kind).apply(packet.key()));
                    if (known != null) {
                        sketch.update(
                                known.stream()
                                        .filter(truth -> truth.lastSeen >= packet.timeNanos())
                                        .findFirst()
                                        .orElseThrow(),
                                packet.bytes());
                    }
                }
            }
            trial.judge(
                    kind,
                    Stream.of(sketch.getFrequentItems(ErrorType.NO_FALSE_NEGATIVES))
                            .limit(ListTrial.TOP)
                            .map(row -> new ListTrial.Listed(
                                    row.getItem(),
                                    null,
                                    null,
                                    new Estimate((double) row.getEstimate(), (double) row.getLowerBound(), (double)
                                            row.getUpperBound())))
                            .toList(),
                    score);
        }
        return score;
    }
}
