package dev.weir.flow;

import dev.weir.capture.KeyFields;
import dev.weir.internal.kernels.Layout;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * One entry of a {@link DurableFlowTable}, little-endian.
 *
 * <pre>
 * key:   | source 16 | destination 16 | key word 8 | number 4 |
 * value: | first seen | last seen | packets | bytes | probability | residual packets | residual bytes |
 *        | first packet's bytes 4 | earlier records 4 | thinning passes 4 | TCP flags 2 | state 2 |
 * </pre>
 *
 * A key's latest record has number 0 and counts the earlier ones, which are numbered from 1.
 */
final class StoredFlow {
    static final int KEY_LENGTH = 44;
    static final int VALUE_LENGTH = 72;
    static final int LENGTH = KEY_LENGTH + VALUE_LENGTH;

    static final short OPEN = 0;
    static final short ENDED = 1;
    /** No record: the entry is there only to count the earlier ones. */
    static final short VACANT = 2;

    private static final int NUMBER = 40;
    private static final int PROBABILITY = 32;
    private static final int EARLIER = 60;
    private static final int PASSES = 64;
    private static final int TCP_FLAGS = 68;
    private static final int STATE = 70;

    private static final VarHandle LONG = view(long[].class);
    private static final VarHandle DOUBLE = view(double[].class);
    private static final VarHandle FLOAT = view(float[].class);
    private static final VarHandle INT = view(int[].class);
    private static final VarHandle SHORT = view(short[].class);

    final byte[] key = new byte[KEY_LENGTH];
    final byte[] value = new byte[VALUE_LENGTH];

    private static VarHandle view(Class<?> type) {
        return MethodHandles.byteArrayViewVarHandle(type, ByteOrder.LITTLE_ENDIAN);
    }

    /** Writes a key and then a value, all but the fields that the table sets. */
    static void write(FlowRecord flow, byte[] to, int keyAt) {
        writeKey(flow, KeyWord.of(flow), to, keyAt);
        int at = keyAt + KEY_LENGTH;
        LONG.set(to, at, flow.values[Layout.COLUMN_FIRST_SEEN]);
        LONG.set(to, at + 8, flow.values[Layout.COLUMN_LAST_SEEN]);
        LONG.set(to, at + 16, flow.values[Layout.COLUMN_PACKETS]);
        LONG.set(to, at + 24, flow.values[Layout.COLUMN_BYTES]);
        DOUBLE.set(to, at + PROBABILITY, Double.longBitsToDouble(flow.values[Layout.COLUMN_PROBABILITY]));
        LONG.set(to, at + 40, flow.values[Layout.COLUMN_RESIDUAL_PACKETS]);
        DOUBLE.set(to, at + 48, Double.longBitsToDouble(flow.values[Layout.COLUMN_RESIDUAL_BYTES]));
        FLOAT.set(to, at + 56, (float) Double.longBitsToDouble(flow.values[Layout.COLUMN_FIRST_BYTES]));
        SHORT.set(to, at + TCP_FLAGS, (short) flow.tcpFlags());
    }

    static void writeKey(KeyFields fields, long keyWord, byte[] to, int at) {
        LONG.set(to, at, fields.sourceHigh());
        LONG.set(to, at + 8, fields.sourceLow());
        LONG.set(to, at + 16, fields.destinationHigh());
        LONG.set(to, at + 24, fields.destinationLow());
        LONG.set(to, at + 32, keyWord);
        INT.set(to, at + NUMBER, 0);
    }

    void read(FlowRecord into) {
        into.values[Layout.COLUMN_SRC_HIGH] = (long) LONG.get(key, 0);
        into.values[Layout.COLUMN_SRC_LOW] = (long) LONG.get(key, 8);
        into.values[Layout.COLUMN_DST_HIGH] = (long) LONG.get(key, 16);
        into.values[Layout.COLUMN_DST_LOW] = (long) LONG.get(key, 24);
        KeyWord.spread(
                (long) LONG.get(key, 32) | ((long) (short) SHORT.get(value, TCP_FLAGS) << KeyWord.FLAGS_SHIFT),
                into.values);
        into.values[Layout.COLUMN_FIRST_SEEN] = (long) LONG.get(value, 0);
        into.values[Layout.COLUMN_LAST_SEEN] = (long) LONG.get(value, 8);
        into.values[Layout.COLUMN_PACKETS] = (long) LONG.get(value, 16);
        into.values[Layout.COLUMN_BYTES] = (long) LONG.get(value, 24);
        into.values[Layout.COLUMN_PROBABILITY] = Double.doubleToRawLongBits(probability());
        into.values[Layout.COLUMN_RESIDUAL_PACKETS] = (long) LONG.get(value, 40);
        into.values[Layout.COLUMN_RESIDUAL_BYTES] = Double.doubleToRawLongBits((double) DOUBLE.get(value, 48));
        into.values[Layout.COLUMN_FIRST_BYTES] = Double.doubleToRawLongBits((float) FLOAT.get(value, 56));
        into.values[Layout.COLUMN_END_REASON] =
                (state() == ENDED ? FlowRecord.Ending.IDLE_TIMEOUT : FlowRecord.Ending.WINDOW_END).code;
    }

    void copyFrom(byte[] records, int at) {
        System.arraycopy(records, at, key, 0, KEY_LENGTH);
        System.arraycopy(records, at + KEY_LENGTH, value, 0, VALUE_LENGTH);
    }

    /** Scrambles the key, or restores it. The map's hash has no secret, so a sender could aim at one segment. */
    void salt(long secret) {
        for (int at = 0; at < NUMBER; at += Long.BYTES) {
            LONG.set(key, at, (long) LONG.get(key, at) ^ Long.rotateLeft(secret, at));
        }
    }

    void setNumber(int number) {
        INT.set(key, NUMBER, number);
    }

    void setBookkeeping(short state, int earlier, int passes) {
        SHORT.set(value, STATE, state);
        INT.set(value, EARLIER, earlier);
        INT.set(value, PASSES, passes);
    }

    double probability() {
        return (double) DOUBLE.get(value, PROBABILITY);
    }

    short state() {
        return (short) SHORT.get(value, STATE);
    }

    int earlier() {
        return (int) INT.get(value, EARLIER);
    }

    /** How many thinning passes the value already reflects. */
    int passes() {
        return (int) INT.get(value, PASSES);
    }
}
