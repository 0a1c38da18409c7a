package dev.weir.internal;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;

/** The texts that batches hold as numbers. 0 stands for none. Journals store the numbers, so they never change. */
public final class Codes {
    public static final int UNANSWERED = 1;
    public static final int REFUSED = 2;
    public static final int ESTABLISHED = 3;
    public static final int CLOSED = 4;
    public static final int RESET = 5;

    public static final int INGRESS = 1;
    public static final int EGRESS = 2;

    public static final int IN = 1;
    public static final int OUT = 2;
    public static final int INTERNAL = 3;
    public static final int EXTERNAL = 4;

    public static final int ALLOWED = 1;
    public static final int DENIED = 2;

    public static final List<String> TCP_STATES = List.of("unanswered", "refused", "established", "closed", "reset");
    public static final List<String> DIRECTIONS = List.of("ingress", "egress");
    public static final List<String> LOCALITIES = List.of("in", "out", "internal", "external");
    public static final List<String> VERDICTS = List.of("allowed", "denied");

    private Codes() {}

    public static String mac(long address) {
        return HexFormat.ofDelimiter(":")
                .formatHex(ByteBuffer.allocate(Long.BYTES).putLong(address).array(), 2, Long.BYTES);
    }

    /** A direction or a locality as the other end sees it. */
    public static long opposite(long code) {
        return code == IN || code == OUT ? IN + OUT - code : code;
    }
}
