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
    private static final double USUAL_LARGEST_PACKET = 1500;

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
            double meanPacket = bytes / (double) Math.max(1, packets);
            rows.set(FlowField.RESIDUAL_PACKETS, row, Math.max(1, packets - Math.round(1 / admitted - 1)));
            rows.setReal(FlowField.RESIDUAL_BYTES, row, bytes);
            /* Some firewalls count no packets, and their flows must not pass for one giant packet. */
            double packetBytes = packets == 0 ? Math.min(bytes, USUAL_LARGEST_PACKET) : meanPacket;
            rows.setReal(FlowField.FIRST_PACKET_BYTES, row, packetBytes);
            boolean whole = rate == 1 && admitted == 1;
            rows.set(FlowField.COMPLETE, row, whole ? 1 : 0);
            if (!whole) {
                // The sizes of its packets are not known, so their squares are taken to be as large as they can be.
                double squares = bytes * Math.min(bytes, Math.max(packetBytes, USUAL_LARGEST_PACKET));
                double firstPacket = (1 - admitted) / (admitted * admitted);
                rows.setReal(FlowField.PACKETS_VARIANCE, row, rate * (rate - 1) * (double) packets + firstPacket);
                rows.setReal(
                        FlowField.BYTES_VARIANCE,
                        row,
                        rate * (rate - 1) * squares + firstPacket * packetBytes * packetBytes);
                rows.setReal(FlowField.SAMPLING_PROBABILITY, row, admitted / rate);
            }
            if (kept < 1) {
                rows.setReal(FlowField.RECORD_PROBABILITY, row, 1);
                thin(rows, row, kept);
            }
        }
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
