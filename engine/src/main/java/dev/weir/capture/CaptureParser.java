package dev.weir.capture;

import java.io.IOException;

/** Walks the records of one capture file and notes their frames in a {@link FramePath}. */
interface CaptureParser {
    /** Reads at least one record, and at most a batch; false once the input has ended. */
    boolean read() throws IOException;

    static boolean recognises(int magic) {
        return PcapParser.recognises(magic) || magic == PcapngParser.SECTION_HEADER;
    }

    /** Chooses the parser by the input's first bytes. */
    static CaptureParser open(String name, CaptureInput input, FramePath path) throws IOException {
        input.beforeMoving(path::flush);
        if (!input.fill(4)) {
            throw new CaptureException(name + ": not a capture: it is " + (input.atEnd() ? "empty" : "too short"));
        }
        int magic = (int) input.bytes.u32(input.position);
        if (PcapParser.recognises(magic)) {
            return new PcapParser(input, path);
        }
        if (magic == PcapngParser.SECTION_HEADER) {
            return new PcapngParser(input, path);
        }
        String unpacker =
                magic == 0xFD377A58 ? "xz" : magic == 0x04224D18 ? "lz4" : magic >>> 8 == 0x425A68 ? "bzip2" : "";
        if (!unpacker.isEmpty()) {
            throw new CaptureException(name + ": compressed with " + unpacker
                    + ", and Weir reads gzip and zstd; pipe it" + " through " + unpacker + " -dc");
        }
        throw new CaptureException(
                String.format("%s: not a capture: it starts with %08x, which is neither pcap nor pcapng", name, magic));
    }
}
