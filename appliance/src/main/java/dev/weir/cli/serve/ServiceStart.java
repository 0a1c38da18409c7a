package dev.weir.cli.serve;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Captures;
import dev.weir.cli.io.Console;
import dev.weir.cli.options.ExportOptions;
import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.JavaModules;
import dev.weir.internal.addresses.AddressBook;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.AnonymizingKey;
import dev.weir.internal.alerts.AlertSettings;
import dev.weir.internal.ingest.ExportInput;
import dev.weir.internal.ingest.ExportReplay;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.ingest.ReplaySource;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.kafka.Cluster;
import dev.weir.internal.kafka.WindowPublisher;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.service.Service;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.FolderKey;
import dev.weir.internal.text.Units;
import dev.weir.internal.web.Access;
import dev.weir.internal.web.PageCertificate;
import dev.weir.internal.web.WebServer;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ParseResult;

/**
 * The steps from the options of {@code weir serve} to a service that is ready to run, and what they have made so far. A
 * start takes them all and ends at the first failure. {@link StartCheck} walks the same list.
 */
final class ServiceStart implements Closeable {
    /** What a step does to the world outside the process. */
    enum Effect {
        /** A check takes it too, also after an earlier step has failed. So it must do without what that one makes. */
        READS,
        /** It writes, listens, captures or sends. A check leaves it out, or tries something harmless in its place. */
        ACTS
    }

    /** In the order in which they are taken. */
    enum Step {
        ONE_INPUT("settings", Effect.READS),
        WINDOW("settings", Effect.READS),
        DATA_OPTION("settings", Effect.READS),
        JAVA("java", Effect.READS),
        FITTING_OPTIONS("settings", Effect.READS),
        EXPORT_LOOPS("settings", Effect.READS),
        /** Before anything heavy loads, so that nothing sent after the start is lost. */
        FLOW_SOURCE("receive", Effect.ACTS),
        TOKEN("token", Effect.READS),
        CERTIFICATE("certificate", Effect.READS),
        KAFKA("kafka", Effect.READS),
        NODE_OPTIONS("settings", Effect.READS),
        NODE_SETTINGS("settings", Effect.READS),
        FLEET_KEY("key", Effect.READS),
        MEMBERS("members", Effect.READS),
        ADDRESSES("addresses", Effect.READS),
        ALERTS("settings", Effect.READS),
        METER("settings", Effect.READS),
        EXPORTERS("settings", Effect.ACTS),
        PACKET_SOURCE("capture", Effect.ACTS),
        FOLDER("folder", Effect.ACTS),
        PAGE("page", Effect.ACTS),
        SERVICE("service", Effect.ACTS),
        NODE_FOLDER("node", Effect.READS),
        NODE("node", Effect.ACTS);

        /** What a check lists it under. */
        final String subject;

        final Effect effect;

        Step(String subject, Effect effect) {
            this.subject = subject;
            this.effect = effect;
        }
    }

    // Each is null until its step has been taken, and stays so if the options do not ask for it.
    @Nullable
    FlowSource flows;

    @Nullable
    Access access;

    @Nullable
    PageCertificate certificate;

    @Nullable
    NodeSettings nodeSettings;

    @Nullable
    Addresses addresses;

    @Nullable
    AlertSettings alerting;

    FlowMeter.@Nullable Builder meter;

    @Nullable
    Source source;

    @Nullable
    DataFolder folder;

    @Nullable
    WebServer web;

    @Nullable
    Service service;

    @Nullable
    ServiceNode node;

    private @Nullable Captures captures;
    private @Nullable Cluster cluster;
    private @Nullable FleetKey fleetKey;
    private ExportOptions.@Nullable Exporters exporters;
    private @Nullable Closeable lock;
    private AddressBook.@Nullable Watch watch;
    private @Nullable WindowPublisher publisher;

    private final ServeCommand options;
    private final ParseResult given;

    ServiceStart(ServeCommand options) {
        this.options = options;
        given = options.spec.commandLine().getParseResult();
    }

    void takeAll(Console console) throws IOException {
        for (Step step : Step.values()) {
            take(step, console);
        }
    }

    void take(Step step, Console console) throws IOException {
        switch (step) {
            case ONE_INPUT -> options.requireOneInput();
            case WINDOW -> options.requireWholeWindow();
            case DATA_OPTION -> options.folder();
            case JAVA -> JavaModules.requireCompiler();
            case FITTING_OPTIONS -> requireFittingOptions();
            case EXPORT_LOOPS -> options.receiving.refuseLoops(options.export.collectors);
            case FLOW_SOURCE -> flows = flowSource(console);
            case TOKEN -> access = options.page.access();
            case CERTIFICATE -> certificate = options.page.certificate(console);
            case KAFKA -> cluster = cluster();
            case NODE_OPTIONS -> options.fleet.check(given);
            case NODE_SETTINGS -> nodeSettings = options.fleet.settings();
            case FLEET_KEY -> fleetKey = options.fleet.readKey(console);
            case MEMBERS -> readMembers();
            case ADDRESSES -> addresses = options.meter.details.addresses.open();
            case ALERTS ->
                alerting = options.alerts.settings(Objects.requireNonNullElse(addresses, Addresses.AS_THEY_ARE));
            case METER -> meter = options.meter.builder(Units.NONE, console);
            case EXPORTERS -> exporters = options.export.open(isPaced(), options.meter.tableBytes());
            case PACKET_SOURCE -> source = packetSource(console);
            case FOLDER -> lockFolder();
            case PAGE -> web = new WebServer(options.page.listen, certificate);
            case SERVICE -> makeService(console);
            case NODE_FOLDER -> checkNodeFolder();
            case NODE -> node = node(console);
        }
    }

