package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMN_BYTES;
import static dev.weir.internal.kernels.Layout.COLUMN_DST_PORT;
import static dev.weir.internal.kernels.Layout.COLUMN_PACKETS;
import static dev.weir.internal.kernels.Layout.COLUMN_PROTOCOL;
import static dev.weir.internal.kernels.Layout.COLUMN_TCP_FLAGS;
import static dev.weir.internal.kernels.Layout.COUNTED_LENGTH;
import static dev.weir.internal.kernels.Layout.COUNTED_SLOT;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.PACKET_BYTES;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static dev.weir.internal.kernels.Layout.PACKET_HASH;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.TURNED_BIT;
import static org.agrona.UnsafeApi.getFloat;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putFloat;
import static org.agrona.UnsafeApi.putInt;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.internal.kernels.KeyWord;

/**
 * What a table needs beside an entry to tell the two directions of a conversation apart. The entry counts both; here
 * are the part of the packets that {@link SharedKey} turned, and how the handshake went.
 */
final class Conversations {
    static final int LENGTH = 48;
    static final int TCP = 6;

    /* What every packet changes comes first: the turned packets as counted, and the state. */
    private static final int PACKETS = 0;
    private static final int BYTES = 8;
    private static final int STATE = 16;
    private static final int SEQUENCE = 20;

    /* What thinning has taken from those packets, and their part of the first residual packet. */
    private static final int THINNED_PACKETS = 24;
    private static final int THINNED_BYTES = 28;
    private static final int FIRST_PACKETS = 32;
    private static final int FIRST_BYTES = 36;

    /** The time of the last SYN, until it becomes the round trip. */
    private static final int TIME = 40;

    /* The state has 12 bits of flags for each direction, and then these. */
    private static final int FLAG_BITS = 12;
    private static final int FLAGS = (1 << FLAG_BITS) - 1;
    private static final int SOURCE_IS_TURNED = 1 << 24;
    private static final int SAW_SYN = 1 << 25;
    private static final int ACCEPTED = 1 << 26;
    private static final int TIMED = 1 << 27;
    private static final int PAST_HANDSHAKE = 1 << 28;
    private static final int KNOWS_SEQUENCE = 1 << 29;

    private final long records;
    private final OpenerGuesser openers = new OpenerGuesser();

    @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the reads.
    private long fetched;

    Conversations(TableMemory memory) {
        records = memory.reserveForSlots(LENGTH);
    }

    private long at(int slot) {
        return records + (long) slot * LENGTH;
    }

    /** Reads the records of a list of counted packets. Without a branch between them, the cache misses overlap. */
    void fetch(long list, long end) {
        long sum = 0;
        for (long item = list; item < end; item += COUNTED_LENGTH) {
            long record = at(getInt(item + COUNTED_SLOT));
            sum += getInt(record) + getInt(record + STATE);
        }
        fetched = sum;
    }

    void start(int slot, long packet) {
        long record = at(slot);
        long key = getLong(packet + PACKET_KEY);
        boolean turned = (key & KeyWord.TURNED) != 0;
        putLong(record + PACKETS, 0);
        putLong(record + BYTES, 0);
        putLong(record + THINNED_PACKETS, 0);
        putFloat(record + FIRST_PACKETS, turned ? 1 : 0);
        putFloat(record + FIRST_BYTES, turned ? (float) bytesOf(packet) : 0);
        putInt(record + STATE, openers.isTurned(getInt(packet + PACKET_HASH), key) ? SOURCE_IS_TURNED : 0);
    }

    private static long bytesOf(long packet) {
        return getInt(packet + PACKET_BYTES) & 0xFFFFFFFFL;
    }

    void count(int slot, long packet) {
        long record = at(slot);
        long key = getLong(packet + PACKET_KEY);
        int turned = (int) (key >>> TURNED_BIT) & 1;
        int flags = KeyWord.tcpFlags(key);
        putLong(record + PACKETS, getLong(record + PACKETS) + turned);
        putLong(record + BYTES, getLong(record + BYTES) + (bytesOf(packet) & -turned));
        int state = getInt(record + STATE) | (flags << (FLAG_BITS * turned));
        if ((flags & (TcpFlags.SYN | TcpFlags.RST)) != 0
                || (state & (SAW_SYN | ACCEPTED | TIMED)) == (SAW_SYN | ACCEPTED)) {
            state = followHandshake(record, state, packet);
        }
        putInt(record + STATE, state | ((flags & TcpFlags.SYN) == 0 ? PAST_HANDSHAKE : 0));
    }

    private int followHandshake(long record, int before, long packet) {
        long key = getLong(packet + PACKET_KEY);
        int flags = KeyWord.tcpFlags(key);
        boolean turned = (key & KeyWord.TURNED) != 0;
        boolean acknowledges = (flags & TcpFlags.ACK) != 0;
        int state = before;
        if ((flags & TcpFlags.SYN) != 0 && (state & (SAW_SYN | ACCEPTED)) == 0) {
            state = (state & ~SOURCE_IS_TURNED) | (turned != acknowledges ? SOURCE_IS_TURNED : 0);
        }
        boolean fromSource = turned == ((state & SOURCE_IS_TURNED) != 0);
        long time = getLong(packet + PACKET_TIME);
        if ((flags & TcpFlags.SYN) != 0) {
            noteOpener(packet);
            if (acknowledges) {
                return learnSequence(record, state, packet) | ACCEPTED;
            }
            if (fromSource && (state & ACCEPTED) == 0) {
                putLong(record + TIME, time);
                putInt(record + SEQUENCE, sequenceOf(packet));
                return state | SAW_SYN | KNOWS_SEQUENCE;
            }
        } else if ((flags & TcpFlags.RST) != 0) {
            return acknowledges ? learnSequence(record, state, packet) : state;
        } else if (fromSource && acknowledges) {
            putLong(record + TIME, time - getLong(record + TIME));
            return state | TIMED;
        }
        return state;
    }

