package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Reload;
import dev.weir.cli.io.Termination;
import dev.weir.cli.options.CollectorOptions;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.cli.options.ExportOptions;
import dev.weir.cli.options.FromExportsOption;
import dev.weir.cli.options.InterfaceOptions;
import dev.weir.cli.options.MeterOptions;
import dev.weir.cli.options.ShardOption;
import dev.weir.internal.addresses.AddressBook;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.alerts.AlertSettings;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.ingest.ReplaySource;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.log.Log;
import dev.weir.internal.peer.node.Node;
import dev.weir.internal.service.Service;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Rollups;
import dev.weir.internal.text.Units;
import dev.weir.internal.web.Access;
import dev.weir.internal.web.NodeFleet;
import dev.weir.internal.web.ServiceBackend;
import dev.weir.internal.web.WebServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import picocli.CommandLine.TypeConversionException;

/** Runs {@code weir serve}. */
@Command(
        description = "Watch an interface or collect routers' flows until stopped: store the flows, show them on a"
                + " page, raise alerts, and export them if asked.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir serve --replay examples/sample.pcap --data /tmp/weir",
            "  weir serve --check --config /etc/weir/weir.conf",
            "  weir serve --receive udp://0.0.0.0:2055 --data /var/lib/weir",
            "  weir serve --interface eth0 --data /var/lib/weir --export udp://192.0.2.1:4739",
            "  weir serve --interface eth0 --data /var/lib/weir --node 0.0.0.0:8471 --key KEY --members FILE"
        })
public final class ServeCommand implements Callable<Integer> {
    enum CheckFormat {
        TEXT,
        JSON
    }

