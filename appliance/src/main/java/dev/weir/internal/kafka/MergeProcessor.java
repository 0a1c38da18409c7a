package dev.weir.internal.kafka;

import com.github.luben.zstd.Zstd;
import dev.weir.internal.query.WindowMerger;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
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
 * The collector's one processor. It keeps each part of a window under a name that a repeat has too, and merges the
 * window from all its parts when the {@link MergeSchedule} says so. So a part counts once however often and late it
 * comes, and the result does not depend on their order. Kafka's transactions keep the store, the output and the input's
 * offsets in step. What is only in memory is made again from the stale marks.
 *
 * <pre>
 * store:   part/WINDOW/PROBE/...   stale/WINDOW/PROBE   touched/WINDOW   unreadable
 * output:  fleet/WINDOW   probe/PROBE/WINDOW   unreadable/PARTITION
 * </pre>
 *
 * <p>A window has a stale mark until all its parts are in the fleet's window. Its {@code touched} has the time of its
 * last merge and then, unless an earlier release wrote it, the number of its parts.
 */
final class MergeProcessor extends ContextualProcessor<String, byte[], String, byte[]> {
    static final String STORE = "parts";
    static final String FLEET = "fleet/";
    static final String PROBE = "probe/";
    static final String UNREADABLE = "unreadable/";
    /** A merge stops for a while after so much JSON, so that it neither outlasts a transaction nor holds up reading. */
    static final int BYTES_A_TURN = 4 << 20;

    private static final String PART = "part/";
    private static final String STALE = "stale/";
    private static final String TOUCHED = "touched/";
    /** The mark of earlier releases, which left the probe's own window to the merge too. */
    private static final byte BOTH_STALE = 1;

    private static final byte FLEET_STALE = 2;
    /** Well within a transaction's time. */
    private static final long MOST_NANOS = 300_000_000;

    private final Duration retention;
    private final Consumer<String> log;
    private final Set<String> ahead = new HashSet<>();
    private MergeSchedule schedule = new MergeSchedule();
    private @Nullable Merge merging;
    private boolean warned;

    MergeProcessor(Duration retention, Consumer<String> log) {
        this.retention = retention;
        this.log = log;
    }

