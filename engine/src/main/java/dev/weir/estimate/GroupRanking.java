package dev.weir.estimate;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.TopList;
import dev.weir.internal.TopListCutoff;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Makes the list of a {@link GroupTable}. If what the meter missed is known, a key's packets and bytes are what its
 * records counted plus what is certain of the rest, and their bounds are certain too. If not, they are the residual
 * estimates, as the number of flows always is.
 */
final class GroupRanking {
    private static final int FLOWS = 0;
    private static final int PACKETS = 1;

    private final GroupTable table;
    private final MissedTraffic.@Nullable Heaviest missed;
    private final MissedTraffic.Item[] missedByRow;
    private final List<TopList.Entry<GroupList.Key, MergeableSum>> entries = new ArrayList<>();

    GroupRanking(GroupTable table, MissedTraffic.By by, @Nullable MissedTraffic traffic) {
        this.table = table;
        missed = traffic == null ? null : traffic.heaviest(by);
        missedByRow = new MissedTraffic.Item[table.rows()];
        for (MissedTraffic.Item item : missed == null ? List.<MissedTraffic.Item>of() : missed.items()) {
            GroupList.Key key = keyOf(by, item.key());
            boolean isHost = by == MissedTraffic.By.SOURCE || by == MissedTraffic.By.DESTINATION;
            int row = table.find(!isHost ? 0 : key.flag() ? 6 : 4, key.high(), key.low());
            if (row == GroupTable.ABSENT) {
                add(key, row, item);
            } else {
                missedByRow[row] = item;
            }
        }
    }

    private static GroupList.Key keyOf(MissedTraffic.By by, FlowKey key) {
        IpAddress host = by == MissedTraffic.By.SOURCE ? key.source() : key.destination();
        return switch (by) {
            case PORT -> new GroupList.Key(false, key.protocol(), key.destinationPort());
            case PROTOCOL -> new GroupList.Key(false, 0, key.protocol());
            default -> new GroupList.Key(host.ipv6(), host.high(), host.low());
        };
    }

    GroupList list(TopListCutoff cut) {
        double[] bytes = new double[table.rows()];
        for (int row = 0; row < bytes.length; row++) {
            bytes[row] = missed == null
                    ? table.sum(row, TopList.BYTES)
                    : tally(row, missedByRow[row], TopList.BYTES).sum();
        }
        double cutOff = Math.min(cut.leastBytes(), atRank(bytes, cut.entries()));
        double[] unlisted = new double[TopList.MEASURES];
        Arrays.setAll(
                unlisted, measure -> tally(GroupTable.ABSENT, null, measure).atMost());
        for (int row = 0; row < bytes.length; row++) {
            if (bytes[row] >= cutOff) {
                add(table.key(row), row, missedByRow[row]);
                continue;
            }
            for (int measure = 0; measure < unlisted.length; measure++) {
                double most = missed == null
                        ? table.upperEnd(row, measure)
                        : tally(row, missedByRow[row], measure).atMost();
                unlisted[measure] = most > unlisted[measure] ? most : unlisted[measure];
            }
        }
        return GroupList.of(entries, unlisted, cut);
    }

    private void add(GroupList.Key key, int row, MissedTraffic.@Nullable Item item) {
        entries.add(new TopList.Entry<>(
                key, List.of(tally(row, item, FLOWS), tally(row, item, PACKETS), tally(row, item, TopList.BYTES))));
    }

    /** This runs once, before it is compiled, so a sort of all rows would be slow. */
    private static double atRank(double[] all, int rank) {
        if (rank == 0 || all.length <= rank) {
            return rank == 0 ? Double.POSITIVE_INFINITY : 0;
        }
        PriorityQueue<Double> largest = new PriorityQueue<>();
        for (double bytes : all) {
            if (largest.size() < rank) {
                largest.add(bytes);
            } else if (bytes > largest.element()) {
                largest.remove();
                largest.add(bytes);
            }
        }
        return largest.element();
    }

    private MergeableSum tally(int row, MissedTraffic.@Nullable Item item, int measure) {
        MergeableSum recorded = table.tally(row, measure);
        if (missed == null || measure == FLOWS) {
            return recorded;
        }
        double certain = recorded.counted() + (item == null ? 0 : of(item.certain(), measure));
        return new MergeableSum(
                certain, certain, 0, recorded.unseen() + of(item == null ? missed.others() : item.more(), measure));
    }

    private static double of(MissedTraffic.Amount amount, int measure) {
        return (double) (measure == PACKETS ? amount.packets() : amount.bytes());
    }
}
