package dev.weir.internal.kafka;

import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;

/** Reads an instance's copy of the merged windows. Any thread may call. */
public final class FleetView {
    private static final long LONGEST_WINDOW_SECONDS = 86_400;
    static final Duration CLOCK_SLACK = Duration.ofMinutes(5);
    private static final long FRESH_NANOS = 1_000_000_000;

    /** A probe, with the start of its oldest window, and the end and length of its newest. */
    public record Probe(String name, Instant from, Instant to, int windowSeconds) {}

    private final ReadOnlyKeyValueStore<String, byte[]> store;
    private final InstantSource clock;
    private final ParsedWindows parsed = new ParsedWindows();
    private List<Probe> probes = List.of();
    private long probesAt = System.nanoTime() - FRESH_NANOS;

    FleetView(ReadOnlyKeyValueStore<String, byte[]> store, InstantSource clock) {
        this.clock = clock;
        this.store = store;
    }

    private Optional<String> first(String from, String to, boolean backwards) {
        try (KeyValueIterator<String, byte[]> keys = backwards ? store.reverseRange(from, to) : store.range(from, to)) {
            return keys.hasNext() ? Optional.of(keys.next().key) : Optional.empty();
        }
    }

    private static WindowId idIn(String key) {
        return ProbeWindow.idOf(key.substring(key.lastIndexOf('/') + 1));
    }

    /** It jumps from one probe's keys to the next's. The more there are, the longer the answer is kept. */
    public synchronized List<Probe> probes() {
        long keptNanos = TimeUnit.MILLISECONDS.toNanos(probes.size() * MergeSchedule.PAUSE_MILLIS_A_PART);
        if (System.nanoTime() - probesAt >= Math.max(FRESH_NANOS, keptNanos)) {
            List<Probe> found = new ArrayList<>();
            Optional<String> key = first(MergeProcessor.PROBE, MergeProcessor.after(MergeProcessor.PROBE), false);
            while (key.isPresent()) {
                String prefix = key.get().substring(0, key.get().lastIndexOf('/') + 1);
                WindowId newest = idIn(first(prefix, prefix + '~', true).orElse(key.get()));
                found.add(new Probe(prefix.split("/", -1)[1], idIn(key.get()).start(), newest.end(), newest.seconds()));
                key = first(prefix + '~', MergeProcessor.after(MergeProcessor.PROBE), false);
            }
            probes = found;
            probesAt = System.nanoTime();
        }
        return probes;
    }

    /** By this machine's clock, unless most of several probes say that it is later. */
    private Instant now() {
        List<Instant> ends = probes().stream().map(Probe::to).sorted().toList();
        Instant own = clock.instant();
        return ends.size() < 2 ? own : Collections.max(List.of(own, ends.get((ends.size() - 1) / 2)));
    }

    private static String keyAt(Instant time) {
        return String.format(Locale.ROOT, "%010d", Math.max(0, time.getEpochSecond()));
    }

    public long unreadableRecords() {
        long count = 0;
        try (KeyValueIterator<String, byte[]> counts =
                store.range(MergeProcessor.UNREADABLE, MergeProcessor.after(MergeProcessor.UNREADABLE))) {
            while (counts.hasNext()) {
                count += ByteBuffer.wrap(counts.next().value).getLong();
            }
        }
        return count;
    }

    /** For one query. With none expected, each probe is from its first window on. */
    public Windows windows(Optional<String> probe, List<String> expected) {
        if (probe.isPresent()
                && first(MergeProcessor.PROBE + probe.get() + "/", MergeProcessor.PROBE + probe.get() + "/~", false)
                        .isEmpty()) {
            throw new IllegalArgumentException("no probe called '" + Text.excerpt(probe.get()) + "' has sent a window");
        }
        return new Windows(probe.map(name -> MergeProcessor.PROBE + name + "/").orElse(MergeProcessor.FLEET), expected);
    }

    /** The windows of the fleet or of one probe, as they were when they were listed. */
    public final class Windows implements WindowSource {
        private final String prefix;
        private final List<String> expected;
        private final Map<WindowId, byte[]> listed = new TreeMap<>();

        private Windows(String prefix, List<String> expected) {
            this.prefix = prefix;
            this.expected = expected;
        }

        @Override
        public List<WindowId> list(TimeRange range) throws IOException {
            Duration last = range.last();
            TimeRange wanted = last == null ? range : latest(last);
            Instant from = wanted.from();
            Instant to = wanted.to();
            String start = from == null ? "" : keyAt(from);
            try (KeyValueIterator<String, byte[]> windows = store.range(prefix + start, prefix + '~')) {
                while (windows.hasNext()) {
                    KeyValue<String, byte[]> window = windows.next();
                    WindowId id = idIn(window.key);
                    if (to != null && id.end().isAfter(to.plusSeconds(LONGEST_WINDOW_SECONDS))) {
                        break;
                    } else if (wanted.takes(id)) {
                        listed.put(id, window.value);
                    }
                }
            }
            return List.copyOf(listed.keySet());
        }

        /** Windows that a wrong clock has dated in the future count only if there are no others. */
        private TimeRange latest(Duration length) throws IOException {
            Instant now = now();
            Optional<String> past = first(prefix, prefix + keyAt(now) + '~', true);
            byte[] newest = past.or(() -> first(prefix, prefix + '~', true))
                    .map(store::get)
                    .orElse(null);
            if (newest == null) {
                return TimeRange.ALL;
            }
            Instant until = parsed.get(newest).summary().totals().until();
            return new TimeRange(until.minus(length), past.isPresent() ? now.plus(CLOCK_SLACK) : null, null);
        }

        /** One that was listed. */
        public MergedWindow read(WindowId id) throws IOException {
            return parsed.get(Objects.requireNonNull(listed.get(id)));
        }

        /** Probes with windows of another length have fleet windows of their own. */
        public List<String> missing(MergedWindow window) {
            WindowId id = window.summary().id();
            Set<String> present = Set.copyOf(window.probes());
            Stream<String> due = !expected.isEmpty()
                    ? expected.stream()
                    : probes().stream()
                            .filter(probe -> probe.windowSeconds == id.seconds() && probe.from.isBefore(id.end()))
                            .map(Probe::name);
            return prefix.equals(MergeProcessor.FLEET)
                    ? due.filter(name -> !present.contains(name)).toList()
                    : List.of();
        }

        @Override
        public Optional<Stored> find(WindowId id, List<String> damage) {
            try {
                MergedWindow window = read(id);
                return Optional.of(new Stored(window.summary(), null, missing(window)));
            } catch (IOException e) {
                damage.add(String.valueOf(e.getMessage()));
                return Optional.empty();
            }
        }
    }
}
