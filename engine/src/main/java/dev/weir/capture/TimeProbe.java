package dev.weir.capture;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;

/**
 * Reads a timestamp at a few places of a plain pcap or pcapng file, without walking to them. It knows a record by its
 * look, and may be wrong, so its answer decides only whether a walk is worth its time.
 */
final class TimeProbe {
    private static final int SPAN = 8 << 10;
    private static final int LONGEST_FRAME = 256 << 10;
    private static final int ENHANCED_PACKET = 6;
    private static final int FIRST_RECORD = 24;
    /** As microseconds, more ticks than this would be thousands of years. */
    private static final long SURELY_NANOSECONDS = 100_000_000_000_000_000L;

    private static final long NONE = -1;
    private static final long DAY = 86_400;

    private final FileChannel file;
    /** A plain array, as this code runs before anything is compiled, and a buffer's reads are deep calls. */
    private final byte[] bytes = new byte[SPAN];

    private final boolean pcapng;
    private int limit;
    private boolean bigEndian;

    private TimeProbe(FileChannel file) throws IOException {
        this.file = file;
        read(0);
        pcapng = limit >= 4 && (int) u32(0) == PcapngParser.SECTION_HEADER;
    }

    /** Whether time steps back between any two of some evenly spread places. */
    static boolean findsStepBack(FileChannel file, int places) throws IOException {
        TimeProbe probe = new TimeProbe(file);
        long stride = Math.max(0, file.size() - SPAN) / (places - 1);
        long latest = NONE;
        for (int place = 0; place < places; place++) {
            long seconds = probe.secondsNear(place == 0 ? FIRST_RECORD : place * stride, latest);
            if (seconds != NONE && seconds < latest - 1) {
                return true;
            }
            latest = Math.max(latest, seconds);
        }
        return false;
    }

    private void read(long offset) throws IOException {
        limit = Math.max(0, file.read(ByteBuffer.wrap(bytes), offset));
    }

    private long secondsNear(long offset, long latest) throws IOException {
        read(offset);
        long seconds = likeliestSeconds(ByteOrder.LITTLE_ENDIAN, latest);
        return follows(seconds, latest)
                ? seconds
                : closer(seconds, likeliestSeconds(ByteOrder.BIG_ENDIAN, latest), latest);
    }

    /** Frames of one length look like records at other offsets too, but with times far from the last one found. */
    private long likeliestSeconds(ByteOrder order, long latest) {
        bigEndian = order == ByteOrder.BIG_ENDIAN;
        long seconds = NONE;
        for (int at = 0; !follows(seconds, latest) && at + 32 <= limit; at++) {
            seconds = closer(seconds, pcapng ? blockAt(at) : recordsAt(at), latest);
        }
        return seconds;
    }

    private static boolean follows(long seconds, long latest) {
        return seconds != NONE && (latest == NONE || (seconds >= latest - 1 && seconds - latest < DAY));
    }

    private static long closer(long one, long other, long to) {
        return one == NONE || (other != NONE && Math.abs(other - to) < Math.abs(one - to)) ? other : one;
    }

    private long blockAt(int at) {
        long length = u32(at + 4);
        if (u32(at) != ENHANCED_PACKET || length < 32 || at + length > limit || u32(at + (int) length - 4) != length) {
            return NONE;
        }
        long ticks = (u32(at + 12) << 32) | u32(at + 16);
        return Math.max(NONE, ticks / (ticks > SURELY_NANOSECONDS ? 1_000_000_000 : 1_000_000));
    }

    /** Three headers in a row, close in time, are taken for real. */
    private long recordsAt(int start) {
        int at = start;
        for (int records = 0; records < 3; records++) {
            if (at + 16 > limit) {
                return NONE;
            }
            long captured = u32(at + 8);
            long wire = u32(at + 12);
            if (u32(at + 4) >= 1_000_000_000
                    || captured < 20
                    || captured > wire
                    || wire > LONGEST_FRAME
                    || Math.abs(u32(at) - u32(start)) > 600) {
                return NONE;
            }
            at += 16 + (int) captured;
        }
        return u32(start);
    }

    private long u32(int at) {
        int little = (bytes[at] & 0xFF)
                | ((bytes[at + 1] & 0xFF) << 8)
                | ((bytes[at + 2] & 0xFF) << 16)
                | (bytes[at + 3] << 24);
        return (bigEndian ? Integer.reverseBytes(little) : little) & 0xFFFFFFFFL;
    }
}
