package dev.weir.flow;

import java.util.SplittableRandom;
import java.util.function.IntConsumer;

/**
 * Adaptive sample-and-hold. A packet with an unknown key starts a flow with probability q = p * 2^(-level / 4). When
 * the table fills, the level rises and the entries are thinned to what they would have been under the lower q, which
 * leaves every estimate's mean unchanged. When there is room again, the level falls by one a second.
 */
final class Admission {
    private static final double THIN_TO = 0.9;
    private static final double RELAX_BELOW = 0.7;

    private final FlowTable table;
    private final Journal journal;
    private final int slots;
    private final double ceiling;
    private final SplittableRandom coins;
    private final IntConsumer thinEntry = this::thin;
    private final int[] withdrawn = new int[64];
    private int withdrawnCount;
    private int level;
    private double probability;
    private double logOfRefusal;
    private double lowestProbability;
    /** How many packets are refused before the next is admitted. One geometric draw replaces a coin for each. */
    private long refusals;

    Admission(FlowTable table, Journal journal, int slots, double ceiling, SplittableRandom coins) {
        this.journal = journal;
        this.table = table;
        this.slots = slots;
        this.ceiling = ceiling;
        this.coins = coins;
        lowestProbability = ceiling;
        setLevel(0);
    }

    double probability() {
        return probability;
    }

    double lowestProbability() {
        return lowestProbability;
    }

    boolean admits() {
        if (refusals > 0) {
            refusals--;
            return false;
        }
        refusals = drawRefusals();
        return true;
    }

    /** How many of the next packets {@link #admits} would refuse. */
    long refusals() {
        return refusals;
    }

    void refuse(int packets) {
        refusals -= packets;
    }

    private long drawRefusals() {
        return probability == 1 ? 0 : (long) (Math.log(1 - coins.nextDouble()) / logOfRefusal);
    }

    /** There is no floor under q: with one, a table of large flows could never make room. */
    void makeRoom() {
        while (table.size() > THIN_TO * slots) {
            setLevel(level + 1);
            table.forEach(thinEntry);
            removeWithdrawn();
            journal.thinned(probability);
        }
    }

    private void removeWithdrawn() {
        table.removeAll(withdrawn, withdrawnCount);
        withdrawnCount = 0;
    }

    void halve() {
        setLevel(level + 4);
    }

    void forgetLowest() {
        lowestProbability = probability;
    }

    void relax(long seconds) {
        if (level > 0 && table.size() < RELAX_BELOW * slots) {
            setLevel((int) Math.max(0, level - seconds));
        }
    }

    private void setLevel(int newLevel) {
        level = newLevel;
        probability = ceiling * StrictMath.pow(2, -level / 4.0);
        lowestProbability = Math.min(lowestProbability, probability);
        logOfRefusal = StrictMath.log1p(-probability);
        // The law has no memory, so dropping what is left of the last draw adds no bias.
        refusals = drawRefusals();
    }

    /** A flow of 1/q packets or more would mostly survive, so thinning it would add error and free nothing. */
    static boolean thins(double entryProbability, long residualPackets, double q) {
        return entryProbability > q && (double) residualPackets * q < 1;
    }

    private void thin(int entry) {
        double before = table.probability(entry);
        long packets = table.residualPackets(entry);
        if (!thins(before, packets, probability)) {
            return;
        }
        double bytes = table.residualBytes(entry);
        double firstBytes = table.firstPacketBytes(entry);
        if (coins.nextDouble() * before < probability) {
            table.resample(entry, probability, packets, bytes, firstBytes);
            return;
        }
        // The first packet is refused after all. Each later one, taken to be of their mean size, gets a new chance.
        long refused = packets == 1 ? 0 : drawRefusals();
        if (refused >= packets - 1) {
            journal.withdrawn(table.slotAddress(entry), 1);
            withdrawn[withdrawnCount++] = entry;
            if (withdrawnCount == withdrawn.length) {
                removeWithdrawn();
            }
            return;
        }
        double meanBytes = (bytes - firstBytes) / (double) (packets - 1);
        long left = packets - 1 - refused;
        table.resample(entry, probability, left, meanBytes * (double) left, meanBytes);
        table.markUnsaved(entry);
    }
}
