package dev.weir.estimate;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.Cut;
import dev.weir.internal.Mixing;
import dev.weir.internal.Platform;
import dev.weir.internal.TopList;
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
    private final long[] addresses = new long[FlowBatch.capacity()];
    private final long[] ports = new long[FlowBatch.capacity()];

    /** Two IPv6 addresses do not fit into a key, which has their hash. */
    private final long secret = Platform.randomSeed();

    private double certainPackets;
    private double certainBytes;

    /** The columns have the batch's addresses and protocols. */
    void addAll(FlowBatch flows, Columns columns, Amounts amounts) {
        rest.load(flows);
        makeKeys(columns, flows.size());
        table.addAll(columns.of(FlowField.IP_VERSION), addresses, ports, amounts);
        note(columns, FlowField.SRC_IP, SOURCE);
        note(columns, FlowField.DST_IP, DESTINATION);
        noteTimes(rest.of(FlowField.FIRST_SEEN), rest.of(FlowField.LAST_SEEN), amounts);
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
                long source = Mixing.mix(Mixing.mix(secret ^ sourceHighs[row]) ^ sourceLows[row]);
                addresses[row] = Mixing.mix(source ^ destinationHighs[row]) ^ destinationLows[row];
            } else {
                addresses[row] = (sourceLows[row] << 32) | destinationLows[row];
            }
        }
    }

    private void note(Columns columns, FlowField address, int place) {
        long[] notes = table.notes();
        long[] highs = columns.of(address == FlowField.SRC_IP ? FlowField.SRC_HIGH : FlowField.DST_HIGH);
        long[] lows = columns.of(address == FlowField.SRC_IP ? FlowField.SRC_LOW : FlowField.DST_LOW);
        for (int flow = 0; flow < columns.size(); flow++) {
            notes[table.rowOf(flow) * NOTES + place] = highs[flow];
            notes[table.rowOf(flow) * NOTES + place + 1] = lows[flow];
        }
    }

    private void noteTimes(long[] firstSeen, long[] lastSeen, Amounts amounts) {
        long[] notes = table.notes();
        for (int flow = 0; flow < amounts.size; flow++) {
            int at = table.rowOf(flow) * NOTES;
            notes[at + EARLIEST] = Math.max(notes[at + EARLIEST], Long.MAX_VALUE - firstSeen[flow]);
            notes[at + LATEST] = Math.max(notes[at + LATEST], lastSeen[flow]);
            certainPackets += (double) amounts.packets[flow];
            certainBytes += (double) amounts.bytes[flow];
        }
    }

    Traffic.Collected totals() {
        return new Traffic.Collected(
                new Tally(certainPackets, sums.packets(), sums.packetsVariance(), 0),
                new Tally(certainBytes, sums.bytes(), sums.bytesVariance(), 0),
                sums.lowestProbability(),
                sums.weights());
    }

    FlowList list(Traffic traffic, Cut cut) {
        GroupList list = new GroupRanking(table, MissedTraffic.By.FLOW, null).list(cut);
        List<Summary.TopFlow> flows = new ArrayList<>();
        long[] notes = table.notes();
        for (TopList.Entry<GroupList.Key, Tally> entry : list.entries()) {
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
                    traffic.estimate(entry.sums().get(Traffic.PACKETS), Traffic.PACKETS, 1),
                    traffic.estimate(entry.sums().get(TopList.BYTES), TopList.BYTES, 1)));
        }
        return FlowList.of(flows, list.unlistedBytes(flows.size(), traffic, 1), cut, true);
    }
}
