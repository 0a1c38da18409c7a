package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.Arguments;
import dev.weir.internal.SampleWeights;
import dev.weir.internal.TopList;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * All that a summary is about, which bounds and pads its parts: what meters counted, and what exporters reported.
 *
 * @param collected null if no flow was collected
 */
record CoveredTraffic(MeterStatistics meter, @Nullable Collected collected) {
    static final int FLOWS = 0;
    static final int PACKETS = 1;

    /** The sums of collected flows. */
    record Collected(MergeableSum packets, MergeableSum bytes, double lowestProbability, SampleWeights weights) {
        Collected plus(Collected other) {
            return new Collected(
                    packets.plus(other.packets),
                    bytes.plus(other.bytes),
                    Math.min(lowestProbability, other.lowestProbability),
                    weights.max(other.weights));
        }

        void write(ByteBuffer out) {
            packets.write(out);
            bytes.write(out);
            out.putDouble(lowestProbability).putDouble(weights.flows()).putDouble(weights.packets());
            out.putDouble(weights.bytes()).put((byte) (weights.flowsOnlySeen() ? 1 : 0));
        }

        static Collected read(ByteBuffer in) {
            return new Collected(
                    MergeableSum.read(in),
                    MergeableSum.read(in),
                    Arguments.probability(in.getDouble()),
                    new SampleWeights(
                            MergeableSum.number(in, 0),
                            MergeableSum.number(in, 0),
                            MergeableSum.number(in, 0),
                            in.get() != 0));
        }
    }

    CoveredTraffic plus(CoveredTraffic other) {
        return new CoveredTraffic(
                MeterStatistics.ofStored(
                        meter.packets() + other.meter.packets(),
                        meter.bytes() + other.meter.bytes(),
                        Math.max(meter.largestPacketBytes(), other.meter.largestPacketBytes()),
                        Math.min(meter.lowestProbability(), other.meter.lowestProbability())),
                collected == null
                        ? other.collected
                        : other.collected == null ? collected : collected.plus(other.collected));
    }

    SampleWeights weights() {
        return collected == null ? SampleWeights.NONE : collected.weights;
    }

    /** Of packets or bytes. */
    Estimate total(int measure) {
        double counted = (double) (measure == PACKETS ? meter.packets() : meter.bytes());
        MergeableSum all = new MergeableSum(counted, counted, 0, 0);
        if (collected != null) {
            all = all.plus(measure == PACKETS ? collected.packets : collected.bytes);
        }
        return all.estimate(1, 1, weights().padding(measure), Double.MAX_VALUE);
    }

    /** The interval of a part, to whose metered flows this probability applies. */
    Estimate estimate(MergeableSum part, int measure, double probability) {
        return part.estimate(probability, step(measure), weights().padding(measure), most(measure));
    }

    double step(int measure) {
        return measure == TopList.BYTES ? (double) meter.largestPacketBytes() : 1;
    }

    /** What no part can exceed. A collected flow need not have a packet, and a sampled total is no bound. */
    double most(int measure) {
        if (collected != null && (measure == FLOWS || collected.lowestProbability < 1)) {
            return Double.MAX_VALUE;
        }
        return total(Math.max(measure, PACKETS)).high();
    }

    /** With the estimates of the collected flows among its packets and bytes. */
    MeterStatistics statistics() {
        return collected == null
                ? meter
                : MeterStatistics.ofStored(
                        Math.round(total(PACKETS).estimate()),
                        Math.round(total(TopList.BYTES).estimate()),
                        meter.largestPacketBytes(),
                        Math.min(meter.lowestProbability(), collected.lowestProbability));
    }
}
