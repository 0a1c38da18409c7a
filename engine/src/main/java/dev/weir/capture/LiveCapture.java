package dev.weir.capture;

import dev.weir.internal.pcap.PacketRing;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Packets from network interfaces. {@link CaptureReader#listen} makes one. Threads of its own decode the frames in the
 * kernel's rings. An interface that fails, as when it is removed, is named in {@link #faults()} and opened again when
 * it is back. For one thread, on which the sink runs.
 *
 * <p>Packets of different rings reach the sink a little out of order, but all of one second before any of the next. So
 * a window ends at the same moment for all of them.
 */
public final class LiveCapture implements AutoCloseable {
    /** A frame reaches the sink at most this long after it arrived, if the sink keeps up. */
    public static final Duration MAX_DELAY = Duration.ofMillis(5L * PacketRing.BLOCK_TIMEOUT_MILLIS);

    /** The most threads for one interface. */
    public static final int MAX_THREADS = 32;

    private static final long SECOND = 1_000_000_000;

    /** A ring that seems further behind than this is not waited for: the clock has stepped. */
    private static final long LONGEST_HOLD = 5 * SECOND;

    /** How often to look again at a ring that others wait for. */
    private static final long HOLD_STEP = SECOND / 100;

    private final LiveInterface.Settings settings;
    private final PacketSink sink;
    private final FrameCounts counts = new FrameCounts();
    private final List<LiveInterface> open = new ArrayList<>();
    private final List<RingReader> readers = new ArrayList<>();
    private final Map<String, String> faults = new TreeMap<>();
    private volatile @Nullable Thread waiter;
    private long lastReopen;

    LiveCapture(List<String> interfaces, LiveInterface.Settings settings, PacketSink sink) throws IOException {
        if (interfaces.isEmpty() || new HashSet<>(interfaces).size() < interfaces.size()) {
            throw new IllegalArgumentException("name each interface once, not " + interfaces);
        }
        if (interfaces.size() > 1 && interfaces.contains("any")) {
            throw new IllegalArgumentException("'any' has the frames of every interface, so name no other");
        }
        this.settings = settings;
        this.sink = sink;
        try {
            for (String name : interfaces) {
                add(name);
            }
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private void add(String name) throws IOException {
        LiveInterface added = LiveInterface.open(name, settings, () -> LockSupport.unpark(waiter));
        open.add(added);
        readers.addAll(added.readers());
    }

    /**
     * Gives the sink some batches, if there are any. If not, it waits up to {@code timeout} for some to be ready for
     * the next call.
     *
     * @return whether there were any
     */
    public boolean poll(Duration timeout) {
        int batches = 0;
        while (batches < readers.size() && deliverEarliest()) {
            batches++;
        }
        closeFailed();
        if (!faults.isEmpty() && System.nanoTime() - lastReopen > SECOND) {
            reopen();
        }
        if (batches == 0 && !timeout.isZero()) {
            waiter = Thread.currentThread();
            long longest = earliestWithPackets() == null ? SECOND : HOLD_STEP;
            LockSupport.parkNanos(this, Math.min(TimeUnit.NANOSECONDS.convert(timeout), longest));
            waiter = null;
        }
        return batches > 0;
    }

    private boolean deliverEarliest() {
        RingReader earliest = earliestWithPackets();
        if (earliest == null) {
            return false;
        }
        long second = earliest.nextTime() / SECOND * SECOND;
        for (int i = 0; i < readers.size(); i++) {
            long behind = second - readers.get(i).nextTime();
            if (behind > 0 && behind < LONGEST_HOLD && readers.get(i).failure() == null) {
                return false;
            }
        }
        counts.packets += earliest.deliver(second + SECOND, sink);
        return true;
    }

    private @Nullable RingReader earliestWithPackets() {
        RingReader earliest = null;
        for (int i = 0; i < readers.size(); i++) {
            RingReader reader = readers.get(i);
            if (reader.hasPackets() && (earliest == null || reader.nextTime() < earliest.nextTime())) {
                earliest = reader;
            }
        }
        return earliest;
    }

    private void closeFailed() {
        for (int i = open.size() - 1; i >= 0; i--) {
            Optional<String> failure = open.get(i).failure();
            if (failure.isPresent()) {
                LiveInterface failed = open.remove(i);
                failed.readers().forEach(reader -> reader.addLosses(counts));
                failed.readers().forEach(RingReader::close);
                readers.removeAll(failed.readers());
                faults.put(failed.name(), failure.get());
                lastReopen = System.nanoTime();
            }
        }
    }

    private void reopen() {
        lastReopen = System.nanoTime();
        for (String name : List.copyOf(faults.keySet())) {
            try {
                add(name);
                faults.remove(name);
            } catch (IOException e) {
                faults.put(name, String.valueOf(e.getMessage()));
            }
        }
    }

    /** A time, in nanoseconds since 1970, by which every packet has been given to the sink. */
    public long settledNanos() {
        long settled = RingReader.now();
        for (int i = 0; i < readers.size(); i++) {
            settled = Math.min(settled, readers.get(i).nextTime());
        }
        // Frames from different CPUs enter a ring slightly out of order.
        return Math.max(0, settled - HOLD_STEP);
    }

    /** Where every frame so far went, and how many the kernel dropped. */
    public CaptureStatistics statistics() {
        readers.forEach(reader -> reader.addLosses(counts));
        return new CaptureStatistics(counts, settings.selection().shard(), List.of(), List.of());
    }

    /** A line for each interface that is not being captured now. */
    public List<String> faults() {
        return List.copyOf(faults.values());
    }

    @Override
    public void close() {
        readers.forEach(RingReader::close);
        readers.clear();
        open.clear();
        faults.clear();
    }
}
