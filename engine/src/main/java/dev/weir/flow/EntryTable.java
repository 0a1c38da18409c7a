package dev.weir.flow;

import dev.weir.internal.Chronicle;
import dev.weir.internal.kernels.Layout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import net.openhft.chronicle.map.ChronicleMap;

/**
 * Reads version 1 of the durable table, which has an entry for each flow in the maps {@code 0.map} and so on.
 *
 * <pre>
 * ledger: | "WEIROPEN" | version 4 | checksum of the salt 4 | salt 8 | maps 4 | passes 4 | steps 4 | 0 4 |
 *         | checksum of the intent 4 | intent: key and value | steps: pass 4, probability 8 ... |
 * key:    | source 16 | destination 16 | destination port 2 | source port 2 | protocol 1 | IPv6 1 | 0 2 | number 4 |
 * value:  | first seen | last seen | packets | bytes | probability | residual packets | residual bytes |
 *         | first packet's bytes 4 | earlier records 4 | thinning passes 4 | TCP flags 2 | state 2 |
 * </pre>
 *
 * The salt scrambles keys. A key's latest record has number 0, and its earlier ones count from 1. The steps give the
 * lowest probability of any thinning pass from a given one on. The intent is the entry that was being overwritten.
 */
final class EntryTable implements TableContents {
    private static final int SALT_CHECKSUM = 12;
    private static final int SALT = 16;
    private static final int MAPS = 24;
    private static final int STEP_COUNT = 32;
    private static final int INTENT_CHECKSUM = 40;
    private static final int INTENT = 44;
    private static final int KEY_LENGTH = 44;
    private static final int VALUE_LENGTH = 72;
    private static final int STEPS = INTENT + KEY_LENGTH + VALUE_LENGTH;
    private static final int STEP_LENGTH = 12;
    private static final int MAX_MAPS = 64;
    private static final int NUMBER = 40;
    private static final int EARLIER = 60;
    private static final int STATE = 70;
    private static final short OPEN = 0;
    private static final short ENDED = 1;

    private final ByteBuffer ledger;
    private final List<ChronicleMap<byte[], byte[]>> maps = new ArrayList<>();

    private EntryTable(ByteBuffer ledger) {
        this.ledger = ledger;
    }

    static EntryTable open(Path folder, ByteBuffer ledger, boolean recover) throws IOException {
        EntryTable table = new EntryTable(ledger);
        int steps = ledger.getInt(STEP_COUNT);
        if (ledger.getInt(SALT_CHECKSUM) != table.checksum(SALT, Long.BYTES)
                || steps < 0
                || steps > (ledger.capacity() - STEPS) / STEP_LENGTH) {
            throw TableLedger.damaged(folder.resolve(TableLedger.FILE));
        }
        try {
            for (int i = 0; i < Math.min(ledger.getInt(MAPS), MAX_MAPS); i++) {
                table.maps.add(Chronicle.open(folder.resolve(i + ".map"), recover));
            }
        } catch (IOException e) {
            table.close();
            throw e;
        }
        if (recover) {
            table.repairLastWrite();
        }
        return table;
    }

    private int checksum(int at, int length) {
        CRC32C checksum = new CRC32C();
        checksum.update(ledger.slice(at, length));
        return (int) checksum.getValue();
    }

    /** A kill leaves the entry torn, and so dropped; or whole, but perhaps already copied to be an earlier record. */
    private void repairLastWrite() {
        if (maps.isEmpty() || ledger.getInt(INTENT_CHECKSUM) != (checksum(INTENT, KEY_LENGTH + VALUE_LENGTH) | 1)) {
            return;
        }
        byte[] key = new byte[KEY_LENGTH];
        byte[] value = new byte[VALUE_LENGTH];
        ledger.get(INTENT, key).get(INTENT + KEY_LENGTH, value);
        for (ChronicleMap<byte[], byte[]> map : maps) {
            byte[] whole = map.get(key);
            if (whole != null) {
                byte[] copy = Arrays.copyOf(key, KEY_LENGTH);
                view(copy).putInt(NUMBER, view(whole).getInt(EARLIER) + 1);
                maps.forEach(other -> other.remove(copy));
                return;
            }
        }
        maps.get(maps.size() - 1).put(key, value);
    }