    private static int learnSequence(long record, int state, long packet) {
        if ((state & KNOWS_SEQUENCE) == 0) {
            putInt(record + SEQUENCE, sequenceOf(packet));
        }
        return state | KNOWS_SEQUENCE;
    }

    private static int sequenceOf(long packet) {
        return (int) (getLong(packet + PACKET_DETAILS + DETAIL_TAGS) >>> 32);
    }

    private void noteOpener(long packet) {
        long key = getLong(packet + PACKET_KEY);
        boolean accepts = (KeyWord.tcpFlags(key) & TcpFlags.ACK) != 0;
        openers.note(getInt(packet + PACKET_HASH), key, ((key & KeyWord.TURNED) != 0) != accepts, accepts);
    }

    /** Learns what it can from a packet that was not admitted, and leaves it as it was on the wire. */
    void refused(long packet) {
        long key = getLong(packet + PACKET_KEY);
        if ((KeyWord.tcpFlags(key) & TcpFlags.SYN) != 0) {
            noteOpener(packet);
        }
        if ((key & KeyWord.TURNED) != 0) {
            SharedKey.turn(packet);
        }
    }

    /**
     * Whether a SYN opens the next connection. It does not ask for a FIN or a reset before it: an entry that was
     * admitted late may have missed those, and must still be cut where an exact meter would cut it.
     */
    boolean isEndedBy(int slot, long syn) {
        int state = getInt(at(slot) + STATE);
        boolean repeats = (state & KNOWS_SEQUENCE) != 0 && getInt(at(slot) + SEQUENCE) == sequenceOf(syn);
        return (state & PAST_HANDSHAKE) != 0 && !repeats;
    }

    boolean sourceIsTurned(int slot) {
        return (getInt(at(slot) + STATE) & SOURCE_IS_TURNED) != 0;
    }

    /** Thinning has left so many residual packets, each the mean of those after the first. That holds for each part. */
    void shorten(int slot, long before, long left) {
        shorten(at(slot), PACKETS, THINNED_PACKETS, FIRST_PACKETS, before, left);
        shorten(at(slot), BYTES, THINNED_BYTES, FIRST_BYTES, before, left);
    }

    private static void shorten(long record, int counted, int thinned, int first, long before, long left) {
        double mean =
                Math.max(0, residual(record, counted, thinned) - getFloat(record + first)) / (double) (before - 1);
        putFloat(record + thinned, (float) ((double) getLong(record + counted) - mean * (double) left));
        putFloat(record + first, (float) mean);
    }

    private static double residual(long record, int counted, int thinned) {
        return Math.max(0, (double) getLong(record + counted) - getFloat(record + thinned));
    }

    /** Shares out a row that has both directions together, and puts its source first. */
    void read(int slot, FlowBatch flows, int row) {
        long record = at(slot);
        int state = getInt(record + STATE);
        flows.set(COLUMN_PACKETS, row, flows.get(COLUMN_PACKETS, row) - getLong(record + PACKETS));
        flows.set(COLUMN_BYTES, row, flows.get(COLUMN_BYTES, row) - getLong(record + BYTES));
        flows.set(COLUMN_TCP_FLAGS, row, state & FLAGS);
        flows.set(FlowField.REVERSE_PACKETS.column, row, getLong(record + PACKETS));
        flows.set(FlowField.REVERSE_BYTES.column, row, getLong(record + BYTES));
        flows.set(FlowField.REVERSE_TCP_FLAGS.column, row, (state >>> FLAG_BITS) & FLAGS);
        flows.setDouble(FlowField.FIRST_REVERSE_PACKETS.column, row, getFloat(record + FIRST_PACKETS));
        flows.setDouble(FlowField.FIRST_REVERSE_BYTES.column, row, getFloat(record + FIRST_BYTES));
        flows.setDouble(FlowField.RESIDUAL_REVERSE_PACKETS.column, row, residual(record, PACKETS, THINNED_PACKETS));
        flows.setDouble(FlowField.RESIDUAL_REVERSE_BYTES.column, row, residual(record, BYTES, THINNED_BYTES));
        if ((state & SOURCE_IS_TURNED) != 0) {
            EndSwapper.turnCounts(flows, row);
        }
        int source = (int) flows.get(COLUMN_TCP_FLAGS, row);
        int destination = (int) flows.get(FlowField.REVERSE_TCP_FLAGS.column, row);
        // A later fragment has no ports, and no flags to judge by.
        boolean isConnection =
                flows.get(COLUMN_PROTOCOL, row) == TCP && (flows.get(COLUMN_DST_PORT, row) | source | destination) != 0;
        flows.set(
                FlowField.TCP_STATE.column,
                row,
                isConnection ? TcpFlags.state(source, destination, (state & ACCEPTED) != 0) : 0);
        flows.set(
                FlowField.HANDSHAKE_RTT_US.column,
                row,
                (state & TIMED) == 0 ? 0 : Math.max(1, (getLong(record + TIME) + 500) / 1000));
    }
}
