package dev.weir.cli.options;

import dev.weir.export.FlowExporter;
import dev.weir.internal.text.Units;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that send flows to collectors. */
public final class ExportOptions {
    enum Format {
        IPFIX,
        NETFLOW9
    }

    /** The open exporters. Closing sends what is left. */
    public record Exporters(List<FlowExporter> list) implements Closeable {
        @Override
        public void close() throws IOException {
            List<String> failures = new ArrayList<>();
            for (FlowExporter exporter : list) {
                try {
                    exporter.close();
                } catch (IOException e) {
                    failures.add(String.valueOf(e.getMessage()));
                }
                if (exporter.droppedRecords() > 0) {
                    failures.add(exporter.target() + ": " + exporter.droppedRecords() + " records were dropped");
                }
            }
            if (!failures.isEmpty()) {
                throw new IOException(String.join("; ", failures));
            }
        }
    }

    @Option(
            names = "--export",
            paramLabel = "URL",
            split = "\\s*,\\s*",
            splitSynopsisLabel = ",",
            description = "Send the flows to udp://HOST:PORT or tcp://HOST:PORT.")
    public List<String> collectors = new ArrayList<>();

    @Option(
            names = "--export-format",
            paramLabel = "ipfix|netflow9",
            description = "The protocol of --export. Default: ipfix.")
    Format format = Format.IPFIX;

    @Option(
            names = "--export-rate",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "The most records to send a second; a live capture goes faster if it falls behind. Default:"
                    + " 50k over UDP, no limit over TCP.")
    @Nullable
    Long rate;

    @Option(
            names = "--export-message-size",
            paramLabel = "BYTES",
            converter = Units.Size.class,
            description = "The longest message. Default: 1400 over UDP, 16K over TCP.")
    @Nullable
    Long messageSize;

    @Option(
            names = "--export-templates",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Repeat the templates this often over UDP. Default: 5s.")
    @Nullable
    Duration templateRefresh;

    @Option(
            names = "--export-domain",
            paramLabel = "N",
            description = "The observation domain, which tells apart several meters on one host. Default: 1.")
    @Nullable
    Long domain;

    /** A live exporter never makes its caller wait, and has room for a full table's flows. */
    public Exporters open(boolean live, long tableBytes) throws IOException {
        List<FlowExporter.Builder> builders =
                collectors.stream().distinct().map(this::builder).toList();
        List<FlowExporter> open = new ArrayList<>();
        for (FlowExporter.Builder builder : builders) {
            open.add((live ? builder.live(Math.max(32 << 20, tableBytes * 2 / 3)) : builder).open());
        }
        return new Exporters(open);
    }

    /** Refuses the options that {@link #open} would, and contacts nobody. */
    public void check() {
        collectors.forEach(this::builder);
    }

    private FlowExporter.Builder builder(String collector) {
        FlowExporter.Builder builder = FlowExporter.to(collector);
        if (format == Format.NETFLOW9) {
            builder.netFlow9();
        }
        if (rate != null) {
            builder.recordsPerSecond(rate);
        }
        if (messageSize != null) {
            builder.messageSize(messageSize);
        }
        if (templateRefresh != null) {
            builder.templateRefresh(templateRefresh);
        }
        if (domain != null) {
            builder.observationDomain(domain);
        }
        return builder;
    }
}
