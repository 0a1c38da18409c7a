package dev.weir.cli.options;

import dev.weir.capture.CaptureReader;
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
            description = "Key on the inner packet of GRE, ERSPAN, VXLAN, Geneve, GTP-U and IP-in-IP.")
    public boolean decapsulate;

    public CaptureReader reader() {
        CaptureReader reader = decapsulate ? new CaptureReader().withDecapsulation() : new CaptureReader();
        return filter == null ? reader : reader.withFilter(filter);
    }
}
