package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.BATCH;

import dev.weir.internal.pcap.Interfaces;
import dev.weir.internal.pcap.PacketRing;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Packets from network interfaces. {@link CaptureReader#listen} makes one. Threads of its own decode the frames in the
 * kernel's rings. An interface that goes down, loses its carrier or is removed is named in {@link #faults()}, and is
 * captured again when it is back. For one thread, on which the sink runs.
 *
 * <p>Packets of different rings reach the sink a little out of order, but all of one second before any of the next. So
 * a window ends at the same moment for all of them. Where {@link Duplicates} are removed, the rings are merged by time,
 * so that it is always the same sighting that counts, and with it the same side of a NAT.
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

    private static final long LINK_CHECK_STEP = SECOND / 10;

    private final LiveInterface.Settings settings;
    private final FramePath.Origin origin;
    private final @Nullable CopyRemover remover;
    private final PacketSink sink;
    private final InterfaceDrops interfaceDrops;
    private final FrameCounts counts = new FrameCounts();
    private final List<LiveInterface> open = new ArrayList<>();
    private final List<RingReader> readers = new ArrayList<>();
    private final Map<String, String> faults = new TreeMap<>();
    private final Set<String> closed = new TreeSet<>();
    private volatile @Nullable Thread waiter;
    private long lastReopen;
    private long lastLinkCheck;
    private long lastDropCheck;

    /** When every link was last known to work. */
    private long soundUntil;

    LiveCapture(List<String> interfaces, LiveInterface.Settings settings, PacketSink sink) throws IOException {
        Interfaces.requireDistinct(interfaces);
        this.settings = settings;
        origin = interfaces.size() > 1 || interfaces.contains("any")
                ? FramePath.Origin.INTERFACES
                : FramePath.Origin.INTERFACE;
        remover = origin.removesCopies(settings.selection())
                ? new CopyRemover(settings.selection(), settings.kernels(), counts, sink)
                : null;
        this.sink = remover == null ? sink : remover;
        interfaceDrops = new InterfaceDrops(interfaces);
        lastDropCheck = System.nanoTime();
        soundUntil = settings.now();
        try {
            for (String name : interfaces) {
                add(name);
            }
        } catch (IOException e) {
            close();
            throw e;
        }
        checkLinks();
    }

    private void add(String name) throws IOException {
        LiveInterface added = LiveInterface.open(name, settings, origin, () -> LockSupport.unpark(waiter));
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
        int packets = 0;
        for (int more = 1; more > 0 && packets < readers.size() * BATCH; packets += more) {
            more = deliverEarliest();
        }
        counts.packets += packets;
        if (remover != null) {
            remover.flush();
        }
        closeFailed();
        if (!closed.isEmpty() && System.nanoTime() - lastReopen > SECOND) {
            reopen();
        }
        if (System.nanoTime() - lastLinkCheck > LINK_CHECK_STEP) {
            checkLinks();
        }
        if (packets == 0 && !timeout.isZero()) {
            waiter = Thread.currentThread();
            long longest = earliestWithPackets() == null ? SECOND : HOLD_STEP;
            LockSupport.parkNanos(this, Math.min(TimeUnit.NANOSECONDS.convert(timeout), longest));
            waiter = null;
        }
        return packets > 0;
    }

    /** Returns how many packets. */
    private int deliverEarliest() {
        RingReader earliest = earliestWithPackets();
        if (earliest == null) {
            return 0;
        }
        long second = earliest.nextTime() / SECOND * SECOND;
        long from = remover == null ? second : earliest.nextTime();
        long before = second + SECOND;
        for (int i = 0; i < readers.size(); i++) {
            RingReader other = readers.get(i);
            long next = other.nextTime();
            if (next < from && from - next < LONGEST_HOLD && other.failure() == null) {
                return 0;
            }
            if (remover != null && next >= from && !other.equals(earliest)) {
                before = Math.min(before, next + 1);
            }
        }
        return earliest.deliver(before, sink);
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
                closed.add(failed.name());
                faults.put(failed.name(), failure.get());
                lastReopen = System.nanoTime();
            }
        }
    }

    private void reopen() {
        lastReopen = System.nanoTime();
        for (String name : List.copyOf(closed)) {
            try {
                add(name);
                closed.remove(name);
            } catch (IOException e) {
                faults.put(name, String.valueOf(e.getMessage()));
            }
        }
    }

    private void checkLinks() {
        lastLinkCheck = System.nanoTime();
        long now = settings.now();
        for (LiveInterface link : open) {
            link.fault().ifPresentOrElse(fault -> faults.put(link.name(), fault), () -> faults.remove(link.name()));
        }
        soundUntil = faults.isEmpty() ? now : soundUntil;
    }

    /** The time on the capture's clock, in nanoseconds since 1970. */
    public long nowNanos() {
        return settings.now();
    }

    /** A time, in nanoseconds since 1970, by which every packet has been given to the sink. */
    public long settledNanos() {
        long settled = settings.now();
        for (int i = 0; i < readers.size(); i++) {
            settled = Math.min(settled, readers.get(i).nextTime());
        }
        // Frames from different CPUs enter a ring slightly out of order.
        return Math.max(0, settled - HOLD_STEP);
    }

    /** Where every frame so far went, and how many were dropped. The interfaces' own drops can be 0.1 s old. */
    public CaptureStatistics statistics() {
        if (System.nanoTime() - lastDropCheck > LINK_CHECK_STEP) {
            lastDropCheck = System.nanoTime();
            counts.interfaceDropped += interfaceDrops.take();
        }
        readers.forEach(reader -> reader.addLosses(counts));
        return new CaptureStatistics(counts, settings.selection().shard());
    }

    /** A line for each interface that is not being captured now. */
    public List<String> faults() {
        return List.copyOf(faults.values());
    }

    /** While there are {@link #faults()}: when every link was last known to work, in nanoseconds since 1970. */
    public OptionalLong faultySinceNanos() {
        return faults.isEmpty() ? OptionalLong.empty() : OptionalLong.of(soundUntil);
    }

    @Override
    public void close() {
        readers.forEach(RingReader::close);
        readers.clear();
        open.clear();
        closed.clear();
        faults.clear();
    }
}
