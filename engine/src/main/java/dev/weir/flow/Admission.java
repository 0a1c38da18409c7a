package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.LEVEL_IPV6_STAND_INS;
import static dev.weir.internal.kernels.Layout.LEVEL_PROBABILITY;
import static dev.weir.internal.kernels.Layout.LEVEL_STAND_INS;
import static dev.weir.internal.kernels.Layout.TABLE_GAP;
import static dev.weir.internal.kernels.Layout.TABLE_GAPS_END;
import static dev.weir.internal.kernels.Layout.TABLE_LEVEL;
import static org.agrona.UnsafeApi.getDouble;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putDouble;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.kernels.Tables;
import java.util.SplittableRandom;

/**
 * Adaptive sample-and-hold. A packet with an unknown key starts a flow with probability q = p * 2^(-level / 4). When
 * the table fills, the level rises and the entries are thinned to what they would have been under the lower q, which
 * leaves every estimate's mean unchanged. When there is room again, the level falls by one a second.
 *
 * <p>The kernel tosses no coins. It is given gaps: how many packets to refuse before admitting one.
 */
final class Admission {
    private static final double THIN_TO = 0.9;
    private static final double RELAX_BELOW = 0.7;
    private static final int MOST_GAPS = 256;

    private final FlowTable table;
    private final TableMemory memory;
    private final Residuals residuals;
    private final ChangeJournal journal;
    private final double ceiling;
    private final SplittableRandom coins;
    private final SlotList withdrawn;
    private final long gaps;
    private int gapsAtOnce;
    private int level;

    /** No flow in the table has a higher level. */
    private int highestLevel;

    private double probability;
    private double logOfRefusal;
    private double lowestProbability;

    /** {@code withdraw} must remove the flows that thinning gives it. */
    Admission(FlowTable table, ChangeJournal journal, double ceiling, SplittableRandom coins, SlotList.Taker withdraw) {
        this.journal = journal;
        this.table = table;
        this.ceiling = ceiling;
        this.coins = coins;
        memory = table.memory;
        residuals = new Residuals(table);
        withdrawn = new SlotList(memory, withdraw);
        gaps = memory.reserve((long) MOST_GAPS * Long.BYTES);
        lowestProbability = ceiling;
        setLevel(0);
    }

    double probability() {
        return probability;
    }

    double lowestProbability() {
        return lowestProbability;
    }

    /** Draws more each time, as a change of level wastes those that are left. */
    void drawGaps() {
        for (int i = 0; i < gapsAtOnce; i++) {
            putLong(gaps + (long) i * Long.BYTES, drawGap());
        }
        memory.set(TABLE_GAP, gaps);
        memory.set(TABLE_GAPS_END, gaps + (long) gapsAtOnce * Long.BYTES);
        gapsAtOnce = Math.min(2 * gapsAtOnce, MOST_GAPS);
    }

    /** One geometric draw replaces a coin for each packet. */
    private long drawGap() {
        return (long) (Math.log(1 - coins.nextDouble()) / logOfRefusal);
    }

    /** There is no floor under q that could be reached: with one, a table of large flows could never make room. */
    void makeRoom() {
        while (table.isAbove(THIN_TO)) {
            setLevel(level + 1);
            for (int block = 0; block < memory.blocks(); block++) {
                withdrawn.add(block, thinBlock(block));
            }
            withdrawn.flush();
            journal.thinned(probability);
        }
    }

    void halve() {
        setLevel(level + 4);
    }

    void forgetLowest() {
        lowestProbability = probability;
    }

    void relax(long seconds) {
        if (level > 0 && !table.isAbove(RELAX_BELOW)) {
            setLevel((int) Math.max(0, level - seconds));
        }
    }

    private void setLevel(int newLevel) {
        level = Math.min(newLevel, Tables.LEVELS - 1);
        highestLevel = Math.max(highestLevel, level);
        probability = ceiling * StrictMath.pow(2, -level / 4.0);
        lowestProbability = Math.min(lowestProbability, probability);
        logOfRefusal = StrictMath.log1p(-probability);
        putDouble(Tables.level(memory.table, level) + LEVEL_PROBABILITY, probability);
        memory.set(TABLE_LEVEL, probability == 1 ? -1 : level);
        // The law has no memory, so dropping what is left of the gaps adds no bias.
        memory.set(TABLE_GAP, gaps);
        memory.set(TABLE_GAPS_END, gaps);
        gapsAtOnce = 1;
    }

    /** A flow of one residual packet stands in for 1/q flows. */
    void noteDemand(PeakFlowsEstimate flows, PeakFlowsEstimate slots) {
        double unseen = 0;
        double unseenIpv6 = 0;
        double variance = 0;
        double varianceIpv6 = 0;
        for (int number = 0; number <= highestLevel; number++) {
            long at = Tables.level(memory.table, number);
            double standIns = (double) getLong(at + LEVEL_STAND_INS);
            if (standIns > 0) {
                double ipv6 = (double) getLong(at + LEVEL_IPV6_STAND_INS);
                double weight = 1 / getDouble(at + LEVEL_PROBABILITY);
                unseen += standIns * (weight - 1);
                unseenIpv6 += ipv6 * (weight - 1);
                variance += standIns * (weight - 1) * weight;
                varianceIpv6 += ipv6 * (weight - 1) * weight;
            }
        }
        flows.note(table.size(), unseen, variance);
        slots.note(table.slots(), unseen + unseenIpv6, variance + 3 * varianceIpv6);
    }

    /** The table has been emptied. */
    void cleared() {
        for (int number = 0; number <= highestLevel; number++) {
            putLong(Tables.level(memory.table, number) + LEVEL_STAND_INS, 0);
            putLong(Tables.level(memory.table, number) + LEVEL_IPV6_STAND_INS, 0);
        }
        highestLevel = level;
    }

    /** A flow of 1/q packets or more would mostly survive, so thinning it would add error and free nothing. */
    static boolean thins(double entryProbability, long residualPackets, double q) {
        return entryProbability > q && (double) residualPackets * q < 1;
    }

    /** Returns a bit for each flow that has to go. */
    private long thinBlock(int block) {
        long gone = 0;
        for (long rest = table.flowsOf(block); rest != 0; rest &= rest - 1) {
            gone |= survives(block * Long.SIZE + Long.numberOfTrailingZeros(rest)) ? 0 : Long.lowestOneBit(rest);
        }
        return gone;
    }

    private boolean survives(int slot) {
        double before = residuals.probability(slot);
        long packets = residuals.packets(slot);
        if (!thins(before, packets, probability)) {
            return true;
        }
        if (coins.nextDouble() * before < probability) {
            residuals.setLevel(slot, level, packets == 1);
            return true;
        }
        // The first packet is refused after all. Each later one, taken to be of their mean size, gets a new chance.
        long refused = packets == 1 ? 0 : drawGap();
        if (refused >= packets - 1) {
            return false;
        }
        double meanBytes = (residuals.bytes(slot) - residuals.firstPacketBytes(slot)) / (double) (packets - 1);
        long left = packets - 1 - refused;
        residuals.setLevel(slot, level, left == 1);
        residuals.shorten(slot, left, meanBytes);
        return true;
    }
}
