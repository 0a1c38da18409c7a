package dev.weir.internal.text;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import java.util.ArrayList;
import java.util.List;

/**
 * Turns figures that can be added up into figures that are possible, given the exact totals of the same traffic. It
 * also allows for the frames that the kernel dropped, which are in no figure.
 *
 * @param allPackets like {@code allBytes}, the upper end of its interval if it is an estimate
 * @param anyCollected if so, packets do not bound flows, as some exporters count none
 */
public record BoundedFigures(
        long allPackets, long allBytes, long largestPacket, long droppedFrames, boolean anyCollected) {
    public static final String FLOWS_ONLY_SEEN = "Packets were sampled, so flows count only those that were seen.";

    /** A dropped frame is taken to be no longer than this, or than the longest that was seen. */
    private static final long FULL_FRAME = 1500;

    public BoundedFigures(
            Estimate packets, Estimate bytes, long largestPacket, long droppedFrames, boolean anyCollected) {
        this(
                (long) Math.ceil(packets.high()),
                (long) Math.ceil(bytes.high()),
                largestPacket,
                droppedFrames,
                anyCollected);
    }

    public Estimate packets(Estimate value) {
        return widened(value.clamped(0, (double) allPackets), 0, (double) droppedFrames);
    }

    public Estimate bytes(Estimate value) {
        return widened(
                value.clamped(0, (double) allBytes), 0, (double) droppedFrames * droppedFrameBytes(largestPacket));
    }

    public static double droppedFrameBytes(long largestPacket) {
        return (double) Math.max(largestPacket, FULL_FRAME);
    }

    /** The flows of some packets that are shown. A dropped frame may have been a flow, or have joined two. */
    public Estimate flows(Estimate value, Estimate packets) {
        Estimate wide = widened(value, (double) droppedFrames, (double) droppedFrames);
        if (anyCollected) {
            return wide.clamped(0, Double.MAX_VALUE);
        }
        return atMost(wide.clamped(Math.min(1, packets.low()), packets.high()), packets.estimate());
    }

    /** A histogram of some flows that are shown. */
    public List<Summary.SizeBin> sizes(List<Summary.SizeBin> bins, Estimate flows) {
        List<Summary.SizeBin> shown = new ArrayList<>();
        for (Summary.SizeBin bin : bins) {
            double most =
                    Math.min(flows.high(), Math.floor((double) (allPackets + droppedFrames) / (double) bin.min()));
            Estimate wide = widened(bin.flows(), 2.0 * (double) droppedFrames, (double) droppedFrames);
            shown.add(new Summary.SizeBin(bin.min(), bin.max(), atMost(wide.clamped(0, most), flows.estimate())));
        }
        return shown;
    }

    private static Estimate widened(Estimate value, double down, double up) {
        return new Estimate(value.estimate(), value.low() - down, value.high() + up);
    }

    private static Estimate atMost(Estimate value, double most) {
        double estimate = Math.min(value.estimate(), most);
        return new Estimate(estimate, Math.min(value.low(), estimate), value.high());
    }
}
