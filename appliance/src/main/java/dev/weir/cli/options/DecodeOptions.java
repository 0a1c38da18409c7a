package dev.weir.cli.options;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Duplicates;
import dev.weir.capture.Split;
import dev.weir.capture.UdpTunnel;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose which packets count, and under which key. */
public final class DecodeOptions {
    @Option(
            names = "--filter",
            paramLabel = "EXPRESSION",
            description = "Take only the frames that match this tcpdump expression. Needs libpcap.")
    public @Nullable String filter;

    @Option(
            names = "--decap",
            description = "Count the packet inside a tunnel, not the tunnel: GRE, ERSPAN, VXLAN, Geneve, GTP-U,"
                    + " IP-in-IP, SRv6, L2TP, CAPWAP, TZSP, Teredo and others.")
    boolean decapsulate;

    @Option(
            names = "--tunnel-port",
            paramLabel = "PORT=KIND",
            description = "Open a tunnel on an unusual UDP port, as in 4788=vxlan. Implies --decap. May be repeated.")
    List<String> tunnelPorts = new ArrayList<>();

    @Option(
            names = "--dedup",
            negatable = true,
            description = "Count a packet once though a mirror port, or a file captured on several interfaces, has it"
                    + " twice. Default: only in a live capture on several interfaces or 'any'.")
    @Nullable
    Boolean deduplicate;

    public boolean decapsulates() {
        return decapsulate || !tunnelPorts.isEmpty();
    }

    /** The options as they would be typed, in a fixed order. */
    public List<String> words() {
        List<String> words = new ArrayList<>();
        if (filter != null && !filter.isBlank()) {
            words.add("--filter=" + filter);
        }
        if (decapsulates()) {
            words.add("--decap");
        }
        tunnelPorts.forEach(tunnel -> words.add("--tunnel-port=" + tunnel));
        if (deduplicate != null) {
            words.add(deduplicate ? "--dedup" : "--no-dedup");
        }
        return words;
    }

    /** These options, and for each that was not given, that of some other {@link #words}. */
    public DecodeOptions orElse(List<String> words) {
        DecodeOptions both = new DecodeOptions();
        for (String word : words) {
            String value = word.substring(word.indexOf('=') + 1);
            switch (word.split("=", 2)[0]) {
                case "--filter" -> both.filter = value;
                case "--decap" -> both.decapsulate = true;
                case "--tunnel-port" -> both.tunnelPorts.add(value);
                case "--dedup", "--no-dedup" -> both.deduplicate = word.equals("--dedup");
                default -> throw new IllegalArgumentException("only a newer Weir knows the option " + word);
            }
        }
        both.filter = filter != null ? filter : both.filter;
        both.decapsulate |= decapsulate;
        both.tunnelPorts = tunnelPorts.isEmpty() ? both.tunnelPorts : tunnelPorts;
        both.deduplicate = deduplicate != null ? deduplicate : both.deduplicate;
        return both;
    }

    private static CaptureReader withTunnelPort(CaptureReader reader, String given) {
        List<String> kinds = new ArrayList<>();
        for (UdpTunnel tunnel : UdpTunnel.values()) {
            String kind = tunnel.name().toLowerCase(Locale.ROOT).replace('_', '-');
            if (given.matches("(?i)\\d{1,9}=" + kind)) {
                return reader.withTunnelPort(Integer.parseInt(given.substring(0, given.indexOf('='))), tunnel);
            }
            kinds.add(kind);
        }
        throw new IllegalArgumentException(
                "--tunnel-port takes PORT=KIND, not '" + given + "'; the kinds are " + String.join(", ", kinds));
    }

    /** A reader for a meter with these options. */
    public CaptureReader reader(DetailOptions details) {
        CaptureReader reader = reader();
        for (Split split : details.splits()) {
            reader = reader.withSplit(split);
        }
        return reader;
    }

    public CaptureReader reader() {
        CaptureReader reader = decapsulate ? new CaptureReader().withDecapsulation() : new CaptureReader();
        for (String tunnel : tunnelPorts) {
            reader = withTunnelPort(reader, tunnel);
        }
        if (deduplicate != null) {
            reader = reader.withDuplicates(deduplicate ? Duplicates.REMOVE_ALL : Duplicates.KEEP);
        }
        return filter == null ? reader : reader.withFilter(filter);
    }
}
