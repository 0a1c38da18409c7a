package dev.weir.export;

import dev.weir.flow.FlowField;
import java.nio.ByteBuffer;
import java.util.List;

/** NetFlow version 9 packets (RFC 3954). Times count milliseconds from a boot, made up to suit the flows' own. */
final class NetFlow9Encoder extends MessageEncoder {
    private static final int VERSION = 9;
    private static final int HEADER_LENGTH = 20;
    private static final int SEQUENCE = 12;
    private static final int TEMPLATE_SET = 0;
    private static final int SOURCE_ID = 1;
    private static final int FIRST_SWITCHED = 22;
    private static final int LAST_SWITCHED = 21;
    private static final Format FORMAT = new Format(
            HEADER_LENGTH,
            4,
            List.of(
                    new Element(FlowField.TCP_FLAGS, 1),
                    new Element(FlowField.FIRST_SEEN, FIRST_SWITCHED, 4),
                    new Element(FlowField.LAST_SEEN, LAST_SWITCHED, 4)),
            false);
    /** Collectors differ on a clock that wraps or passes 2^31, so the exporter seems to reboot before then. */
    private static final long MAX_UPTIME = Integer.MAX_VALUE - 1000;

    private static final long DAY = 86_400_000;

    private long bootMillis = Long.MAX_VALUE;

    NetFlow9Encoder(int maxLength, Outlet outlet) {
        super(FORMAT, maxLength, outlet);
    }

    @Override
    int setClock(int from) {
        long[] firstSeen = columns.of(FlowField.FIRST_SEEN);
        long[] lastSeen = columns.of(FlowField.LAST_SEEN);
        for (int row = from; row < columns.size(); row++) {
            // A flow of over 23 days is given as one of that length.
            long first = Math.max(firstSeen[row], lastSeen[row] - MAX_UPTIME + DAY);
            if (first < bootMillis || lastSeen[row] - bootMillis > MAX_UPTIME) {
                if (row > from) {
                    return row;
                }
                flush();
                // Flows end out of order, so there is room for some that began earlier.
                bootMillis = first - DAY;
                latestMillis = 0;
            }
            firstSeen[row] = first - bootMillis;
            lastSeen[row] -= bootMillis;
        }
        return columns.size();
    }

    @Override
    void putHeader(ByteBuffer out, int length, int recordCount) {
        long seconds = exportSeconds(bootMillis + latestMillis);
        out.putShort((short) VERSION).putShort((short) recordCount);
        out.putInt((int) (1000 * seconds - bootMillis)).putInt((int) seconds);
        out.putInt(0).putInt(SOURCE_ID);
    }

    @Override
    byte[] templates(byte[] headerFrom) {
        return ByteBuffer.wrap(templateMessage(headerFrom, TEMPLATE_SET))
                .putShort(2, (short) 2)
                .array();
    }

    @Override
    void number(byte[] finished, long recordsBefore, long messagesBefore) {
        ByteBuffer.wrap(finished).putInt(SEQUENCE, (int) messagesBefore);
    }
}
