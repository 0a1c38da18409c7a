package dev.weir.cli.query;

import dev.weir.Detail;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.OutputOption;
import dev.weir.cli.options.RangeOptions;
import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.query.Answers;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.filter.BadFilter;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WithRollups;
import dev.weir.internal.text.ExportLoss;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs {@code weir query}. */
@Command(
        description = "Ask a data folder or a whole fleet who sent what, also while the services run.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%n--where takes tcpdump's words (host, src net, dst port, portrange, tcp, ip6, flags S), and any field"
                    + " with = != < <= > >=, with ~ for a pattern, or with in [A B]. Join them with not, and, or,"
                    + " which bind in that order, and with brackets. k, M and G are powers of 1,000.",
            "%nFilters must all match; within one, commas give alternatives. A range takes in whole windows.",
            "%nA text matches exactly, or by its end as in '*.example.org'. Each direction of a conversation counts by"
                    + " itself, with its sender as the source; --sender client keeps only what the opener sent.",
            "%nA fleet takes every question but --sql, --alerts and --open-flow. The exit status is 3 if a probe did"
                    + " not answer.",
            "%nExamples:",
            "  weir query --data /var/lib/weir --last 1h --by src_ip --top 10",
            "  weir query --data /var/lib/weir --where 'not host 10.0.0.9' --by src_ip/24",
            "  weir query --data /var/lib/weir --where 'tcp port https' --by time/5m",
            "  weir query --data /var/lib/weir --where 'bytes > 10M' --list --sort time",
            "  weir query --data /var/lib/weir --ip 10.0.0.0/8 --port 53,853 --format json",
            "  weir query --data /var/lib/weir --tcp-state unanswered --by src_ip",
            "  weir query --data /var/lib/weir --name '*.example.org' --by server_name",
            "  weir query --data /var/lib/weir --exporter 192.0.2.1 --by interface_name",
            "  weir query --key fleet.key --peer probe1:8471 --last 1h --by probe,dst_port",
            "  weir query --data /var/lib/weir --sql 'SELECT count(DISTINCT dst_ip) FROM flows'"
        })
public final class QueryCommand implements Callable<Integer> {
    enum Format {
        TEXT,
        CSV,
        JSON
    }

