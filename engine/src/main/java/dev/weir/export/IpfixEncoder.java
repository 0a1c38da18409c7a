package dev.weir.export;

import dev.weir.flow.FlowField;
import java.nio.ByteBuffer;
import java.util.List;

/** IPFIX messages (RFC 7011). A sampled record also has samplingProbability. */
final class IpfixEncoder extends MessageEncoder {
    private static final int VERSION = 10;
    private static final int HEADER_LENGTH = 16;
    private static final int SEQUENCE = 8;
    private static final int TEMPLATE_SET = 2;
    private static final int OBSERVATION_DOMAIN = 1;
    private static final Format FORMAT = new Format(
            HEADER_LENGTH,
            1,
            List.of(
                    new Element(FlowField.END_REASON, 1),
                    new Element(FlowField.TCP_FLAGS, 2),
                    new Element(FlowField.FIRST_SEEN, 8),
                    new Element(FlowField.LAST_SEEN, 8)),
            true);

    IpfixEncoder(int maxLength, Outlet outlet) {
        super(FORMAT, maxLength, outlet);
    }

    /** Times count from 1970 in every message, as they do already. */
    @Override
    int setClock(int from) {
        return columns.size();
    }

    @Override
    void putHeader(ByteBuffer out, int length, int recordCount) {
        header(out, length, exportSeconds(latestMillis));
    }

    private static ByteBuffer header(ByteBuffer out, int length, long seconds) {
        out.putShort((short) VERSION).putShort((short) length);
        return out.putInt((int) seconds).putInt(0).putInt(OBSERVATION_DOMAIN);
    }

    /** A header for the templates of a file with no flows. */
    static byte[] emptyHeader() {
        return header(ByteBuffer.allocate(HEADER_LENGTH), HEADER_LENGTH, 0).array();
    }

    @Override
    byte[] templates(byte[] headerFrom) {
        ByteBuffer out = ByteBuffer.wrap(templateMessage(headerFrom, TEMPLATE_SET));
        return out.putShort(2, (short) out.capacity()).array();
    }

    @Override
    void number(byte[] finished, long recordsBefore, long messagesBefore) {
        ByteBuffer.wrap(finished).putInt(SEQUENCE, (int) recordsBefore);
    }
}
