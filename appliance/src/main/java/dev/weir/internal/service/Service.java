package dev.weir.internal.service;

import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.alerts.Alerts;
import dev.weir.internal.alerts.Alerts.Input;
import dev.weir.internal.detect.Detectors;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.ingest.Reception;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.log.Log;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Archive;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.OpenWindow;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.Rollups;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WithRollups;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The monitoring service. Packets pass through three threads, each of which may be slower than the one before:
 *
 * <pre>
 * source -> {@link Windows}: the meter -> {@link Recorder}: Chronicle Map -> {@link Archiver}: Parquet and a summary
 * flow source -> {@link CollectedWindows} -^
 * </pre>
 */
public final class Service implements AutoCloseable {
    /** How to meter and what to keep. A null age keeps windows of any age. The seed is for sampling records. */
    public record Settings(
            FlowMeter.Builder meter,
            int windowSeconds,
            List<FlowExporter> exporters,
            @Nullable Duration maxAge,
            long maxBytes,
            Addresses addresses,
            long seed,
            Rollups.Limit rollups) {}

    private static final Duration RECOVERY_PATIENCE = Duration.ofSeconds(5);

    private static final long BEHIND_NANOS = 50_000_000;
    private static final Status.Meter NO_METER = new Status.Meter(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, "none");

    private final DataFolder data;
    private final @Nullable Source source;
    private final @Nullable FlowSource flowSource;
    private final Settings settings;
    private final Consumer<String> log;
    private final Faults faults;
    private final Catalog catalog;
    private final Retention retention;
    private final Archive archive;
    private final Archiver archiver;
    private final Recorder recorder;
    private final JoiningThread joining;
    private final Indexing indexing;
    private final RollupThread rollingUp;
    private final Exports exports;
    private final Alerts alerts;
    private final @Nullable Windows windows;
    private final @Nullable CollectedWindows collected;
    private final Database database;
    private final Queries queries;
    private final List<Supplier<Status.Export>> publishers = new CopyOnWriteArrayList<>();
    private volatile Set<Totals.ReplayMark> replayed = Set.of();
    private volatile Source.State state;
    private volatile @Nullable Supplier<NodeStatus> node;

    /** With a source of packets, one of collected flows, or both. The caller holds the folder's lock. */
    public Service(
            DataFolder data,
            @Nullable Source source,
            @Nullable FlowSource flowSource,
            Settings settings,
            Consumer<String> log)
            throws IOException {
        this(data, source, flowSource, settings, log, System::nanoTime, InstantSource.system());
    }

    /** The ticker counts nanoseconds, and paces the work. The clock says only how old a window is. */
    Service(
            DataFolder data,
            @Nullable Source source,
            @Nullable FlowSource flowSource,
            Settings settings,
            Consumer<String> log,
            LongSupplier ticker,
            InstantSource clock)
            throws IOException {
        this.data = data;
        this.source = source;
        this.flowSource = flowSource;
        this.settings = settings;
        this.log = log;
        state = source != null
                ? source.state()
                : Objects.requireNonNull(flowSource).state();
        faults = new Faults(log);
        catalog = new Catalog(data, clock);
        WithRollups all = new WithRollups(catalog, data);
        long firstNumber = Math.max(catalog.nextNumber(), all.nextNumber());
        retention = new Retention(data, settings.maxAge, settings.maxBytes, clock);
        // Before the archiver starts, as a window that it recovers can make others due.
        retention.limitRollups(settings.rollups);
        rollingUp = new RollupThread(data, catalog, retention, faults, settings.seed);
        archive = new Archive(data, catalog, retention, settings.addresses.newLookup());
        database = Database.forPage(data.scratch());
        queries = new Queries(all, () -> database);
        archiver = new Archiver(data, archive, faults, log, ticker);
        boolean canWait = (source == null || source.canWait()) && (flowSource == null || flowSource.canWait());
        recorder = new Recorder(data, archiver, faults, canWait, firstNumber, ticker);
        joining = new JoiningThread(data, catalog, retention, archiver::released, () -> !canWait && isBehind(), log);
        // A replay at full speed needs all the cores, so its filters are made after it.
        indexing = new Indexing(
                data,
                () -> retention.bytes() + (archiver.released() << 40),
                () -> canWait ? state == Source.State.REPLAYING : isBehind(),
                log);
        indexing.limit(settings.maxBytes);
        exports = new Exports(settings, faults);
        alerts = new Alerts(
                data,
                all,
                state != Source.State.REPLAYING ? Input.LIVE : canWait ? Input.FULL_SPEED : Input.REPLAY,
                clock,
                log,
                (name, fault) -> faults.set(Faults.Part.ALERTS, name, fault));
        retainAlerts(settings.maxAge, settings.rollups.maxAge());
        windows = source == null
                ? null
                : new Windows(
                        settings,
                        source.canWait(),
                        recorder,
                        exports,
                        Detectors.ofPackets(alerts.metered()),
                        faults,
                        log,
                        ticker);
        collected = flowSource == null
                ? null
                : new CollectedWindows(
                        settings,
                        flowSource.canWait(),
                        recorder,
                        exports,
                        Detectors.ofFlows(alerts.collected()),
                        ticker);
        archiver.holdAtMost(meterStatus().maxFlows() + (collected == null ? 0 : CollectedStore.MOST_IN_MEMORY));
    }