    static final class ByNames implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return GroupBy.names().iterator();
        }
    }

    static final class Orders implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return List.of("bytes", "packets", "flows", "duration", "time", "latest")
                    .iterator();
        }
    }

    private static final int TEXT_ROWS = 50;

    @Option(names = "--data", paramLabel = "DIR", description = "The folder of a weir serve.")
    @Nullable
    Path data;

    @Mixin
    FleetOptions fleet = new FleetOptions();

    @Mixin
    RangeOptions range = new RangeOptions();

    @Option(
            names = "--where",
            paramLabel = "FILTER",
            description = "Only flows that match, as in 'src net 10.0.0.0/8 and not port 53'; see below.")
    List<String> where = new ArrayList<>();

    @Mixin
    FilterOptions filters = new FilterOptions();

    @Option(
            names = "--by",
            paramLabel = "FIELDS",
            completionCandidates = ByNames.class,
            description = "Sum by fields of a flow, such as src_ip,dst_port or server_name. 'port' is the lower of"
                    + " the two ports, and 'flow' is both addresses, both ports and the protocol. src_ip/24 sums"
                    + " by prefix (/64 for IPv6, or say src_ip/24/48), time/5m by time, and probe by the members"
                    + " of a fleet.")
    List<String> by = new ArrayList<>();

    @Option(names = "--list", description = "List single flows.")
    boolean list;

    @Option(
            names = "--fields",
            paramLabel = "NAME,...",
            description = "The fields of --list. Default: those of weir flows, with the details that are stored,"
                    + " and in a fleet probe.")
    @Nullable
    String fields;

    @Option(
            names = "--top",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "Only the N largest rows, or without --by the N largest flows. With time/STEP: the N"
                    + " largest keys of the whole range, at every step. Default: all, or 50 as text unless by"
                    + " time.")
    @Nullable
    Long top;

    @Option(
            names = "--sort",
            paramLabel = "ORDER",
            completionCandidates = Orders.class,
            description = "bytes (default), packets or flows. With --list: bytes, packets, duration, time or latest.")
    String order = "bytes";

    @Option(
            names = "--sql",
            paramLabel = "SQL",
            description = "Run DuckDB SQL on the view 'flows', which has the range and filters, or on 'directions',"
                    + " which has a row for each direction of a conversation.")
    @Nullable
    String sql;

    @Option(
            names = "--open-flow",
            paramLabel = "KEY",
            description = "Read SRC_IP,DST_IP,PROTOCOL,SRC_PORT,DST_PORT from the running service's flow table.")
    @Nullable
    String openFlow;

    @Option(names = "--alerts", description = "List the alerts of the range.")
    boolean alerts;

    @Option(
            names = "--format",
            paramLabel = "text|csv|json",
            description = "Default: by the extension of FILE, else text.")
    @Nullable
    Format format;

    @Mixin
    OutputOption output = new OutputOption();

    private final Console console;

    /** The fields that are stored only on request, as far as the question needs them. */
    private final Set<Detail> named = new HashSet<>();

    public QueryCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        if (list && (!by.isEmpty() || sql != null || openFlow != null)) {
            throw new IllegalArgumentException("give one of --list, --by, --sql and --open-flow");
        }
        boolean grouped = !by.isEmpty() || top != null || list;
        if ((grouped ? 1 : 0) + (sql == null ? 0 : 1) + (openFlow == null ? 0 : 1) > 1) {
            throw new IllegalArgumentException("give one of --by or --top, --sql, and --open-flow");
        }
        if (fields != null && !list) {
            throw new IllegalArgumentException("--fields needs --list");
        }
        if (openFlow != null && !where.isEmpty()) {
            throw new IllegalArgumentException("--open-flow takes no --where");
        }
        if (top != null && top < 1) {
            throw new IllegalArgumentException("--top must be at least 1");
        }
        FlowFilter filter = filters.filter();
        for (String expression : where) {
            try {
                filter = filter.where(expression);
            } catch (BadFilter e) {
                console.note("--where: " + e.getMessage());
                e.picture().forEach(line -> console.err().println("  " + line));
                return ExitStatus.FAILURE;
            }
        }
        if (alerts && (grouped || sql != null || openFlow != null || !filter.takesAll())) {
            throw new IllegalArgumentException("--alerts takes only a range, and no filter or other question");
        }
        return fleet.given() ? askFleet(filter) : askFolder(filter);
    }

    private int askFleet(FlowFilter filter) throws IOException {
        if (data != null) {
            throw new IllegalArgumentException("give --data, or --key and --peer, not both");
        }
        if (sql != null || openFlow != null || alerts) {
            throw new IllegalArgumentException((sql != null ? "--sql" : alerts ? "--alerts" : "--open-flow")
                    + " needs --data; a fleet takes filters, --by and --list");
        }
        Format chosen = output.format(format, Format.values());
        try (FleetConnection connection = new FleetConnection(fleet, console);
                Output out = output.open(console, List.of(Objects.requireNonNull(fleet.key)))) {
            int status = warn(answer(connection.answers(), filter, chosen, out));
            out.commit();
            return status;
        }
    }

    private int askFolder(FlowFilter filter) throws IOException {
        if (data == null) {
            throw new IllegalArgumentException("give --data DIR, or --key and --peer to ask a fleet");
        }
        DataFolder folder = DataFolder.open(data);
        Format chosen = output.format(format, Format.values());
        try (Output out = output.open(console, List.of());
                Database database = Database.forCommand()) {
            if (!by.isEmpty() || top != null || list || sql != null || !filter.takesAll()) {
                database.startAhead();
            }
            WindowSource windows = new WithRollups(new Catalog(folder, InstantSource.system()), folder);
            int status;
            if (alerts) {
                status = AlertListing.print(AlertList.read(folder, windows, range.range()), chosen, out, console);
            } else if (openFlow != null) {
                status = OpenFlowLookup.print(folder, openFlow, chosen, out, console);
            } else {
                Coverage coverage = answer(new Queries(windows, () -> database), filter, chosen, out);
                status = warn(coverage);
                if (coverage.records() > 0 && !named.isEmpty()) {
                    MissingDetails.hints(named, windows, range.range()).forEach(console::warn);
                }
            }
            out.commit();
            return status;
        }
    }

    private Coverage answer(Answers queries, FlowFilter filter, Format chosen, Output out) throws IOException {
        if (!filter.takesAll()) {
            named.addAll(filter.neededDetails());
        }
        if (list) {
            Listing listing = new Listing(
                    fields == null ? List.of() : Listing.parseFields(fields),
                    Listing.Order.parse(order),
                    limit(chosen, TEXT_ROWS));
            if (fields != null) {
                named.addAll(listing.details());
            }
            return new ListResult(queries, range.range(), filter, listing).print(chosen, out);
        }
        Measure measure = Measure.parse(order);
        if (sql != null && queries instanceof Queries local) {
            SqlResult result = new SqlResult(chosen, out);
            Coverage coverage = local.custom(range.range(), filter, sql, result);
            result.end();
            return coverage;
        }
        if (by.isEmpty() && top == null) {
            Queries.Total total = queries.total(range.range(), filter);
            QueryResult.print(total, chosen, out);
            return total.coverage();
        }
        GroupBy key = by.isEmpty() ? GroupBy.of(Tops.FLOW) : GroupBy.parse(String.join(",", by));
        named.addAll(key.details());
        long limit = limit(chosen, key.hasTime() ? Long.MAX_VALUE : TEXT_ROWS);
        QueryResult result = QueryResult.of(key, measure, chosen, out);
        Coverage coverage = queries.groups(range.range(), filter, key, measure, limit, result);
        result.end(coverage);
        return coverage;
    }

    private long limit(Format chosen, long usualInText) {
        if (chosen == Format.TEXT && top != null && top > SqlResult.MOST_TEXT_ROWS) {
            throw new IllegalArgumentException(
                    "text has at most " + SqlResult.MOST_TEXT_ROWS + " rows; use --format csv");
        }
        return top != null ? top : chosen == Format.TEXT ? usualInText : Long.MAX_VALUE;
    }

    private int warn(Coverage coverage) {
        Coverage.Collected collected = coverage.collected();
        ExportLoss loss = collected == null ? null : collected.loss();
        if (loss != null) {
            console.warn("exports were lost in this range: " + loss.text() + "; the result leaves that out");
        }
        Coverage.Rollups rollups = coverage.rollups();
        if (rollups != null && rollups.keptRecords() < rollups.records() && (sql != null || list)) {
            console.warn(rollups.text()
                    + (list
                            ? " The list lacks the others."
                            : " Sum the estimated_ columns, as all else lacks the others."));
        }
        if (coverage.fleet() != null) {
            FleetHeading.cautions(coverage.fleet()).forEach(console::warn);
        }
        coverage.warnings().forEach(warning -> console.warn(warning + "; the result leaves that out"));
        return coverage.warnings().isEmpty() ? ExitStatus.DONE : ExitStatus.DAMAGED_INPUT;
    }
}
