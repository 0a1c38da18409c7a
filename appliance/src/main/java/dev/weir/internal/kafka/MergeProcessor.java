package dev.weir.internal.kafka;

import com.github.luben.zstd.Zstd;
import dev.weir.internal.query.WindowMerger;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * The collector's one processor. It keeps each part of a window under a name that a repeat has too, and a moment later
 * merges the window from all its parts. So a part counts once however often and late it comes, and the result does not
 * depend on their order. Kafka's transactions keep the store, the output and the input's offsets in step.
 *
 * <pre>
 * store:   part/WINDOW/PROBE/...   stale/WINDOW/PROBE   touched/WINDOW   unreadable
 * output:  fleet/WINDOW   probe/PROBE/WINDOW   unreadable/PARTITION
 * </pre>
 */
final class MergeProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
    static final String STORE = "parts";
    static final String FLEET = "fleet/";
    static final String PROBE = "probe/";
    static final String UNREADABLE = "unreadable/";

    private static final String PART = "part/";
    private static final String STALE = "stale/";
    private static final String TOUCHED = "touched/";
    private static final byte[] YES = {1};
    /** Well within a transaction's time. */
    private static final long MOST_NANOS = 300_000_000;

    private final Duration retention;
    private final Consumer<String> log;
    private final Set<String> ahead = new HashSet<>();
    private boolean warned;

    MergeProcessor(Duration retention, Consumer<String> log) {
        this.retention = retention;
        this.log = log;
    }

    @Override
    public void init(ProcessorContext<String, byte[]> context) {
        super.init(context);
        context.schedule(Duration.ofSeconds(1), PunctuationType.WALL_CLOCK_TIME, now -> mergeStale(now));
        Duration pause = Duration.ofSeconds(Math.max(1, Math.min(30, retention.toSeconds() / 10)));
        context.schedule(pause, PunctuationType.WALL_CLOCK_TIME, now -> forgetOld(now));
    }

    private KeyValueStore<String, byte[]> store() {
        return context().getStateStore(STORE);
    }

    /** The first key after all that start with a prefix that ends in a slash. */
    static String after(String prefix) {
        return prefix.substring(0, prefix.length() - 1) + (char) ('/' + 1);
    }

    private List<KeyValue<String, byte[]>> under(String prefix, int most) {
        List<KeyValue<String, byte[]>> entries = new ArrayList<>();
        try (KeyValueIterator<String, byte[]> each = store().range(prefix, after(prefix))) {
            while (entries.size() < most && each.hasNext()) {
                entries.add(each.next());
            }
        }
        entries.removeIf(entry -> !entry.key.startsWith(prefix));
        return entries;
    }

    private List<KeyValue<String, byte[]>> under(String prefix) {
        return under(prefix, Integer.MAX_VALUE);
    }

    private static byte[] bytes(long number) {
        return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    }

    private void emit(String key, byte @Nullable [] value, long now) {
        context().forward(new Record<>(key, value, now));
    }

    @Override
    public void process(Record<String, byte[]> record) {
        long now = context().currentSystemTimeMs();
        try {
            ProbeWindow window = ProbeWindow.checked(record.key(), record.value());
            if (store().putIfAbsent(PART + record.key() + "/" + window.part(), Zstd.compress(record.value(), 1))
                    == null) {
                store().put(STALE + record.key() + "/" + window.probe(), YES);
                warnIfAhead(window, now);
            }
        } catch (IOException e) {
            byte[] before = store().get(UNREADABLE);
            byte[] count = bytes(before == null ? 1 : ByteBuffer.wrap(before).getLong() + 1);
            store().put(UNREADABLE, count);
            emit(UNREADABLE + context().taskId().partition(), count, now);
            if (!warned) {
                log.accept("warning: skipping " + e.getMessage());
            }
            warned = true;
        }
    }

    /** One that is behind cannot be told from a replay or a backlog. */
    private void warnIfAhead(ProbeWindow window, long now) {
        Instant start = window.summary().id().start();
        if (start.isAfter(Instant.ofEpochMilli(now).plus(FleetView.CLOCK_SLACK)) && ahead.add(window.probe())) {
            log.accept("warning: probe " + window.probe() + " has sent a window of " + start
                    + ", which is in the future; check its clock, and this machine's");
        }
    }

    private void mergeStale(long now) {
        for (long start = System.nanoTime(); System.nanoTime() - start < MOST_NANOS; ) {
            List<KeyValue<String, byte[]>> first = under(STALE, 1);
            if (first.isEmpty()) {
                return;
            }
            try {
                merge(first.get(0).key.split("/", -1)[1], now);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private void merge(String window, long now) throws IOException {
        WindowId id = ProbeWindow.idOf(window);
        WindowMerger fleet = new WindowMerger(id);
        Map<String, List<WindowSummary>> byProbe = new TreeMap<>();
        for (KeyValue<String, byte[]> stored : under(PART + window + "/")) {
            ProbeWindow part = ProbeWindow.parse(MergedWindow.unpack(stored.value));
            fleet.add(part.probe(), part.summary());
            byProbe.computeIfAbsent(part.probe(), absent -> new ArrayList<>()).add(part.summary());
        }
        for (KeyValue<String, byte[]> stale : under(STALE + window + "/")) {
            String probe = stale.key.substring(stale.key.lastIndexOf('/') + 1);
            WindowMerger own = new WindowMerger(id);
            for (WindowSummary part : byProbe.getOrDefault(probe, List.of())) {
                own.add(probe, part);
            }
            emit(PROBE + probe + "/" + window, new MergedWindow(List.of(probe), own.merged()).toBytes(), now);
            store().delete(stale.key);
        }
        emit(FLEET + window, new MergedWindow(List.copyOf(byProbe.keySet()), fleet.merged()).toBytes(), now);
        store().put(TOUCHED + window, bytes(now));
    }

    /** By when a window last changed, not by its own time, so that a replay of old traffic is kept too. */
    private void forgetOld(long now) {
        long start = System.nanoTime();
        for (KeyValue<String, byte[]> touched : under(TOUCHED)) {
            String window = touched.key.substring(TOUCHED.length());
            boolean old = now - ByteBuffer.wrap(touched.value).getLong() > retention.toMillis();
            if (old
                    && System.nanoTime() - start < MOST_NANOS
                    && under(STALE + window + "/", 1).isEmpty()) {
                for (KeyValue<String, byte[]> part : under(PART + window + "/")) {
                    emit(PROBE + part.key.split("/", -1)[2] + "/" + window, null, now);
                    store().delete(part.key);
                }
                emit(FLEET + window, null, now);
                store().delete(touched.key);
            }
        }
    }
}
