package dev.weir.cli.lifetimes;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.cli.options.OutputOption;
import dev.weir.cli.options.RangeOptions;
import dev.weir.internal.lifetimes.probe.Polled;
import dev.weir.internal.lifetimes.report.LifetimeReport;
import dev.weir.internal.lifetimes.report.LifetimeTables;
import dev.weir.internal.lifetimes.sightings.Columns;
import dev.weir.internal.lifetimes.sightings.LogTimeParser;
import dev.weir.internal.lifetimes.sightings.NumericTimes;
import dev.weir.internal.lifetimes.sightings.SightingLog;
import dev.weir.internal.lifetimes.sightings.TrafficHosts;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Units;
import dev.weir.lifetime.Census;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir lifetimes}. */
@Command(
        description = "Estimate how long hosts or other members stay, from polls, events or leases. It avoids the"
                + " bias of simply taking the time from first to last sighting.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir lifetimes leases.csv --id-column mac --group-by site",
            "  weir lifetimes snapshots/ --misses 2 -o lifetimes.html",
            "  weir lifetimes sessions.csv --start-column opened --end-column closed",
            "  weir lifetimes --capture day.pcap --interval 1m"
        })
public final class LifetimesCommand implements Callable<Integer> {
    enum Format {
        TEXT,
        JSON,
        HTML,
        CSV
    }

    private static final int LONGEST_SHOWN = 5;
    private static final Comparator<Census.Stay> BY_LENGTH = Comparator.<Census.Stay>comparingInt(
                    stay -> stay.lastPoll() - stay.firstPoll())
            .thenComparing(Census.Stay::id, Comparator.reverseOrder())
            .thenComparing(Census.Stay::group)
            .thenComparingInt(Census.Stay::firstPoll);

    @Parameters(
            paramLabel = "LOG",
            arity = "0..1",
            description = "A table with a row for each member of each poll, each event or each stay; a folder with a"
                    + " list for each poll; a log of DHCP leases or RADIUS; or the log of weir probe.")
    @Nullable
    Path log;

    @Option(
            names = "--time-column",
            paramLabel = "COLUMN",
            description = "The column with the time: a name, or a number from 1. Default: time.")
    @Nullable
    String timeColumn;

    @Option(
            names = "--id-column",
            paramLabel = "COLUMN",
            split = ",",
            description = "The column that names a member. Give two for links, or 'line' for a list's whole line."
                    + " Default: id, or the format's own.")
    List<String> idColumns = new ArrayList<>();

    @Option(
            names = "--event-column",
            paramLabel = "COLUMN",
            description = "The column with words such as start and stop, or 'none'. Default: found from the log.")
    @Nullable
    String eventColumn;

    @Option(
            names = "--start-column",
            paramLabel = "COLUMN",
            description = "The column with the start of a stay, if each row is one stay.")
    @Nullable
    String startColumn;

    @Option(
            names = "--end-column",
            paramLabel = "COLUMN",
            description = "The column with its end, which is empty if it has not ended.")
    @Nullable
    String endColumn;

    @Option(names = "--directed", description = "A link from a to b is not the one from b to a.")
    boolean directed;

    @Option(names = "--group-by", paramLabel = "COLUMN", description = "Also estimate for each value of this column.")
    @Nullable
    String group;

    @Option(
            names = "--date-order",
            paramLabel = "dmy|mdy|ymd",
            description = "The order of day and month, for dates that do not show it.")
    LogTimeParser.@Nullable Order dateOrder;

    @Option(
            names = "--time-unit",
            paramLabel = "s|ms|us|ns|days",
            description = "The unit of times that are plain numbers. Default: guessed from their size.")
    NumericTimes.@Nullable Unit timeUnit;

    @Option(
            names = "--capture",
            paramLabel = "CAPTURE",
            arity = "1..*",
            description = "Take the hosts that send in these captures. Needs --interval.")
    List<Path> captures = new ArrayList<>();

