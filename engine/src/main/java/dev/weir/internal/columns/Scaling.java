package dev.weir.internal.columns;

import dev.weir.flow.FlowField;

/**
 * What a collected flow stands for. Up to three samplings lie between the traffic and a record:
 *
 * <ul>
 *   <li>the device counts one packet in N, so its counters are multiplied by N;
 *   <li>or it is a Weir that admitted the flow with probability q, and has sent estimates in place of counts;
 *   <li>the record itself is kept with probability r, so all is divided by r.
 * </ul>
 *
 * <p>The flow's sampling probability is q r / N, the chance of a lone packet to end up in a record.
 */
public final class Scaling {
    public static final double USUAL_LARGEST_PACKET = 1500;

    /** A probability that was worked out from others is 1 from here on. */
    public static final double CERTAIN = 1 - 1e-9;

    private static final double JUMBO_PACKET = 9000;
    private static final double SMALLEST_PACKET = 20;

    private Scaling() {}

    /**
     * Fills in what the estimators need. The rows have their counters as sent, and N, r and q as their sampling rate,
     * record probability and sampling probability. Any of those three that is still 0 is taken as 1.
     */
    public static void settle(FlowRows rows, int from, int to) {
        for (int row = from; row < to; row++) {
            double rate = oneIfUnset(rows, FlowField.SAMPLING_RATE, row);
            double kept = oneIfUnset(rows, FlowField.RECORD_PROBABILITY, row);
            double admitted = oneIfUnset(rows, FlowField.SAMPLING_PROBABILITY, row);
            long packets = rows.get(FlowField.PACKETS, row);
            double bytes = (double) rows.get(FlowField.BYTES, row);
            // A whole number, as a column of few values is stored far more quickly.
            double meanPacket = Math.ceil(bytes / (double) Math.max(1, packets));
            rows.set(FlowField.RESIDUAL_PACKETS, row, admitted == 1 ? Math.max(1, packets) : residual(rows, row));
            rows.setReal(FlowField.RESIDUAL_BYTES, row, bytes);
            /* Some firewalls count no packets, and their flows must not pass for one giant packet. */
            double packetBytes = packets == 0 ? Math.min(bytes, USUAL_LARGEST_PACKET) : meanPacket;
            rows.setReal(FlowField.FIRST_PACKET_BYTES, row, packetBytes);
            boolean whole = rate == 1 && admitted == 1;
            rows.set(FlowField.COMPLETE, row, whole ? 1 : 0);
            if (!whole) {
                double largest =
                        packetBytes > USUAL_LARGEST_PACKET ? Math.max(packetBytes, JUMBO_PACKET) : USUAL_LARGEST_PACKET;
                // Its weight alone would have made the bytes more, had the first packet been larger than this.
                double firstBytes = Math.min(largest, bytes * admitted);
                double firstPacket = (1 - admitted) / (admitted * admitted);
                rows.setReal(FlowField.PACKETS_VARIANCE, row, rate * (rate - 1) * (double) packets + firstPacket);
                rows.setReal(
                        FlowField.BYTES_VARIANCE,
                        row,
                        rate * (rate - 1) * mostSquares(packets, bytes, largest)
                                + firstPacket * firstBytes * firstBytes);
                rows.setReal(FlowField.SAMPLING_PROBABILITY, row, admitted / rate);
            }
            if (kept < 1) {
                rows.setReal(FlowField.RECORD_PROBABILITY, row, 1);
                thin(rows, row, kept);
            }
        }
    }

    /**
     * Readies a row whose counters are another Weir's estimates. If that Weir had itself collected the flow, from a
     * device of some rate, the row gets back the device's counters. With a rate of 0 it was metered.
     */
    public static void fromWeir(FlowRows rows, int row, double probability, double rate) {
        if (rate == 0) {
            rows.setReal(FlowField.SAMPLING_RATE, row, 1);
            rows.setReal(FlowField.SAMPLING_PROBABILITY, row, probability);
            return;
        }
        // A rate that is not whole was sent rounded up.
        double kept = probability * rate;
        rows.setReal(FlowField.SAMPLING_RATE, row, kept * CERTAIN > 1 ? 1 / probability : rate);
        rows.setReal(FlowField.RECORD_PROBABILITY, row, kept < CERTAIN ? kept : 1);
        rows.set(FlowField.PACKETS, row, Math.round((double) rows.get(FlowField.PACKETS, row) * probability));
        rows.set(FlowField.BYTES, row, Math.round((double) rows.get(FlowField.BYTES, row) * probability));
    }

    /**
     * Undoes R - 1 + 1/q, which was sent rounded up or down. Where that leaves one packet or two, a flow that took no
     * time had one.
     */
    private static long residual(FlowRows rows, int row) {
        double residual =
                (double) rows.get(FlowField.PACKETS, row) + 1 - 1 / rows.getReal(FlowField.SAMPLING_PROBABILITY, row);
        if (residual * CERTAIN > 1 && residual < 2 * CERTAIN) {
            return rows.get(FlowField.FIRST_SEEN, row) == rows.get(FlowField.LAST_SEEN, row) ? 1 : 2;
        }
        return Math.max(1, Math.round(residual));
    }

    /** The most that the squares of some packets' sizes can add up to, which is when each is smallest or largest. */
    private static double mostSquares(long packets, double bytes, double largest) {
        double smallest = Math.min(SMALLEST_PACKET, bytes / (double) Math.max(1, packets));
        double most = Math.min(largest, bytes - smallest * (double) Math.max(0, packets - 1));
        return (most + smallest) * bytes - (double) Math.max(1, packets) * most * smallest;
    }

    private static double oneIfUnset(FlowRows rows, FlowField field, int row) {
        if (rows.get(field, row) == 0) {
            rows.setReal(field, row, 1);
        }
        return rows.getReal(field, row);
    }

    /** Makes a settled row stand also for others like it that were not kept. It was kept with this probability. */
    public static void thin(FlowRows rows, int row, double kept) {
        double weight = rows.getReal(FlowField.SAMPLING_RATE, row) / rows.getReal(FlowField.RECORD_PROBABILITY, row);
        widen(rows, FlowField.PACKETS_VARIANCE, row, weight * (double) rows.get(FlowField.PACKETS, row), kept);
        widen(rows, FlowField.BYTES_VARIANCE, row, weight * (double) rows.get(FlowField.BYTES, row), kept);
        rows.setReal(FlowField.RECORD_PROBABILITY, row, kept * rows.getReal(FlowField.RECORD_PROBABILITY, row));
        rows.setReal(FlowField.SAMPLING_PROBABILITY, row, kept * rows.getReal(FlowField.SAMPLING_PROBABILITY, row));
    }

    /** Horvitz and Thompson's variance for two stages. */
    private static void widen(FlowRows rows, FlowField variance, int row, double estimate, double kept) {
        rows.setReal(
                variance, row, rows.getReal(variance, row) / kept + (1 - kept) * estimate * estimate / (kept * kept));
    }
}
