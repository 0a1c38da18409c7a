package dev.weir.internal.kafka;

import dev.weir.internal.Locks;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler;
import org.apache.kafka.streams.processor.WallclockTimestampExtractor;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.QueryableStoreTypes;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;
import org.jspecify.annotations.Nullable;

/**
 * The Kafka Streams application. Instances share the {@link MergeProcessor}, and each keeps a copy of all its output,
 * so any one can answer for the fleet without asking the others. It starts again for as long as Kafka is away.
 */
public final class FleetCollector implements CollectorState, AutoCloseable {
    private static final String VIEW = "view";
    private static final long CHECK_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final int ROUNDS_PER_TRIAL = 12;

    private final Cluster cluster;
    private final Path folder;
    private final Duration retention;
    private final Consumer<String> log;
    private final FileChannel lock;
    private final String trialId;
    private volatile @Nullable KafkaStreams streams;
    private volatile @Nullable FleetView view;
    private volatile Optional<String> fault = Optional.empty();
    private volatile boolean stopping;
    private String clusterId = "";

    public FleetCollector(Cluster cluster, Path folder, Duration retention, Consumer<String> log) throws IOException {
        this.cluster = cluster;
        this.folder = folder;
        this.retention = retention;
        this.log = log;
        trialId = cluster.name("collect-trial-" + UUID.randomUUID());
        try {
            new StreamsConfig(settings());
        } catch (KafkaException e) {
            throw new IOException("Kafka's settings: " + Cluster.cause(e), e);
        }
        lock = FileChannel.open(folder.resolve("collector.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        if (!Locks.tryLock(lock)) {
            lock.close();
            throw new IOException(folder + ": another weir collect is using this folder");
        }
    }

    private Map<String, Object> settings() {
        Map<String, Object> settings = cluster.settings(Map.of(
                "session.timeout.ms", 10_000,
                "heartbeat.interval.ms", 2000,
                "num.stream.threads", 2,
                "commit.interval.ms", 500,
                "consumer.max.poll.records", 200));
        settings.put("application.id", cluster.name("collect"));
        settings.put("processing.guarantee", StreamsConfig.EXACTLY_ONCE_V2);
        // A copy is worthless on any other cluster.
        settings.put(
                "state.dir", folder.resolve(clusterId.replaceAll("\\W", "_")).toString());
        settings.put("default.timestamp.extractor", WallclockTimestampExtractor.class);
        return settings;
    }

    private static StoreBuilder<KeyValueStore<String, byte[]>> store(String name) {
        return Stores.keyValueStoreBuilder(Stores.persistentKeyValueStore(name), Serdes.String(), Serdes.ByteArray());
    }

    private Topology topology() {
        return new Topology()
                .addSource("windows", new StringDeserializer(), new ByteArrayDeserializer(), cluster.windowsTopic())
                .addProcessor("merge", () -> new MergeProcessor(retention, log), "windows")
                .addStateStore(store(MergeProcessor.STORE), "merge")
                .addSink("fleet", cluster.fleetTopic(), new StringSerializer(), new ByteArraySerializer(), "merge")
                .addGlobalStore(
                        store(VIEW).withLoggingDisabled(),
                        "merged",
                        new StringDeserializer(),
                        new ByteArrayDeserializer(),
                        cluster.fleetTopic(),
                        "copy",
                        Copying::new);
    }

    private static final class Copying extends ContextualProcessor<String, byte[], Void, Void> {
        @Override
        public void process(Record<String, byte[]> record) {
            if (record.key() != null) {
                context().<KeyValueStore<String, byte[]>>getStateStore(VIEW).put(record.key(), record.value());
            }
        }
    }

    /** Works until {@code stop} says so. */
    public void run(BooleanSupplier stop) throws InterruptedException {
        // A check blocks while Kafka is away.
        Thread keeper = new Thread(this::keepRunning, "weir-collect");
        keeper.setDaemon(true);
        keeper.start();
        while (!stop.getAsBoolean()) {
            Thread.sleep(100);
        }
    }

    private void keepRunning() {
        for (long round = 0; !stopping; round++) {
            try {
                String id = cluster.prepare(List.of(cluster.windowsTopic(), cluster.fleetTopic()));
                KafkaStreams current = streams;
                if (current == null || current.state().hasStartedOrFinishedShuttingDown() || !id.equals(clusterId)) {
                    restart(id);
                } else {
                    if (current.state() != KafkaStreams.State.RUNNING
                            || fault.isPresent()
                            || round % ROUNDS_PER_TRIAL == 0) {
                        cluster.requireCoordinators(cluster.name("collect"), trialId);
                    }
                    setFault(Optional.empty());
                }
            } catch (IOException | RuntimeException e) {
                setFault(Optional.of("Kafka at " + cluster.bootstrap() + ": " + Cluster.cause(e)));
            } catch (InterruptedException e) {
                return;
            }
            LockSupport.parkNanos(CHECK_NANOS);
        }
    }

    private void restart(String id) {
        stop(Duration.ofSeconds(30));
        clusterId = id;
        KafkaStreams next = new KafkaStreams(topology(), new StreamsConfig(settings()));
        next.setUncaughtExceptionHandler(e -> {
            setFault(Optional.of("merging stopped, and starts again: " + Cluster.cause(e)));
            return StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
        });
        streams = next;
        // Starting blocks while the copy is brought up to date, and Kafka may go away meanwhile.
        Thread starter = new Thread(() -> start(next), "weir-collect-start");
        starter.setDaemon(true);
        starter.start();
    }

    private void start(KafkaStreams next) {
        try {
            next.start();
            view = new FleetView(
                    next.store(StoreQueryParameters.fromNameAndType(VIEW, QueryableStoreTypes.keyValueStore())),
                    InstantSource.system());
        } catch (RuntimeException e) {
            setFault(Optional.of("merging did not start, and is tried again: " + Cluster.cause(e)));
            next.close(Duration.ZERO);
        }
    }

    private synchronized void setFault(Optional<String> now) {
        if (!now.equals(fault) && !stopping) {
            log.accept(now.map(message -> "fault: " + message).orElse("collecting works again"));
        }
        fault = now;
    }

    @Override
    public String bootstrap() {
        return cluster.bootstrap();
    }

    @Override
    public Optional<String> fault() {
        return fault;
    }

    @Override
    public Optional<FleetView> view() {
        KafkaStreams current = streams;
        return current == null || !current.state().isRunningOrRebalancing()
                ? Optional.empty()
                : Optional.ofNullable(view);
    }

    @Override
    public String state() {
        KafkaStreams current = streams;
        return current == null || view().isEmpty()
                ? "starting"
                : current.state() == KafkaStreams.State.RUNNING ? "collecting" : "rebalancing";
    }

    @Override
    public int partitions() {
        KafkaStreams current = streams;
        return current == null
                ? 0
                : current.metadataForLocalThreads().stream()
                        .mapToInt(thread -> thread.activeTasks().size())
                        .sum();
    }

    private void stop(Duration patience) {
        KafkaStreams current = streams;
        view = null;
        if (current != null) {
            current.close(patience);
        }
    }

    @Override
    public void close() throws IOException {
        stopping = true;
        // Closing waits for a start that is under way, which can take as long as Kafka is away.
        CompletableFuture.runAsync(() -> stop(Duration.ofSeconds(5)))
                .completeOnTimeout(null, 6, TimeUnit.SECONDS)
                .join();
        lock.close();
    }
}
