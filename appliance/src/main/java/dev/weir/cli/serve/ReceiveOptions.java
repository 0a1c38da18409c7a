package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.options.CollectorOptions;
import dev.weir.export.FlowExporter;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.receive.ListenAddress;
import dev.weir.internal.receive.Receiver;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.TypeConversionException;

/** Where routers' exports come in. */
final class ReceiveOptions {
    @Option(
            names = "--receive",
            paramLabel = "URL",
            split = "\\s*,\\s*",
            splitSynopsisLabel = ",",
            converter = Url.class,
            description = "Collect NetFlow, IPFIX and sFlow at udp://HOST:PORT, or IPFIX at tcp://HOST:PORT.")
    List<ListenAddress> addresses = new ArrayList<>();

    @Option(
            names = "--receive-buffer",
            paramLabel = "SIZE",
            converter = Units.Size.class,
            description = "The kernel's buffer for each UDP socket. Default: 32M.")
    long bufferBytes = 32 << 20;

    static final class Url implements ITypeConverter<ListenAddress> {
        @Override
        public ListenAddress convert(String text) {
            try {
                return ListenAddress.parse(text);
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(e.getMessage());
            }
        }
    }

    /** With no interface, these would be ignored in silence. */
    static void refuseMetering(ParseResult given) {
        String names = "--filter --decap --tunnel-port --dedup --shard --sample --max-flows --idle-timeout --biflow"
                + " --names --macs --split-by --capture-buffer --capture-threads";
        for (String name : names.split(" ", -1)) {
            if (given.hasMatchedOption(name)) {
                throw new IllegalArgumentException(name + " is for metering packets, and needs --interface");
            }
        }
    }

    /** {@code exports} are the targets of the service's own export. */
    void refuseLoops(List<String> exports) throws IOException {
        for (String target : exports) {
            // This refuses what is no URL.
            FlowExporter.to(target);
            for (ListenAddress address : addresses) {
                if (address.hears(target)) {
                    throw new IllegalArgumentException(
                            "--export " + target + " would send every flow back to --receive " + address);
                }
            }
        }
    }

    /** Binds the sockets. */
    FlowSource open(List<ListenAddress> wanted, CollectorOptions collector, Path data, Console console)
            throws IOException {
        if (bufferBytes < 64 << 10 || bufferBytes > 512 << 20) {
            throw new IllegalArgumentException("--receive-buffer must be from 64K to 512M");
        }
        Receiver.Settings settings = new Receiver.Settings(wanted, (int) bufferBytes, collector.senders());
        return new Receiver(settings, collector.builder(), DataFolder.templates(data), console::note);
    }
}
