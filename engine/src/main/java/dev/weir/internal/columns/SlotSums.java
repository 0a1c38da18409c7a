package dev.weir.internal.columns;

/**
 * The packets, the bytes and their two variances in the equal slots of a stretch of time. An amount is spread evenly
 * over any number of slots in constant time, as only the steps of its rate are noted. For one thread.
 */
public final class SlotSums {
    public static final int PACKETS = 0;
    public static final int BYTES = 1;
    public static final int PACKETS_VARIANCE = 2;
    public static final int BYTES_VARIANCE = 3;
    private static final int MEASURES = 4;

    private final int slots;
    private final double slotsPerNano;
    private final double[] amounts;
    /** By how much each slot's even share differs from that of the slot before. */
    private final double[] steps;

    private double packets;
    private double bytes;
    private double packetsVariance;
    private double bytesVariance;

    SlotSums(long nanos, int slots) {
        this.slots = slots;
        // Rounded up, so that a time on an edge is in the slot that starts there.
        slotsPerNano = Math.nextUp((double) slots / (double) nanos);
        amounts = new double[slots * MEASURES];
        steps = new double[slots * MEASURES];
    }

    /** The times count from the start, and lie within the stretch. */
    void add(long from, long to, double somePackets, double someBytes, double ofPackets, double ofBytes) {
        packets += somePackets;
        bytes += someBytes;
        packetsVariance += ofPackets;
        bytesVariance += ofBytes;
        double start = (double) from * slotsPerNano;
        double end = (double) to * slotsPerNano;
        int first = Math.min((int) start, slots - 1);
        int last = Math.min((int) end, slots - 1);
        if (first == last) {
            add(amounts, first, 1, somePackets, someBytes, ofPackets, ofBytes);
            return;
        }
        double perSlot = 1 / (end - start);
        add(amounts, first, (first + 1 - start) * perSlot, somePackets, someBytes, ofPackets, ofBytes);
        add(amounts, last, (end - last) * perSlot, somePackets, someBytes, ofPackets, ofBytes);
        if (last > first + 1) {
            add(steps, first + 1, perSlot, somePackets, someBytes, ofPackets, ofBytes);
            add(steps, last, -perSlot, somePackets, someBytes, ofPackets, ofBytes);
        }
    }

    private static void add(
            double[] to, int slot, double part, double packets, double bytes, double ofPackets, double ofBytes) {
        int at = slot * MEASURES;
        to[at + PACKETS] += part * packets;
        to[at + BYTES] += part * bytes;
        to[at + PACKETS_VARIANCE] += part * ofPackets;
        to[at + BYTES_VARIANCE] += part * ofBytes;
    }

    public double total(int measure) {
        return switch (measure) {
            case PACKETS -> packets;
            case BYTES -> bytes;
            case PACKETS_VARIANCE -> packetsVariance;
            default -> bytesVariance;
        };
    }

    public double[] bySlot(int measure) {
        double[] sums = new double[slots];
        // What is left of steps that cancel.
        double noise = total(measure) * 1e-13;
        double even = 0;
        for (int slot = 0; slot < slots; slot++) {
            even += steps[slot * MEASURES + measure];
            sums[slot] = amounts[slot * MEASURES + measure] + (even > noise ? even : 0);
        }
        return sums;
    }

    /** Whole numbers that add up to the rounded total. */
    public long[] roundedBySlot(int measure) {
        double[] sums = bySlot(measure);
        long[] rounded = new long[slots];
        long total = Math.round(total(measure));
        long given = 0;
        double soFar = 0;
        int largest = 0;
        for (int slot = 0; slot < slots; slot++) {
            soFar += sums[slot];
            rounded[slot] = Math.min(total, Math.round(soFar)) - given;
            given += rounded[slot];
            largest = sums[slot] > sums[largest] ? slot : largest;
        }
        rounded[largest] += total - given;
        return rounded;
    }
}