    /** Refuses the options that a live input would ignore. */
    private void requireFittingOptions() {
        if (!options.isLive()) {
            return;
        }
        if (options.fromExports.given) {
            throw new IllegalArgumentException("--from-exports needs --replay; to collect live, give --receive alone");
        }
        if (options.receiving.addresses.isEmpty()) {
            options.collector.refuseWithout(ServeCommand.COLLECTING);
        } else if (options.interfaces.names.isEmpty()) {
            ReceiveOptions.refuseMetering(given);
        }
    }

    private @Nullable FlowSource flowSource(Console console) throws IOException {
        if (options.isLive()) {
            ReceiveOptions receiving = options.receiving;
            return receiving.addresses.isEmpty()
                    ? null
                    : receiving.open(receiving.addresses, options.collector, options.folder(), console);
        }
        Captures files = new Captures(options.replay);
        captures = files;
        if (options.fromExports.given || ExportInput.showsIpfixSoon(files)) {
            ExportInput input =
                    options.fromExports.input(files, options.decoding, options.sharding.shard, options.meter);
            return new ExportReplay(input, options.collector.builder(), options.speed, console::note);
        }
        options.collector.refuseWithout(ServeCommand.COLLECTING);
        return null;
    }

    private @Nullable Cluster cluster() throws IOException {
        KafkaOptions kafka = options.kafka;
        if (kafka.bootstrap == null && options.probe == null && !options.publishesFlows && kafka.properties == null) {
            return null;
        }
        if (options.probe == null) {
            throw new IllegalArgumentException("publishing needs --kafka BOOTSTRAP and --probe NAME");
        }
        Cluster.checkName("--probe", options.probe);
        return kafka.cluster();
    }

    private void readMembers() throws IOException {
        if (nodeSettings != null) {
            nodeSettings.readMembers();
        }
    }

    private boolean isPaced() {
        return options.isLive() || options.speed != ReplaySource.MAX_SPEED;
    }

    private List<FlowExporter> exporters() {
        return exporters == null ? List.of() : exporters.list();
    }

    private @Nullable Source packetSource(Console console) throws IOException {
        if (options.interfaces.names.isEmpty() && flows != null) {
            return null;
        }
        CaptureReader reader = options.decoding.reader(options.meter.details).withShard(options.sharding.shard);
        return captures == null
                ? options.interfaces.open(reader, options.meter, exporters(), console)
                : new ReplaySource(reader, captures, options.speed, console::note);
    }

    private void lockFolder() throws IOException {
        folder = DataFolder.create(options.folder());
        lock = folder.lock();
    }

    private void makeService(Console console) throws IOException {
        DataFolder data = Objects.requireNonNull(folder);
        Addresses forms = Objects.requireNonNull(addresses);
        AnonymizingKey key = forms.key();
        FolderKey.claim(data, key == null ? null : key.fingerprint());
        // Kafka has seen nothing of an open window, whereas an exporter would send its records twice.
        if (source != null && cluster != null && exporters().isEmpty()) {
            Service.redoCutWindow(data, source);
        }
        Service.Settings settings = new Service.Settings(
                Objects.requireNonNull(meter),
                (int) options.window.toSeconds(),
                exporters(),
                options.age(options.isLive()),
                options.maxBytes,
                forms,
                options.meter.seed == null ? System.nanoTime() : options.meter.seed,
                options.rollups(options.isLive()));
        Service made = new Service(data, source, flows, settings, console::note);
        service = made;
        AddressBook book = forms.book();
        watch = book == null ? null : book.watch(made::setLookupFault);
        if (cluster != null && options.probe != null) {
            publisher = new WindowPublisher(cluster, options.probe, options.publishesFlows, data, made);
        }
    }

    private void checkNodeFolder() throws IOException {
        if (nodeSettings != null) {
            ServiceNode.checkFolder(nodeSettings, folder);
        }
    }

    /** It only tries the port, as the node starts once the service meters. */
    private @Nullable ServiceNode node(Console console) throws IOException {
        if (nodeSettings == null || fleetKey == null) {
            return null;
        }
        ServiceNode.tryPort(nodeSettings).close();
        return new ServiceNode(nodeSettings, Objects.requireNonNull(options.fleet.key), fleetKey, console);
    }

    /** Closes what was opened, the last first. */
    @Override
    @SuppressWarnings("try") // They are only closed.
    public void close() throws IOException {
        try (FlowSource openFlows = flows;
                Closeable openExporters = exporters;
                Source openSource = source;
                Closeable heldLock = lock;
                WebServer openWeb = web;
                Service openService = service;
                AddressBook.Watch openWatch = watch;
                WindowPublisher openPublisher = publisher;
                ServiceNode openNode = node) {
            // Each is closed even if another fails.
        }
    }
}
