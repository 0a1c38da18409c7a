package dev.weir.internal.columns;

import static org.agrona.UnsafeApi.getDouble;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.Detail;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import java.util.ArrayList;
import java.util.List;

/**
 * Sorts collected flows into bins of time. A flow that spans several is cut into pieces that add up to it exactly. Each
 * piece is counted in its bin's sums, and is then sampled by itself, so the variances of any set of them add up too.
 * For one thread.
 */
public final class FlowSpreader {
    /** Says where a time belongs. The work for one flow is bounded by the number of bins that this gives out. */
    @FunctionalInterface
    public interface Bins {
        /** The bin that holds this time of a flow so long. One that starts later takes all the rest of the flow. */
        FlowBin at(long time, long flowNanos);
    }

    private final Bins bins;
    private final SizeSampler sampler;
    private final PickedRows rows = new PickedRows();
    private final List<FlowBin> touched = new ArrayList<>();
    private final FlowPiece flow = new FlowPiece();
    private final FlowPiece piece = new FlowPiece();
    // Of the flow at hand.
    private int row;
    private double weight;
    private long probability;
    private long packetBytes;
    /** By how much it is booked before its own times. */
    private long shift;

    public FlowSpreader(Bins bins, SizeSampler sampler) {
        this.bins = bins;
        this.sampler = sampler;
    }

    /** A flow that ends after {@code latest} keeps its timestamps, but is booked as if it had ended then. */
    public void spread(FlowBatch flows, long latest) {
        if (flows.size() > 0 && !flows.has(Detail.EXPORTER)) {
            throw new IllegalArgumentException("these flows were not collected");
        }
        rows.from(flows);
        for (row = 0; row < flows.size(); row++) {
            load((long) row * Long.BYTES);
            shift = Math.max(0, flow.last - latest);
            FlowBin bin = bins.at(flow.last - shift, flow.last - flow.first);
            if (flow.first - shift >= bin.start || flow.units() <= 1) {
                book(bin, flow, false);
            } else {
                cut(bin);
            }
        }
        for (FlowBin bin : touched) {
            if (bin.count == flows.size() && bin.changesLength == 0) {
                bin.count = 0;
                bin.store(flows);
            } else {
                handOver(bin);
            }
            bin.touched = false;
            bin.counted();
        }
        touched.clear();
    }

    private void load(long cell) {
        flow.last = getLong(rows.address(FlowField.LAST_SEEN) + cell);
        flow.first = Math.min(flow.last, getLong(rows.address(FlowField.FIRST_SEEN) + cell));
        flow.packets = getLong(rows.address(FlowField.PACKETS) + cell);
        flow.bytes = getLong(rows.address(FlowField.BYTES) + cell);
        flow.packetsVariance = getDouble(rows.address(FlowField.PACKETS_VARIANCE) + cell);
        flow.bytesVariance = getDouble(rows.address(FlowField.BYTES_VARIANCE) + cell);
        weight = getDouble(rows.address(FlowField.SAMPLING_RATE) + cell)
                / getDouble(rows.address(FlowField.RECORD_PROBABILITY) + cell);
        probability = getLong(rows.address(FlowField.SAMPLING_PROBABILITY) + cell);
        packetBytes = getLong(rows.address(FlowField.FIRST_PACKET_BYTES) + cell);
    }

    /** Goes back from the flow's end, from one packet to the one before, so bins without traffic are not asked for. */
    private void cut(FlowBin lastBin) {
        FlowBin bin = lastBin;
        long left = flow.units();
        piece.last = flow.last;
        while (true) {
            long edge = bin.start + shift;
            long before = piece.last < edge ? 0 : Math.min(left - 1, flow.unitsBefore(edge));
            piece.first = before == 0 ? flow.first : Math.min(piece.last, Math.max(edge, flow.timeOf(before)));
            piece.count(flow, before, left);
            book(bin, piece, true);
            if (before == 0) {
                return;
            }
            left = before;
            piece.last = Math.min(edge - 1, flow.timeOf(left - 1));
            bin = bins.at(piece.last - shift, flow.last - flow.first);
        }
    }

    private void book(FlowBin bin, FlowPiece part, boolean isCut) {
        if (!bin.touched) {
            bin.touched = true;
            touched.add(bin);
        }
        double packets = weight * (double) part.packets;
        double bytes = weight * (double) part.bytes;
        long origin = bin.start + shift;
        bin.sums.add(
                Math.max(0, part.first - origin),
                Math.max(0, part.last - origin),
                packets,
                bytes,
                part.packetsVariance,
                part.bytesVariance);
        double kept = sampler.keepsAll() ? 1 : sampler.probability(packets, bytes);
        bin.largestPacket = Math.max(bin.largestPacket, packetBytes);
        bin.lowestProbability = Math.min(
                bin.lowestProbability, Double.doubleToRawLongBits(kept * Double.longBitsToDouble(probability)));
        if (!sampler.toss(kept)) {
            return;
        }
        if (bin.count == bin.rows.length) {
            handOver(bin);
            // What follows is no longer the batch as it stands, however many rows it has.
            PickedRows.change(bin, part, kept);
        } else if (isCut || kept < 1) {
            PickedRows.change(bin, part, kept);
        }
        bin.rows[bin.count++] = row;
    }

    private void handOver(FlowBin bin) {
        if (bin.count > 0) {
            FlowBatch picked = rows.pick(bin);
            bin.count = 0;
            bin.changesLength = 0;
            bin.store(picked);
        }
    }
}