    /**
     * Drops a window that a kill cut short, if the source can give it again. It then comes out whole, where recovering
     * it could lose its last packets and would count its open flows twice. Call it before making a service.
     */
    public static void redoCutWindow(DataFolder data, Source source) throws IOException {
        for (WindowId id : data.openWindows()) {
            Totals totals = OpenWindow.storedTotals(data, id);
            Totals.ReplayMark mark = totals.replayed();
            boolean isCut = totals.ending() == Totals.Ending.OPEN && totals.collected() == null;
            if (isCut && mark != null && source.canRepeat(mark)) {
                // Moved first, so that a kill in here cannot leave half of it.
                Path away = data.scratch();
                WholeFiles.deleteFolder(away);
                WholeFiles.deleteFolder(Files.move(data.openFolder(id), away));
            }
        }
    }

    /** A thread without which the service must not go on. The next start recovers what it held. */
    static Thread startThread(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        thread.setUncaughtExceptionHandler((dead, e) -> {
            try {
                Log.trace(e);
                System.err.println("weir: " + name + ": " + Log.internalError(e));
            } finally {
                Runtime.getRuntime().halt(2);
            }
        });
        thread.start();
        return thread;
    }

    /**
     * Meters until {@code stop} says so, and then stores all that is left.
     *
     * @param ready run, on another thread, once the folder is in order or has been waited for long enough
     */
    public void run(Runnable ready, BooleanSupplier stop) throws IOException, InterruptedException {
        alerts.start(Service::startThread);
        rollingUp.start();
        Thread announcer = startThread("weir-start", () -> {
            try {
                archiver.awaitRecovery(RECOVERY_PATIENCE);
                ready.run();
                indexing.start();
                joining.start(state != Source.State.REPLAYING && state != Source.State.FINISHED);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
        try {
            // Every summary is read for this, so the page does not wait for it.
            replayed = state == Source.State.REPLAYING ? catalog.replayMarks() : Set.of();
            feed(stop);
        } finally {
            alerts.flush();
            recorder.finish();
            archiver.awaitUntried(0);
            announcer.join();
        }
        rollingUp.await(stop);
        if (!stop.getAsBoolean()) {
            String amount = collected == null ? "" : Text.count(collected.records()) + " flow records";
            if (windows != null) {
                windows.publishFinish();
                amount = Text.count(windows.status().packets()) + " packets";
            }
            alerts.endReplay();
            state = Source.State.FINISHED;
            log.accept("the replay has ended after " + amount + "; still serving");
        }
        while (!stop.getAsBoolean()) {
            exports.tick();
            Thread.sleep(100);
        }
        joining.stop();
        indexing.stop();
        rollingUp.close();
        int unstored = archiver.finish();
        if (unstored > 0) {
            throw new IOException(data.root() + ": " + unstored + " of the windows could not be stored; the next start"
                    + " recovers what reached the disk");
        }
    }

    private void feed(BooleanSupplier stop) throws IOException, InterruptedException {
        if (source == null) {
            collect(stop);
        } else if (flowSource == null) {
            meter(stop);
        } else {
            feedBoth(stop);
        }
    }

    /** A source that fails stops the other, and all that either has given is stored. */
    private void feedBoth(BooleanSupplier stop) throws IOException, InterruptedException {
        AtomicReference<@Nullable IOException> failure = new AtomicReference<>();
        AtomicBoolean meterFailed = new AtomicBoolean();
        BooleanSupplier stopBoth = () -> meterFailed.get() || failure.get() != null || stop.getAsBoolean();
        Thread collector = startThread("weir-collector", () -> {
            try {
                collect(stopBoth);
            } catch (IOException e) {
                failure.set(e);
            }
        });
        boolean metered = false;
        try {
            meter(stopBoth);
            metered = true;
        } finally {
            meterFailed.set(!metered);
            collector.join();
        }
        IOException failed = failure.get();
        if (failed != null) {
            throw failed;
        }
    }

    private void meter(BooleanSupplier stop) throws IOException {
        Windows intake = Objects.requireNonNull(windows);
        if (state == Source.State.CAPTURING) {
            intake.watchLink(Objects.requireNonNull(source).name(), alerts.link());
        }
        try {
            Objects.requireNonNull(source).run(intake, replayed, stop);
        } finally {
            intake.finish();
        }
    }

    private void collect(BooleanSupplier stop) throws IOException {
        CollectedWindows intake = Objects.requireNonNull(collected);
        intake.watchExporters(alerts.exporters());
        try {
            Objects.requireNonNull(flowSource).run(intake, replayed, stop);
        } finally {
            intake.finish();
        }
    }

    private boolean isBehind() {
        return recorder.lagNanos() > BEHIND_NANOS || archiver.lagNanos() > 0;
    }

    private Status.Meter meterStatus() {
        return windows == null ? NO_METER : windows.status();
    }

    /** What it reads or listens to. */
    public String sourceName() {
        if (source == null) {
            return Objects.requireNonNull(flowSource).name();
        }
        return flowSource == null ? source.name() : source.name() + " and " + flowSource.name();
    }

    /** Shows something that sends from the store among the exports. It sets or clears its fault through the result. */
    public Consumer<Optional<String>> addExport(String name, Supplier<Status.Export> counts) {
        publishers.add(counts);
        return fault -> faults.set(Faults.Part.EXPORT, name, fault.orElse(null));
    }

    /** New limits, as in the settings. They apply when the next window is stored. */
    public void retain(@Nullable Duration maxAge, long maxBytes, Rollups.Limit rollups) {
        // These first, so that no window goes by the new age without the rollup that came with it.
        retention.limitRollups(rollups);
        retention.limit(maxAge, maxBytes);
        indexing.limit(maxBytes);
        retainAlerts(maxAge, rollups.maxAge());
    }

    /** Alerts stay as long as flows or rollups do. */
    private void retainAlerts(@Nullable Duration flows, @Nullable Duration rollups) {
        alerts.retain(flows == null || rollups == null ? null : flows.compareTo(rollups) > 0 ? flows : rollups);
    }

    /** Shows why the last reload failed, or clears that. */
    public void setConfigFault(Optional<String> fault) {
        faults.show(Faults.Part.CONFIG, "the configuration", fault.orElse(null));
    }

    /** Shows and logs what is wrong with the files in which addresses are looked up, or clears that. */
    public void setLookupFault(Optional<String> fault) {
        faults.set(Faults.Part.CONFIG, "looking up addresses", fault.orElse(null));
    }

    public Status status() {
        List<Status.Export> targets = Stream.concat(
                        settings.exporters.stream()
                                .map(to -> new Status.Export(
                                        to.target(), to.sentRecords(), to.waitingRecords(), to.droppedRecords())),
                        publishers.stream().map(Supplier::get))
                .toList();
        Status.Store store = archiver.status(
                retention.bytes(),
                (double) recorder.lagNanos() / 1e9,
                collected == null ? null : collected.probability());
        Reception reception = flowSource == null ? null : flowSource.reception();
        Supplier<NodeStatus> asNode = node;
        return new Status(
                sourceName(),
                state,
                settings.windowSeconds,
                meterStatus(),
                reception,
                store,
                targets,
                faults.list(),
                asNode == null ? null : asNode.get(),
                null);
    }

    /** Adds the service's part in a fleet to its status. */
    public void showNode(Supplier<NodeStatus> status) {
        node = status;
    }

    public Alerts alerts() {
        return alerts;
    }

    /** For a visitor, whose interest also keeps the open window's figures fresh. */
    public Queries queries() {
        archiver.noteLook();
        return queries;
    }

    @Override
    public void close() throws IOException {
        joining.stop();
        indexing.stop();
        rollingUp.close();
        if (windows != null) {
            windows.close();
        }
        database.close();
        alerts.stop();
    }
}
