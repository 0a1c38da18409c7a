package dev.weir.estimate;

import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.TopList;
import dev.weir.internal.TopListCutoff;
import dev.weir.internal.columns.CollectedSums;
import dev.weir.internal.columns.Columns;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * What a summary needs of collected flows beyond their groups: their totals, and the heaviest keys. An exporter reports
 * a long flow in many records, and sFlow each sample by itself, so the records of a key are added up.
 */
final class CollectedFlows {
    // The notes of a row. The earliest time is kept as its distance from the end of time, so that both times only grow.
    private static final int SOURCE = 0;
    private static final int DESTINATION = 2;
    private static final int EARLIEST = 4;
    private static final int LATEST = 5;
    private static final int NOTES = 6;

    final CollectedSums sums = new CollectedSums();

    private final GroupTable table = new GroupTable(NOTES);
    private final Columns rest =
            new Columns(List.of(FlowField.SRC_PORT, FlowField.DST_PORT, FlowField.FIRST_SEEN, FlowField.LAST_SEEN));
    private final KeySieve sieve = new KeySieve();

    /** The flows of the batch in hand that passed the sieve. The amounts and the keys end up as theirs alone. */
    private final int[] picked = new int[FlowBatch.capacity()];

    private final FlowAmounts pickedAmounts = new FlowAmounts();
    private final long[] kinds = new long[FlowBatch.capacity()];
    private final long[] addresses = new long[FlowBatch.capacity()];
    private final long[] ports = new long[FlowBatch.capacity()];

    private double certainPackets;
    private double certainBytes;

    /** The columns have the batch's addresses and protocols. */
    void addAll(FlowBatch flows, Columns columns, FlowAmounts amounts) {
        rest.load(flows);
        makeKeys(columns, flows.size());
        // While the table has room for all keys, their sums stay exact.
        if (table.hasForgotten()) {
            sieve.raise(sums.bytes());
        }
        pickedAmounts.pick(amounts, picked, sift(columns.of(FlowField.IP_VERSION), amounts));
        table.addAll(kinds, addresses, ports, pickedAmounts);
        note(columns, FlowField.SRC_IP, SOURCE);
        note(columns, FlowField.DST_IP, DESTINATION);
        noteTimes(rest.of(FlowField.FIRST_SEEN), rest.of(FlowField.LAST_SEEN));
    }

    private int sift(long[] versions, FlowAmounts amounts) {
        int count = 0;
        for (int flow = 0; flow < amounts.size; flow++) {
            certainPackets += (double) amounts.packets[flow];
            certainBytes += (double) amounts.bytes[flow];
            if (sieve.passes(
                    joined(addresses[flow], ports[flow]),
                    amounts.estimate(flow, CoveredTraffic.PACKETS),
                    amounts.estimate(flow, TopList.BYTES))) {
                kinds[count] = versions[flow];
                addresses[count] = addresses[flow];
                ports[count] = ports[flow];
                picked[count++] = flow;
            }
        }
        return count;
    }

    private static long joined(long addresses, long ports) {
        return addresses + FixedHashes.GOLDEN * ports;
    }

    private void makeKeys(Columns columns, int count) {
        long[] versions = columns.of(FlowField.IP_VERSION);
        long[] sourceHighs = columns.of(FlowField.SRC_HIGH);
        long[] sourceLows = columns.of(FlowField.SRC_LOW);
        long[] destinationHighs = columns.of(FlowField.DST_HIGH);
        long[] destinationLows = columns.of(FlowField.DST_LOW);
        long[] protocols = columns.of(FlowField.PROTOCOL);
        long[] sourcePorts = rest.of(FlowField.SRC_PORT);
        long[] destinationPorts = rest.of(FlowField.DST_PORT);
        for (int row = 0; row < count; row++) {
            ports[row] = (protocols[row] << 32) | (sourcePorts[row] << 16) | destinationPorts[row];
            if (versions[row] == 6) {
                // Two such addresses do not fit into a key, which has their hash.
                long source = FixedHashes.mix(FixedHashes.mix(sourceHighs[row]) ^ sourceLows[row]);
                addresses[row] = FixedHashes.mix(source ^ destinationHighs[row]) ^ destinationLows[row];
            } else {
                addresses[row] = (sourceLows[row] << 32) | destinationLows[row];
            }
        }
    }

    private void note(Columns columns, FlowField address, int place) {
        long[] notes = table.notes();
        long[] highs = columns.of(address == FlowField.SRC_IP ? FlowField.SRC_HIGH : FlowField.DST_HIGH);
        long[] lows = columns.of(address == FlowField.SRC_IP ? FlowField.SRC_LOW : FlowField.DST_LOW);
        for (int flow = 0; flow < pickedAmounts.size; flow++) {
            notes[table.rowOf(flow) * NOTES + place] = highs[picked[flow]];
            notes[table.rowOf(flow) * NOTES + place + 1] = lows[picked[flow]];
        }
    }

    private void noteTimes(long[] firstSeen, long[] lastSeen) {
        long[] notes = table.notes();
        for (int flow = 0; flow < pickedAmounts.size; flow++) {
            int at = table.rowOf(flow) * NOTES;
            notes[at + EARLIEST] = Math.max(notes[at + EARLIEST], Long.MAX_VALUE - firstSeen[picked[flow]]);
            notes[at + LATEST] = Math.max(notes[at + LATEST], lastSeen[picked[flow]]);
        }
    }

    CoveredTraffic.Collected totals() {
        return new CoveredTraffic.Collected(
                new MergeableSum(certainPackets, sums.packets(), sums.packetsVariance(), 0),
                new MergeableSum(certainBytes, sums.bytes(), sums.bytesVariance(), 0),
                sums.lowestProbability(),
                sums.weights());
    }

    FlowList list(CoveredTraffic traffic, TopListCutoff cut) {
        GroupList list = new GroupRanking(table, MissedTraffic.By.FLOW, null).list(cut);
        List<Summary.TopFlow> flows = new ArrayList<>();
        long[] notes = table.notes();
        for (TopList.Entry<GroupList.Key, MergeableSum> entry : list.entries()) {
            GroupList.Key key = entry.key();
            int at = NOTES * table.find(key.flag() ? 6 : 4, key.high(), key.low());
            flows.add(new Summary.TopFlow(
                    new FlowKey(
                            new IpAddress(key.flag(), notes[at + SOURCE], notes[at + SOURCE + 1]),
                            new IpAddress(key.flag(), notes[at + DESTINATION], notes[at + DESTINATION + 1]),
                            (int) (key.low() >>> 32),
                            (char) (key.low() >>> 16),
                            (char) key.low()),
                    Instant.ofEpochSecond(0, Long.MAX_VALUE - notes[at + EARLIEST]),
                    Instant.ofEpochSecond(0, notes[at + LATEST]),
                    estimate(entry, CoveredTraffic.PACKETS, traffic),
                    estimate(entry, TopList.BYTES, traffic)));
        }
        return FlowList.of(flows, list.unlistedBytes(flows.size(), traffic, 1) + sieve.threshold(), cut, true);
    }

    private Estimate estimate(TopList.Entry<GroupList.Key, MergeableSum> entry, int measure, CoveredTraffic traffic) {
        double passedOver =
                sieve.passedOver(joined(entry.key().high(), entry.key().low()), measure);
        return traffic.estimate(entry.sums().get(measure).plusUnseen(passedOver), measure, 1);
    }
}
