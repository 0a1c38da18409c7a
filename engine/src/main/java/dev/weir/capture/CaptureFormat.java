package dev.weir.capture;

import java.io.IOException;
import java.util.List;

/** What an input is, by its first bytes: a format that is read, or one that is known well enough to give advice. */
enum CaptureFormat {
    PCAP(""),
    PCAPNG(""),
    SNOOP("", "snoop\0\0\0"),
    ERF(""),
    IPFIX("it is an IPFIX file, which holds flow records and no packets"),
    NETWORK_MONITOR(convert("Microsoft Network Monitor"), "GMBU", "RTSS"),
    NETXRAY(convert("NetXRay or Sniffer"), "XCP\0", "TRSNIFF "),
    OMNIPEEK(convert("Omnipeek"), "\177ver"),
    OBSERVER(convert("Viavi Observer"), "ObserverPktBuffer"),
    IPTRACE(convert("AIX iptrace"), "iptrace "),
    NFDUMP("it is a file of nfdump's flows, which only nfdump reads", "\14\245\1\0", "\14\245\2\0"),
    ARCHIVE("it is a zip or 7z archive; unpack it first", "PK\3\4", "7z\274\257"),
    OLD_LZ4("it is in the legacy form of LZ4; pipe it through lz4 -dc", "\2\41\114\30"),
    COMPRESSED_TWICE("it is compressed twice; unpack it once first"),
    EMPTY("it is empty"),
    UNKNOWN("");

    private final String obstacle;

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<String> magics;

    CaptureFormat(String obstacle, String... magics) {
        this.obstacle = obstacle;
        this.magics = List.of(magics);
    }

    private static String convert(String program) {
        return "it is in the format of " + program + "; convert it with: editcap -F pcapng FILE FILE.pcapng";
    }

    boolean isReadable() {
        return this != UNKNOWN && obstacle.isEmpty();
    }

    /** Why a known format is not read. */
    String obstacle() {
        return obstacle;
    }

    static CaptureFormat of(CaptureInput input) throws IOException {
        if (!input.fill(4)) {
            return input.atEnd() ? EMPTY : UNKNOWN;
        }
        int magic = (int) input.bytes.u32(input.position);
        if (PcapParser.recognises(magic)) {
            return PCAP;
        }
        if (magic == PcapngParser.SECTION_HEADER) {
            return PCAPNG;
        }
        for (CaptureFormat format : values()) {
            for (String start : format.magics) {
                if (input.startsWith(start)) {
                    return format;
                }
            }
        }
        if (IpfixParser.recognises(input)) {
            return IPFIX;
        }
        if (ErfParser.recognises(input)) {
            return ERF;
        }
        return Compression.of(magic) == null ? UNKNOWN : COMPRESSED_TWICE;
    }

    /** Starts on the section at the input's position. */
    static CaptureParser parser(CaptureInput input, FrameRun run) throws IOException {
        CaptureFormat format = of(input);
        if (format == IPFIX && run.path.takesIpfixFiles) {
            return new IpfixParser(input, run);
        }
        if (format.isReadable() && !run.path.takesFrames) {
            throw new CaptureException(
                    input.name() + ": it holds packets, and so cannot be read together with IPFIX files");
        }
        return switch (format) {
            case PCAP -> new PcapParser(input, run);
            case PCAPNG -> new PcapngParser(input, run);
            case SNOOP -> new SnoopParser(input, run);
            case ERF -> new ErfParser(input, run);
            case IPFIX ->
                throw new CaptureException(input.name() + ": " + format.obstacle
                        + "; it can be read by itself, or with captures of flow exports");
            case EMPTY -> throw new CaptureException(input.name() + ": not a capture: " + format.obstacle);
            case UNKNOWN -> throw new CaptureException(input.name() + ": not a capture: " + describeStart(input));
            default -> throw new CaptureException(input.name() + ": " + format.obstacle.replace("FILE", input.name()));
        };
    }

    private static String describeStart(CaptureInput input) throws IOException {
        return input.fill(4)
                ? "it starts with %08x, which is neither pcap nor pcapng".formatted(input.bytes.u32(input.position))
                : "it is too short";
    }

    /** Whether the 16 bytes at an offset are the header of another pcap or pcapng, and so not of a record. */
    static boolean startsSection(Bytes bytes, int at) {
        return PcapParser.isHeader(bytes, at) || PcapngParser.isHeader(bytes, at);
    }
}