    private static ByteBuffer view(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    @Override
    public long forEach(FlowSink sink) {
        FlowBatch flows = new FlowBatch();
        for (ChronicleMap<byte[], byte[]> map : maps) {
            // The iterator copies a segment at a time, so the sink runs with no lock held.
            for (var entry : map.entrySet()) {
                add(view(entry.getKey()), view(entry.getValue()), flows);
                if (flows.isFull()) {
                    sink.acceptAll(flows);
                    flows.clear();
                }
            }
        }
        if (flows.size() > 0) {
            sink.acceptAll(flows);
        }
        return 0;
    }

    private void add(ByteBuffer key, ByteBuffer value, FlowBatch flows) {
        short state = value.getShort(STATE);
        if (state != OPEN && state != ENDED) {
            return;
        }
        for (int at = 0; at < NUMBER; at += Long.BYTES) {
            key.putLong(at, key.getLong(at) ^ Long.rotateLeft(ledger.getLong(SALT), at));
        }
        int row = flows.size();
        flows.set(Layout.COLUMN_SRC_HIGH, row, key.getLong());
        flows.set(Layout.COLUMN_SRC_LOW, row, key.getLong());
        flows.set(Layout.COLUMN_DST_HIGH, row, key.getLong());
        flows.set(Layout.COLUMN_DST_LOW, row, key.getLong());
        flows.set(Layout.COLUMN_DST_PORT, row, key.getChar());
        flows.set(Layout.COLUMN_SRC_PORT, row, key.getChar());
        flows.set(Layout.COLUMN_PROTOCOL, row, Byte.toUnsignedInt(key.get()));
        flows.set(Layout.COLUMN_IP_VERSION, row, key.get() == 0 ? 4 : 6);
        flows.set(Layout.COLUMN_FIRST_SEEN, row, value.getLong());
        flows.set(Layout.COLUMN_LAST_SEEN, row, value.getLong());
        flows.set(Layout.COLUMN_PACKETS, row, value.getLong());
        flows.set(Layout.COLUMN_BYTES, row, value.getLong());
        flows.setDouble(Layout.COLUMN_PROBABILITY, row, value.getDouble());
        flows.set(Layout.COLUMN_RESIDUAL_PACKETS, row, value.getLong());
        flows.setDouble(Layout.COLUMN_RESIDUAL_BYTES, row, value.getDouble());
        flows.setDouble(Layout.COLUMN_FIRST_BYTES, row, value.getFloat());
        int passes = value.position(EARLIER + Integer.BYTES).getInt();
        flows.set(Layout.COLUMN_TCP_FLAGS, row, value.getChar());
        FlowRecord.Ending ending = state == ENDED ? FlowRecord.Ending.IDLE_TIMEOUT : FlowRecord.Ending.WINDOW_END;
        flows.set(Layout.COLUMN_END_REASON, row, ending.code);
        flows.resize(row + 1);
        if (state == OPEN) {
            BlockReader.thin(flows, row, lowestSince(passes));
        }
    }

    private double lowestSince(int passes) {
        for (int i = 0; i < ledger.getInt(STEP_COUNT); i++) {
            if (ledger.getInt(STEPS + i * STEP_LENGTH) >= passes) {
                return ledger.getDouble(STEPS + i * STEP_LENGTH + Integer.BYTES);
            }
        }
        return 1;
    }

    @Override
    public long size() {
        return maps.stream().mapToLong(ChronicleMap::longSize).sum();
    }

    @Override
    public void close() {
        maps.forEach(ChronicleMap::close);
    }
}
