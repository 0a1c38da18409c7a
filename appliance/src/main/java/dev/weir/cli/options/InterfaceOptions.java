package dev.weir.cli.options;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.LiveCapture;
import dev.weir.cli.io.Console;
import dev.weir.export.FlowExporter;
import dev.weir.internal.ingest.LiveSource;
import dev.weir.internal.pcap.Interfaces;
import dev.weir.internal.pcap.LiveLink;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a live capture. */
public final class InterfaceOptions {
    private static final int TRIAL_SNAP_LENGTH = 256;

    @Option(
            names = {"-i", "--interface"},
            paramLabel = "NAME",
            split = "\\s*,\\s*",
            splitSynopsisLabel = ",",
            description = "Capture on these interfaces. Needs libpcap and CAP_NET_RAW.")
    public List<String> names = new ArrayList<>();

    @Option(
            names = "--capture-buffer",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "The kernel's buffer for each interface. Default: 64M.")
    long bufferBytes = 64 << 20;

    @Option(
            names = "--capture-threads",
            paramLabel = "N",
            description = "Threads that share each interface's frames, by conversation. Default: 1.")
    int threads = 1;

    public LiveSource open(CaptureReader reader, MeterOptions meter, List<FlowExporter> exporters, Console console)
            throws IOException {
        check();
        return new LiveSource(
                reader,
                meter.details.metered(),
                names,
                (int) bufferBytes,
                threads,
                meter.kernels,
                InstantSource.system(),
                exporters,
                console::note);
    }

    /** Refuses what is wrong with the options themselves. */
    public void check() {
        if (bufferBytes < 1 << 20 || bufferBytes > 1 << 30) {
            throw new IllegalArgumentException("--capture-buffer must be from 1M to 1G");
        }
        if (threads < 1 || threads > LiveCapture.MAX_THREADS) {
            throw new IllegalArgumentException("--capture-threads must be from 1 to " + LiveCapture.MAX_THREADS);
        }
        Interfaces.requireDistinct(names);
    }

    /** Fails as {@link #open} would on one interface, but neither captures nor makes it promiscuous. */
    public String tryOut(String name, @Nullable String filter, Console console) throws IOException {
        LiveLink.of(name, Objects.requireNonNullElse(filter, ""), TRIAL_SNAP_LENGTH);
        Path carrier = Path.of("/sys/class/net", name, "carrier");
        if (Files.isReadable(carrier) && Files.readString(carrier).startsWith("0")) {
            console.warn(name + ": the link has no carrier; check the cable and the port at its other end");
        }
        return "this user may capture on " + name;
    }
}