    @Mixin
    DecodeOptions decoding = new DecodeOptions();

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "Take the hosts that send in the store of a weir serve.")
    @Nullable
    Path data;

    @Mixin
    RangeOptions range = new RangeOptions();

    @Option(
            names = "--interval",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The time between polls. Default: found from the log, or the store's window.")
    @Nullable
    Duration interval;

    @Option(
            names = "--misses",
            paramLabel = "N",
            description = "A member has left after missing this many polls in a row. Default: 1, or the probe's.")
    @Nullable
    Integer misses;

    @Option(
            names = "--method",
            paramLabel = "fit|u-ride|ride|cbm",
            description = "The estimator. Default: fit. The others are biased unless the interval is short.")
    String method = "fit";

    @Option(
            names = "--format",
            paramLabel = "text|json|html|csv",
            description = "Default: by the extension of FILE, else text.")
    @Nullable
    Format format;

    @Mixin
    OutputOption output = new OutputOption();

    private final Console console;
    private final PriorityQueue<Census.Stay> longest = new PriorityQueue<>(BY_LENGTH);

    public LifetimesCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        List<Path> inputs = checkedInputs();
        String name = method.toLowerCase(Locale.ROOT);
        if (!List.of("fit", "u-ride", "ride", "cbm").contains(name)) {
            throw new IllegalArgumentException("--method must be fit, u-ride, ride or cbm, not '" + method + "'");
        }
        try (Output out = output.open(console, inputs)) {
            Polled polled = read();
            polled.census().finish();
            LifetimeReport report = new LifetimeReport(
                    inputs.get(0).toString(),
                    polled,
                    name,
                    longest.stream().sorted(BY_LENGTH.reversed()).toList());
            switch (output.format(format, Format.values())) {
                case TEXT -> out.print(new LifetimeTables(report).text());
                case HTML -> out.print(new LifetimeTables(report).html());
                case JSON -> report.writeJson(out);
                case CSV -> report.writeCsv(out);
            }
            out.commit();
            report.warnings().forEach(console::warn);
            return polled.damaged() ? ExitStatus.DAMAGED_INPUT : ExitStatus.DONE;
        }
    }

    private List<Path> checkedInputs() {
        if ((log == null ? 0 : 1) + (data == null ? 0 : 1) + (captures.isEmpty() ? 0 : 1) != 1) {
            throw new IllegalArgumentException("give one of LOG, --capture and --data (see weir lifetimes --help)");
        }
        if ((log == null && columns().anyGiven())
                || (captures.isEmpty() && (decoding.filter != null || decoding.decapsulates()))
                || (data == null && !range.range().equals(TimeRange.ALL))) {
            throw new IllegalArgumentException(
                    "columns go with a LOG, --filter and --decap with --capture, and a range with --data");
        }
        if (interval != null && interval.toMillis() < 1) {
            throw new IllegalArgumentException("--interval must be at least 1ms");
        }
        return log != null ? List.of(log) : data != null ? List.of(data) : captures;
    }

    private Columns columns() {
        return new Columns(timeColumn, idColumns, group, directed, eventColumn, startColumn, endColumn);
    }

    private Polled read() throws IOException {
        if (log != null) {
            return new SightingLog(columns(), new LogTimeParser(dateOrder, timeUnit), interval, misses, this::watched)
                    .read(log);
        }
        Census census = watched(Census.ofIntervals(misses == null ? 1 : misses));
        if (data != null) {
            return TrafficHosts.inStore(DataFolder.open(data), range.range(), interval, census);
        } else if (interval == null) {
            throw new IllegalArgumentException(
                    "--capture needs --interval: longer than the silences of a host that is still there");
        }
        return TrafficHosts.inCaptures(decoding.reader(), captures, interval, census);
    }

    private Census watched(Census census) {
        longest.clear();
        return census.onStay(stay -> {
            if (longest.size() < LONGEST_SHOWN || BY_LENGTH.compare(stay, longest.element()) > 0) {
                longest.add(stay);
                if (longest.size() > LONGEST_SHOWN) {
                    longest.remove();
                }
            }
        });
    }
}