    static final class RollupAge implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            return text.strip().equalsIgnoreCase("off") ? Duration.ZERO : new Units.TimeOrNone().convert(text);
        }
    }

    static final String COLLECTING = "--receive or --from-exports";

    private static final Duration LIVE_RETENTION = Duration.ofDays(7);
    private static final Duration LIVE_ROLLUPS = Duration.ofDays(400);
    private static final Set<String> RELOADED =
            Set.of("--token-file", "--host-name", "--retain", "--retain-size", "--retain-rollups");

    @Option(names = "--data", paramLabel = "DIR", description = "The folder for the store. Required.")
    @Nullable
    Path data;

    @Mixin
    InterfaceOptions interfaces = new InterfaceOptions();

    @Mixin
    ReceiveOptions receiving = new ReceiveOptions();

    @Mixin
    CollectorOptions collector = new CollectorOptions();

    @Option(
            names = "--replay",
            paramLabel = "CAPTURE",
            arity = "1..*",
            description = "Read captures or IPFIX files in place of an interface, and keep serving when they end.")
    List<Path> replay = new ArrayList<>();

    @Option(
            names = "--speed",
            paramLabel = "FACTOR|max",
            converter = Speed.class,
            description = "How fast to replay. Default: 1, the capture's own pace.")
    double speed = 1;

    @Mixin
    FromExportsOption fromExports = new FromExportsOption();

    @Mixin
    WebOptions page = new WebOptions();

    @Option(
            names = "--window",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The length of a stored window, from 1s to 1d. Default: 60s.")
    Duration window = Duration.ofSeconds(60);

    @Option(
            names = "--retain",
            paramLabel = "DURATION",
            converter = Units.TimeOrNone.class,
            description = "Delete windows older than this, or 'none'. Default: 7d, or none in a replay.")
    @Nullable
    Duration maxAge;

    @Option(
            names = "--retain-size",
            paramLabel = "SIZE",
            converter = Units.SizeOrNone.class,
            description = "Delete the oldest windows past this size, or 'none'. Default: 10G.")
    long maxBytes = 10L << 30;

    @Option(
            names = "--retain-rollups",
            paramLabel = "DURATION",
            converter = RollupAge.class,
            description = "Keep totals and a sample of the flows of deleted windows for this long, or 'none' for no"
                    + " limit. 'off' makes none, and deletes any. They get up to a fifth of --retain-size. Default:"
                    + " 400d, or none in a replay; with a --retain under 1h, none are made.")
    @Nullable
    Duration rollupAge;

    @Mixin
    AlertOptions alerts = new AlertOptions();

    @Mixin
    DecodeOptions decoding = new DecodeOptions();

    @Mixin
    ShardOption sharding = new ShardOption();

    @Mixin
    MeterOptions meter = new MeterOptions();

    @Mixin
    ExportOptions export = new ExportOptions();

    @Mixin
    NodeOptions fleet = new NodeOptions();

    @Mixin
    KafkaOptions kafka = new KafkaOptions();

    @Option(names = "--probe", paramLabel = "NAME", description = "With --kafka: publish each window under this name.")
    @Nullable
    String probe;

    @Option(names = "--kafka-flows", description = "Publish the flow records too, as JSON.")
    boolean publishesFlows;

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "Take options from 'name = value' lines. The command line wins. SIGHUP reads it again.")
    @Nullable
    Path config;

    @Option(
            names = "--check",
            description = "Test the settings, privileges, ports and folder, say what to mend, and exit. It changes"
                    + " nothing, and can run beside the service.")
    boolean checks;

    @Option(names = "--format", paramLabel = "text|json", description = "Of the result of --check. Default: text.")
    @Nullable
    CheckFormat format;

    @Spec
    CommandSpec spec;

    private final Console console;

    public ServeCommand(Console console) {
        this.console = console;
    }

    static final class Speed implements ITypeConverter<Double> {
        @Override
        public Double convert(String text) {
            if (text.equalsIgnoreCase("max")) {
                return ReplaySource.MAX_SPEED;
            }
            if (!text.matches("\\d{1,6}(\\.\\d{1,6})?x?") || !text.matches(".*[1-9].*")) {
                throw new TypeConversionException("'" + text + "' is not 'max', or a factor above 0 such as 10");
            }
            return Double.valueOf(text.replace("x", ""));
        }
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (checks) {
            return StartCheck.run(spec, config, format == CheckFormat.JSON, console);
        } else if (format != null) {
            throw new IllegalArgumentException("--format is for the result of --check");
        }
        Reload reload = new Reload(console);
        try (Termination termination = Termination.watch(reload)) {
            ConfiguredOptions options = ConfiguredOptions.read(spec, config, console);
            if (options.isVerbose()) {
                Log.start(console.err());
            }
            try (ServiceStart start = new ServiceStart(options.command())) {
                start.takeAll(console);
                options.command().serve(start, termination, reload, spec);
            }
            return ExitStatus.DONE;
        }
    }

    /** Reads the config file again. An option that this puts to use belongs in {@link #RELOADED}. */
    private Runnable reload(
            Reload reload, CommandSpec typed, Access access, Service service, Addresses addresses, String pageUrl)
            throws IOException {
        if (config != null && !Files.isRegularFile(config)) {
            // A pipe would now be empty, and so bring back the defaults.
            throw new IOException(config + ": is not a file that can be read again");
        }
        ConfiguredOptions options = ConfiguredOptions.read(typed, config, console);
        ServeCommand next = options.command();
        next.requireOneInput();
        next.requireWholeWindow();
        next.folder();
        Runnable newAccess = next.page.reload(access, page.listen);
        AlertSettings alerting = next.alerts.settings(addresses).orPage(pageUrl);
        List<String> changed = options.differences(new ConfiguredOptions(spec), RELOADED);
        changed.removeAll(AlertOptions.NAMES);
        next.fleet.check(next.spec.commandLine().getParseResult());
        next.fleet.settings();
        if (!next.fleet.locating.neighbours.equals(fleet.locating.neighbours) && !changed.contains("--peer")) {
            changed.add("--peer");
        }
        Runnable others = reload.needRestart(changed);
        return () -> {
            newAccess.run();
            service.retain(next.age(isLive()), next.maxBytes, next.rollups(isLive()));
            service.alerts().configure(alerting);
            others.run();
        };
    }

    /** Runs the service that a start has made, until it is stopped. */
    private void serve(ServiceStart start, Termination termination, Reload reload, CommandSpec typed)
            throws IOException, InterruptedException {
        Service service = Objects.requireNonNull(start.service);
        DataFolder store = Objects.requireNonNull(start.folder);
        WebServer web = Objects.requireNonNull(start.web);
        Access access = Objects.requireNonNull(start.access);
        Addresses addresses = Objects.requireNonNull(start.addresses);
        ServiceNode node = start.node;
        if (node != null) {
            node.addTo(reload);
        }
        Runnable ready = () -> {
            Node started = node == null ? null : node.start(store, service);
            NodeFleet peers = started == null ? null : new NodeFleet(started);
            web.serve(new ServiceBackend(service, peers, start.certificate), access);
            console.note(work(start.source, start.flows) + " into " + data + "; the page is at " + web.url());
        };
        service.alerts().configure(Objects.requireNonNull(start.alerting).orPage(web.outsideUrl()));
        reload.add(() -> reload(reload, typed, access, service, addresses, web.outsideUrl()));
        reload.addFixed("--kafka-config", kafka.properties);
        reload.addFixed("--anonymize", meter.details.addresses.keyFile);
        AddressBook book = addresses.book();
        if (book != null) {
            reload.add(book::prepareReload);
        }
        reload.enable(service::setConfigFault);
        service.run(ready, () -> termination.isRequested() || (node != null && node.hasFailed()));
    }

    private static String work(@Nullable Source source, @Nullable FlowSource flows) {
        String metering = source == null ? "" : "metering " + source.name();
        String collecting = flows == null ? "" : "collecting from " + flows.name();
        return metering + (source != null && flows != null ? " and " : "") + collecting;
    }

    void requireOneInput() {
        if ((interfaces.names.isEmpty() && receiving.addresses.isEmpty()) == replay.isEmpty()) {
            throw new IllegalArgumentException(
                    receiving.addresses.isEmpty()
                            ? "give either --interface or --replay, or --receive (see weir serve --help)"
                            : "give either --receive or --replay (see weir serve --help)");
        }
    }

    void requireWholeWindow() {
        if (window.toNanosPart() != 0 || window.toSeconds() < 1 || window.toSeconds() > 86_400) {
            throw new IllegalArgumentException("--window must be whole seconds, from 1s to 1d");
        }
    }

    Path folder() {
        if (data == null) {
            throw new IllegalArgumentException("give --data DIR, the folder for the store");
        }
        return data;
    }

    boolean isLive() {
        return replay.isEmpty();
    }

    /** Whoever keeps flows for less than an hour does not expect a sample of them to stay for a year. */
    Rollups.Limit rollups(boolean live) {
        if (rollupAge == null) {
            Duration flows = age(live);
            return new Rollups.Limit(flows == null || flows.toHours() > 0, live ? LIVE_ROLLUPS : null);
        }
        return new Rollups.Limit(!rollupAge.isZero(), rollupAge.equals(Units.NONE) ? null : rollupAge);
    }

    @Nullable
    Duration age(boolean live) {
        if (maxAge == null) {
            return live ? LIVE_RETENTION : null;
        }
        return maxAge.equals(Units.NONE) ? null : maxAge;
    }
}
