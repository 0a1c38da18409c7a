package dev.weir.capture;

import java.io.IOException;

/** An IPFIX file (RFC 5655): messages end to end. Each is noted as a frame, with the time of its export. */
final class IpfixParser implements CaptureParser {
    private static final int HEADER = ExportSigns.IPFIX_HEADER;

    private final CaptureInput input;
    private final FrameRun run;

    IpfixParser(CaptureInput input, FrameRun run) {
        this.input = input;
        this.run = run;
    }

    /** Whether the input starts with a message whose first set fits in it, or that has none and leads to another. */
    static boolean recognises(CaptureInput input) throws IOException {
        Bytes bytes = input.bytes;
        int length = bytes.u16(input.position + 2);
        if (bytes.u16(input.position) != ExportSigns.IPFIX || length < HEADER) {
            return false;
        }
        if (!input.fill(HEADER + 4)) {
            return input.available() >= HEADER;
        }
        int set = bytes.u16(input.position + HEADER);
        int setLength = bytes.u16(input.position + HEADER + 2);
        return length == HEADER
                ? set == ExportSigns.IPFIX
                : (set == 2 || set == 3 || set >= 256) && setLength >= 4 && HEADER + setLength <= length;
    }

    @Override
    public boolean read() throws IOException {
        if (input.atEnd()) {
            return false;
        }
        Bytes bytes = input.bytes;
        input.require(HEADER, "a message header");
        int length = bytes.u16(input.position + 2);
        if (bytes.u16(input.position) != ExportSigns.IPFIX || length < HEADER) {
            throw input.damaged("no IPFIX message starts with %08x".formatted(bytes.u32(input.position)));
        }
        input.require(length, "a message");
        run.add(run.messageLink(), bytes.u32(input.position + 4) * 1_000_000_000L, input.address(), length, length);
        input.position += length;
        return true;
    }
}
