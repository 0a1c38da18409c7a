package dev.weir.internal.kafka;

import dev.weir.internal.service.Service;
import dev.weir.internal.service.Status;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Sends a service's closed windows to Kafka. It reads them from the store on a thread of its own, so an outage holds
 * nothing else up and needs no queue. After a failure a window may be sent twice, which the collector allows for.
 */
public final class WindowPublisher implements AutoCloseable {
    private static final int PAUSE_MILLIS = 250;
    private static final int RETRY_MILLIS = 2000;
    private static final int TRIES = 4;
    private static final int LAST_MILLIS = 5000;

    /** All windows up to a number have reached a place. */
    record Mark(String place, long upTo) {}

    private final Cluster cluster;
    private final String probe;
    private final boolean withFlows;
    private final DataFolder data;
    private final Catalog catalog;
    private final Service service;
    private final Consumer<Optional<String>> fault;
    private final Thread thread = new Thread(this::run, "weir-kafka");
    /** Those past the mark, which a window that is still open holds back. */
    private final Set<Long> done = new HashSet<>();

    /** What was wrong with the files that were skipped since the last report. */
    private final List<String> unreadable = new ArrayList<>();

    private final AtomicLong sent = new AtomicLong();
    private final AtomicLong dropped = new AtomicLong();
    private volatile int waiting;
    private volatile boolean stopping;
    private volatile boolean failing;
    private Mark mark = new Mark("", 0);
    private @Nullable Producer<String, byte[]> producer;

    public WindowPublisher(Cluster cluster, String probe, boolean withFlows, DataFolder data, Service service)
            throws IOException {
        this.cluster = cluster;
        this.probe = probe;
        this.withFlows = withFlows;
        this.data = data;
        this.service = service;
        catalog = new Catalog(data, InstantSource.system());
        fault = service.addExport(
                "publishing to Kafka",
                () -> new Status.Export("kafka://" + cluster.bootstrap(), sent.get(), waiting, dropped.get()));
        try {
            mark = SealedJson.PUBLISHED.read(data.published(), Mark.class);
        } catch (SealedJson.TooNew e) {
            throw e;
        } catch (IOException absentOrDamaged) {
            // Then all is sent again, which does no harm.
        }
        thread.setDaemon(true);
        thread.start();
    }

    private void run() {
        try {
            long seen = -1;
            for (boolean last = false; !last; ) {
                last = stopping;
                long stored = service.status().store().windowsStored();
                if (stored != seen && tryToCatchUp()) {
                    seen = stored;
                }
                Thread.sleep(stopping ? 0 : failing ? RETRY_MILLIS : PAUSE_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean tryToCatchUp() throws InterruptedException {
        try {
            catchUp();
            failing = false;
            fault.accept(Optional.empty());
            if (!unreadable.isEmpty()) {
                // A fault of its own, so that it is logged. It stays on show until the next window has gone.
                String more = unreadable.size() > 1 ? ", and " + (unreadable.size() - 1) + " more" : "";
                fault.accept(Optional.of(unreadable.get(0) + more + "; not sent to Kafka"));
            }
            unreadable.clear();
        } catch (IOException | ExecutionException | RuntimeException e) {
            failing = true;
            fault.accept(Optional.of(
                    "Kafka at " + cluster.bootstrap() + ": " + Cluster.cause(e) + "; windows wait in the store"));
            if (producer != null) {
                producer.close(Duration.ZERO);
                producer = null;
            }
        }
        return !failing;
    }

    private List<WindowId> unsent() throws IOException {
        List<WindowId> unsent = catalog.closed().stream()
                .filter(id -> id.number() > mark.upTo && !done.contains(id.number()))
                .sorted(Comparator.comparingLong(WindowId::number))
                .toList();
        waiting = unsent.size();
        return unsent;
    }

    private void catchUp() throws IOException, InterruptedException, ExecutionException {
        unsent();
        Producer<String, byte[]> kafka = producer != null ? producer : connect();
        // In this order, each window up to the newest is in one of the two lists, whatever opens or closes meanwhile.
        long newest = unsent().stream().mapToLong(WindowId::number).max().orElse(0);
        List<Long> open = data.openWindows().stream().map(WindowId::number).toList();
        List<WindowId> unsent =
                unsent().stream().filter(id -> id.number() <= newest).toList();
        for (WindowId id : unsent) {
            (send(kafka, id) ? sent : dropped).incrementAndGet();
            done.add(id.number());
            waiting = Math.max(0, unsent.size() - unsent.indexOf(id) - 1);
            advance(markAfter(id.number(), done, open));
        }
    }

    /** Windows close out of order, so one that is sent may have held back others, and an open one holds it back. */
    static long markAfter(long sent, Set<Long> done, List<Long> open) {
        long reached = sent;
        while (done.contains(reached + 1)) {
            reached++;
        }
        return open.stream()
                .filter(number -> !done.contains(number))
                .mapToLong(number -> number - 1)
                .reduce(reached, Math::min);
    }

    private void advance(long upTo) {
        if (upTo > mark.upTo) {
            mark = new Mark(mark.place, upTo);
            done.removeIf(number -> number <= upTo);
            try {
                SealedJson.PUBLISHED.write(data.published(), mark, false);
            } catch (IOException fullDisk) {
                // The store shows that fault. An old mark only makes the next start send more.
            }
        }
    }

    private Producer<String, byte[]> connect() throws IOException, InterruptedException {
        String id = cluster.prepare(
                withFlows ? List.of(cluster.windowsTopic(), cluster.flowsTopic()) : List.of(cluster.windowsTopic()));
        String place = probe + " on " + cluster.windowsTopic() + " of " + id;
        if (!place.equals(mark.place)) {
            mark = new Mark(place, 0);
            done.clear();
        }
        producer = new KafkaProducer<>(cluster.producerSettings());
        return producer;
    }

    /** Whether the window could be read. One whose files go meanwhile has been joined or deleted. */
    private boolean send(Producer<String, byte[]> kafka, WindowId id)
            throws IOException, InterruptedException, ExecutionException {
        for (int tries = 1; ; tries++) {
            Optional<WindowSource.Stored> window = catalog.find(id, unreadable);
            try {
                return window.isPresent() && send(kafka, window.get());
            } catch (NoSuchFileException gone) {
                if (tries == TRIES) {
                    throw gone;
                }
                catalog.lookAt(id.hour());
            }
        }
    }

    private boolean send(Producer<String, byte[]> kafka, WindowSource.Stored window)
            throws IOException, InterruptedException, ExecutionException {
        WindowSummary summary;
        try {
            summary = window.whole();
        } catch (NoSuchFileException gone) {
            throw gone;
        } catch (IOException damaged) {
            unreadable.add(String.valueOf(damaged.getMessage()));
            return false;
        }
        if (withFlows && summary.records() > 0) {
            // A damaged file must not hold up the summaries.
            Optional<String> damage = window.flows() == null
                    ? Optional.of("the flows of " + summary.id().name() + " are not on disk")
                    : FlowRecords.send(kafka, cluster.flowsTopic(), probe, window);
            if (damage.isPresent()) {
                unreadable.add(damage.get());
                dropped.incrementAndGet();
            }
        }
        byte[] value = new ProbeWindow(probe, summary).toBytes();
        kafka.send(new ProducerRecord<>(cluster.windowsTopic(), ProbeWindow.keyOf(summary.id()), value))
                .get();
        return true;
    }

    /** Gives the last window a moment to go. What does not, goes after the next start. */
    @Override
    public void close() {
        stopping = true;
        try {
            thread.join(failing ? 1 : LAST_MILLIS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