    @Override
    public void init(ProcessorContext<String, byte[]> context) {
        super.init(context);
        // After a failed transaction, Kafka starts the same processor again on a store that has gone back.
        schedule = new MergeSchedule();
        merging = null;
        for (KeyValue<String, byte[]> stale : under(STALE)) {
            schedule.add(stale.key.split("/", -1)[1], 0);
        }
        Duration turn = Duration.ofMillis(MergeSchedule.TURN_MILLIS);
        context.schedule(turn, PunctuationType.WALL_CLOCK_TIME, now -> mergeDue(now));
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

    private List<KeyValue<String, byte[]>> under(String prefix) {
        List<KeyValue<String, byte[]>> entries = new ArrayList<>();
        try (KeyValueIterator<String, byte[]> each = store().range(prefix, after(prefix))) {
            each.forEachRemaining(entries::add);
        }
        entries.removeIf(entry -> !entry.key.startsWith(prefix));
        return entries;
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
            keep(record, ProbeWindow.checked(record.key(), record.value()), now);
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

    /** A failure here is the store's, and not the record's. */
    private void keep(Record<String, byte[]> record, ProbeWindow.Checked checked, long now) {
        String window = record.key();
        ProbeWindow part = checked.part();
        if (store().putIfAbsent(PART + window + "/" + part.part(), Zstd.compress(record.value(), 1)) != null) {
            return;
        }
        try {
            List<KeyValue<String, byte[]>> own = partsOf(window, part.probe());
            emitOwn(window, part.probe(), own.size() == 1 ? checked.alone() : merged(window, own), now);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (!isStale(window)) {
            store().put(STALE + window + "/" + part.probe(), new byte[] {FLEET_STALE});
        }
        schedule.add(window, partsLastMerged(window));
        warnIfAhead(part, now);
    }

    private boolean isStale(String window) {
        return schedule.has(window) || (merging != null && merging.window.equals(window));
    }

    private long partsLastMerged(String window) {
        byte[] touched = store().get(TOUCHED + window);
        long parts = touched == null || touched.length == Long.BYTES
                ? 0
                : ByteBuffer.wrap(touched).getLong(Long.BYTES);
        return merging != null && merging.window.equals(window) ? Math.max(parts, merging.expectedParts) : parts;
    }

    private List<KeyValue<String, byte[]>> partsOf(String window, String probe) {
        return under(PART + window + "/" + probe + "/");
    }

    private static WindowSummary merged(String window, List<KeyValue<String, byte[]>> parts) throws IOException {
        WindowMerger merger = new WindowMerger(ProbeWindow.idOf(window));
        for (KeyValue<String, byte[]> stored : parts) {
            ProbeWindow part = ProbeWindow.parse(MergedWindow.unpack(stored.value));
            merger.add(part.probe(), part.summary());
        }
        return merger.merged();
    }

    private void emitOwn(String window, String probe, WindowSummary summary, long now) throws IOException {
        emit(PROBE + probe + "/" + window, new MergedWindow(List.of(probe), summary).toBytes(), now);
    }

    /** One that is behind cannot be told from a replay or a backlog. */
    private void warnIfAhead(ProbeWindow window, long now) {
        Instant start = window.summary().id().start();
        if (start.isAfter(Instant.ofEpochMilli(now).plus(FleetView.CLOCK_SLACK)) && ahead.add(window.probe())) {
            log.accept("warning: probe " + window.probe() + " has sent a window of " + start
                    + ", which is in the future; check its clock, and this machine's");
        }
    }

    private void mergeDue(long now) {
        schedule.nextTurn();
        try {
            for (long left = BYTES_A_TURN; left > 0; ) {
                Merge merge = merging != null
                        ? merging
                        : schedule.takeDue().map(Merge::new).orElse(null);
                if (merge == null) {
                    return;
                }
                left = merge.advance(left, now);
                merging = left > 0 ? null : merge;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** One pass over a window's parts, in the order of their keys. It can take several transactions. */
    private final class Merge {
        final String window;
        final long expectedParts;

        private final WindowMerger fleet;
        private final Set<String> probes = new TreeSet<>();
        private String nextKey;
        private long parts;

        Merge(MergeSchedule.Due due) {
            window = due.window();
            expectedParts = due.parts();
            fleet = new WindowMerger(ProbeWindow.idOf(window));
            nextKey = PART + window + "/";
        }

        /** Reads about so many bytes. It returns what is left of them, which is positive if it has ended. */
        long advance(long bytes, long now) throws IOException {
            long left = bytes;
            String prefix = PART + window + "/";
            try (KeyValueIterator<String, byte[]> rest = store().range(nextKey, prefix + Character.MAX_VALUE)) {
                while (left > 0 && rest.hasNext()) {
                    KeyValue<String, byte[]> stored = rest.next();
                    byte[] json = MergedWindow.unpack(stored.value);
                    add(ProbeWindow.parse(json), now);
                    nextKey = stored.key + '\0';
                    left -= json.length;
                }
            }
            if (left > 0) {
                end(now);
            }
            return left;
        }

        private void add(ProbeWindow part, long now) throws IOException {
            String probe = part.probe();
            fleet.add(probe, part.summary());
            parts++;
            byte[] mark = probes.add(probe) ? store().get(STALE + window + "/" + probe) : null;
            if (mark != null && mark[0] == BOTH_STALE) {
                emitOwn(window, probe, merged(window, partsOf(window, probe)), now);
            }
        }

        private void end(long now) throws IOException {
            emit(FLEET + window, new MergedWindow(List.copyOf(probes), fleet.merged()).toBytes(), now);
            byte[] touched = ByteBuffer.allocate(2 * Long.BYTES)
                    .putLong(now)
                    .putLong(parts)
                    .array();
            store().put(TOUCHED + window, touched);
            // A part that came meanwhile may lie behind where this pass had got to.
            if (!schedule.has(window)) {
                under(STALE + window + "/").forEach(stale -> store().delete(stale.key));
            }
        }
    }

    /** By when a window last changed, not by its own time, so that a replay of old traffic is kept too. */
    private void forgetOld(long now) {
        long start = System.nanoTime();
        for (KeyValue<String, byte[]> touched : under(TOUCHED)) {
            String window = touched.key.substring(TOUCHED.length());
            boolean old = now - ByteBuffer.wrap(touched.value).getLong() > retention.toMillis();
            if (old && System.nanoTime() - start < MOST_NANOS && !isStale(window)) {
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
