package dev.weir.cli.meter;

import dev.weir.Detail;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.InputRun;
import dev.weir.cli.io.Output;
import dev.weir.cli.io.Termination;
import dev.weir.cli.options.DetailOptions;
import dev.weir.cli.options.ExportOptions;
import dev.weir.cli.options.OutputOption;
import dev.weir.export.FlowExporter;
import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowSink;
import dev.weir.internal.columns.FanOut;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.columns.FlowRows;
import dev.weir.internal.store.format.parquet.ParquetWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs {@code weir flows}. */
@Command(
        description = "Write a record for each flow in some captures.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%n'packets' and 'bytes' are as counted. Sum 'estimated_packets' and 'estimated_bytes': they stay unbiased"
                    + " when the meter samples.",
            "%nExamples:",
            "  weir flows day.pcap.gz -o day.csv",
            "  weir flows day.pcap --fields first_seen,src_ip,dst_ip,port,estimated_bytes",
            "  weir flows /var/captures --window 5m --format ipfix -o flows.ipfix",
            "  weir flows netflow.pcap --from-exports --fields exporter,src_ip,dst_ip,estimated_bytes",
            "  weir flows --interface eth0 --duration 10m --export udp://192.0.2.1:4739"
        })
public final class FlowsCommand implements Callable<Integer> {
    /** What only packets can tell. */
    private static final Set<Detail> OF_PACKETS = Set.of(Detail.BIFLOW, Detail.NAMES, Detail.MACS);

    enum Format {
        CSV,
        JSONL,
        IPFIX,
        PARQUET
    }

    @Option(
            names = "--format",
            paramLabel = "csv|jsonl|ipfix|parquet",
            description = "Default: by the extension of FILE, else csv.")
    @Nullable
    Format format;

    @Mixin
    OutputOption output = new OutputOption();

    @Mixin
    FieldOptions fields = new FieldOptions();

    @Mixin
    MeteringOptions metering = new MeteringOptions();

    @Mixin
    ExportOptions export = new ExportOptions();

    private final Console console;

    public FlowsCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        metering.check();
        Format chosen = output.format(format, Format.values());
        if (chosen == Format.IPFIX || chosen == Format.PARQUET) {
            output.refuseTerminal(console, chosen == Format.IPFIX ? "IPFIX" : "Parquet");
        }
        boolean onlyExport = !export.collectors.isEmpty() && format == null && output.file == null;
        if (chosen == Format.IPFIX) {
            fields.refuseAny();
        } else if (onlyExport && fields.names != null) {
            throw new IllegalArgumentException("--fields does not change what --export sends; give -o or --format too");
        }
        List<FlowField> columns = columns(chosen == Format.PARQUET ? FlowField.Use.STORED : FlowField.Use.DEFAULT);
        InputRun run;
        try (Termination termination = Termination.watchIf(metering.isLive());
                Output out = output.open(console, metering.protectedFiles());
                ExportOptions.Exporters exporters = export.open(metering.isLive(), metering.meter.tableBytes())) {
            // Closed only on success, so that a failed run does not print a header or half a buffer.
            FlowWriter writer = writer(chosen, columns, out);
            List<FlowSink> sinks = new ArrayList<>(onlyExport ? List.of() : List.of(writer));
            sinks.addAll(exporters.list());
            Runnable flush = () -> {
                exporters.list().forEach(FlowExporter::flush);
                if (!onlyExport) {
                    flush(writer);
                }
            };
            run = metering.run(
                    new FanOut(sinks), null, null, exporters.list(), flush, termination::isRequested, console);
            if (!onlyExport) {
                writer.close();
                out.commit();
            }
        }
        run.whyEstimates().ifPresent(why -> console.note("these records are estimates: " + why));
        return metering.warn(run, console);
    }

    private List<FlowField> columns(FlowField.Use use) throws IOException {
        DetailOptions options = metering.meter.details;
        Set<Detail> details = options.all();
        // Before a wait for a pipe, so that a misspelt name is refused at once.
        List<FlowField> columns = fields.chosen(Fields.usedUpTo(use, details));
        if (!metering.collects()) {
            for (FlowField field : columns) {
                if (field.detail().orElse(null) == Detail.EXPORTER) {
                    throw new IllegalArgumentException(
                            "the field " + field.label() + " needs --from-exports or an IPFIX file");
                }
            }
            options.provide(columns);
            return columns;
        }
        details.removeAll(OF_PACKETS);
        if (use == FlowField.Use.STORED) {
            details.addAll(FlowRows.COLLECTED);
        }
        columns = fields.chosen(Fields.usedUpTo(use, details));
        for (FlowField field : columns) {
            Detail detail = field.detail().orElse(null);
            if (detail != null && !FlowRows.COLLECTED.contains(detail)) {
                metering.fromExports.refuseIf(OF_PACKETS.contains(detail), "the field " + field.label());
                options.provide(List.of(field));
            }
        }
        return columns;
    }

    private static void flush(FlowWriter writer) {
        try {
            writer.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static FlowWriter writer(Format chosen, List<FlowField> columns, Output out) {
        return switch (chosen) {
            case CSV -> FlowWriter.csv(out, columns);
            case JSONL -> FlowWriter.jsonLines(out, columns);
            case IPFIX -> FlowWriter.ipfix(out);
            case PARQUET -> new ParquetWriter(out, columns);
        };
    }
}
