package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.FlowBin;
import dev.weir.internal.columns.FlowRows;
import dev.weir.internal.columns.FlowSpreader;
import dev.weir.internal.columns.Scaling;
import dev.weir.internal.columns.SizeSampler;
import dev.weir.internal.columns.SlotSums;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;

/** Collected flows that are cut into windows and sampled by size, against the flows themselves. */
class SpreadingProperties {
    private static final long MINUTE = 60_000_000_000L;
    private static final int WINDOWS = 8;
    private static final long LATEST = WINDOWS * MINUTE - 1;

    private static final class Window extends FlowBin {
        final List<FlowField> fields;
        final double[] stored;
        int records;

        Window(int number, List<FlowField> fields) {
            super(number * MINUTE, (number + 1) * MINUTE, 60);
            this.fields = fields;
            stored = new double[fields.size()];
        }

        @Override
        protected void counted() {}

        @Override
        protected void store(FlowBatch flows) {
            records += flows.size();
            long[] column = new long[flows.size()];
            for (int i = 0; i < stored.length; i++) {
                flows.copy(fields.get(i), column);
                for (long cell : column) {
                    stored[i] += fields.get(i).type() == FlowField.Type.DOUBLE ? Double.longBitsToDouble(cell) : cell;
                }
            }
            for (FlowField time : List.of(FlowField.FIRST_SEEN, FlowField.LAST_SEEN)) {
                flows.copy(time, column);
                assertThat(LongStream.of(column).allMatch(at -> at >= start && at < end))
                        .isTrue();
            }
        }
    }

    private static List<Window> windows(FlowField... summed) {
        List<Window> windows = new ArrayList<>();
        for (int number = 0; number < WINDOWS; number++) {
            windows.add(new Window(number, List.of(summed)));
        }
        return windows;
    }

    private static void spread(FlowRows rows, List<Window> windows, SizeSampler sampler) {
        new FlowSpreader((time, length) -> windows.get((int) (time / MINUTE)), sampler).spread(rows.batch(), LATEST);
    }

    private static void add(FlowRows rows, long one, long other, long packets, long bytes, int rate) {
        int row = rows.size();
        rows.set(FlowField.FIRST_SEEN, row, Math.min(one, other));
        rows.set(FlowField.LAST_SEEN, row, Math.max(one, other));
        rows.set(FlowField.PACKETS, row, packets);
        rows.set(FlowField.BYTES, row, bytes);
        rows.setReal(FlowField.SAMPLING_RATE, row, rate);
        rows.resize(row + 1);
        Scaling.settle(rows, row, row + 1);
    }

    private static double sum(List<Window> windows, int field) {
        double sum = 0;
        for (Window window : windows) {
            sum += window.stored[field];
        }
        return sum;
    }

    @Property(tries = 300, seed = "16")
    void thePiecesOfAFlowAddUpExactly(
            @ForAll @LongRange(max = LATEST) long one,
            @ForAll @LongRange(max = LATEST) long other,
            @ForAll @LongRange(max = 1L << 40) long packets,
            @ForAll @LongRange(min = 1, max = 1L << 50) long bytes,
            @ForAll @IntRange(min = 1, max = 4096) int rate) {
        FlowRows rows = new FlowRows(FlowRows.COLLECTED);
        add(rows, packets == 1 ? other : one, other, packets, bytes, rate);
        List<Window> windows =
                windows(FlowField.PACKETS, FlowField.BYTES, FlowField.PACKETS_VARIANCE, FlowField.BYTES_VARIANCE);
        if (packets > 0 || bytes > 1) {
            spread(rows, windows, new SizeSampler(0));
            assertThat(sum(windows, 0)).isEqualTo((double) packets);
            assertThat(sum(windows, 1)).isEqualTo((double) bytes);
            assertThat(sum(windows, 2)).isEqualTo(rows.getReal(FlowField.PACKETS_VARIANCE, 0));
            assertThat(sum(windows, 3)).isEqualTo(rows.getReal(FlowField.BYTES_VARIANCE, 0));
        }
        for (Window window : windows) {
            assertThat(window.records > 0).isEqualTo(window.stored[packets > 0 ? 0 : 1] > 0);
            long[] slots = window.sums.roundedBySlot(SlotSums.PACKETS);
            assertThat(LongStream.of(slots).sum()).isEqualTo(Math.round(rate * window.stored[0]));
            assertThat(LongStream.of(slots).min().orElseThrow()).isNotNegative();
        }
    }

    /** A device counts each packet with probability 1 / rate, and Weir then cuts its records and keeps some. */
    @Property(tries = 4, seed = "16")
    void sumsStayUnbiasedAndTheirVarianceIsRight(
            @ForAll @IntRange(min = 1, max = 4) int rate,
            @ForAll @DoubleRange(min = 0.05, max = 0.6) double share,
            @ForAll long seed) {
        Random random = new Random(seed);
        int[] sizes = random.doubles(1000)
                .mapToInt(u -> (int) Math.min(200, Math.pow(1 - u, -1 / 0.9)))
                .toArray();
        double packets = IntStream.of(sizes).sum();
        List<Tally> errors = List.of(new Tally("packets"), new Tally("bytes"));
        List<Tally> variances = List.of(new Tally("variance of packets"), new Tally("variance of bytes"));
        Tally kept = new Tally("kept");
        FlowRows rows = new FlowRows(FlowRows.COLLECTED);
        SizeSampler sampler = new SizeSampler(seed);
        sampler.keep(share);
        for (int trial = 0; trial < 400; trial++) {
            rows.clear();
            for (int size : sizes) {
                long seen = random.doubles(size).filter(u -> u * rate < 1).count();
                long last = random.nextLong(LATEST);
                if (seen > 0) {
                    // Of the largest size, for which the variance of bytes is not only an upper bound.
                    add(rows, seen == 1 ? last : random.nextLong(LATEST), last, seen, 1500 * seen, rate);
                }
            }
            List<Window> windows = windows(
                    FlowField.ESTIMATED_PACKETS,
                    FlowField.ESTIMATED_BYTES,
                    FlowField.PACKETS_VARIANCE,
                    FlowField.BYTES_VARIANCE);
            spread(rows, windows, sampler);
            List<Window> unsampled = windows();
            spread(rows, unsampled, new SizeSampler(0));
            kept.add((double) windows.stream().mapToInt(w -> w.records).sum()
                    / unsampled.stream().mapToInt(w -> w.records).sum());
            for (int measure = 0; measure < 2; measure++) {
                double error = sum(windows, measure) - packets * (measure == 0 ? 1 : 1500);
                errors.get(measure).add(error);
                variances.get(measure).add(error * error - sum(windows, 2 + measure));
            }
        }
        errors.forEach(error -> error.assertMean(0));
        variances.forEach(excess -> excess.assertMean(0));
        assertThat(kept.mean()).isBetween(0.85 * share, 1.15 * share);
    }
}
