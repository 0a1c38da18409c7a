package dev.weir.capture;

import dev.weir.internal.Threads;
import dev.weir.internal.pcap.LiveLink;
import dev.weir.internal.pcap.PacketRing;
import dev.weir.internal.pcap.RingBlock;
import java.io.IOException;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.OneToOneConcurrentArrayQueue;
import org.jspecify.annotations.Nullable;

/** A thread that decodes the frames of one ring where they lie, and queues their packets for the thread that polls. */
final class RingReader implements AutoCloseable {
    private static final int BATCHES = 16;

    /** How old a frame can be that the kernel has not handed over yet. Its timer runs a little late. */
    private static final long HANDOVER_NANOS = TimeUnit.MILLISECONDS.toNanos(2L * PacketRing.BLOCK_TIMEOUT_MILLIS + 30);

    private final PacketRing ring;
    private final LiveLink link;
    private final LiveInterface.Settings settings;
    private final FramePath path;
    private final @Nullable HostInterfaces interfaces;
    private final RingBlock.Visitor visitor;
    private final Runnable wake;
    private final Queue<PacketBatch> filled = new OneToOneConcurrentArrayQueue<>(BATCHES);
    private final BlockingQueue<PacketBatch> empty = new ArrayBlockingQueue<>(BATCHES);
    private final FrameCounts refusals = new FrameCounts();
    private final Thread thread = new Thread(this::run, "weir-capture");
    private volatile long queuedUntil;
    private volatile @Nullable String ending;
    private volatile @Nullable String failure;
    private volatile @Nullable Throwable crash;
    private long lastFrameTime;

    /** How many packets of the first batch in the queue have been delivered. */
    private int delivered;

    /** {@code wake} is called when there is something new. */
    RingReader(
            PacketRing ring,
            LiveLink link,
            PacketSelection selection,
            FramePath.Origin origin,
            LiveInterface.Settings settings,
            Runnable wake)
            throws IOException {
        this.ring = ring;
        this.link = link;
        this.wake = wake;
        this.settings = settings;
        queuedUntil = settings.now();
        path = new FramePath(
                selection,
                origin,
                settings.details(),
                settings.answers(),
                settings.kernels(),
                new FrameCounts(),
                this::queue);
        FramePath.Link frames = path.linkWithOrigins(link.type(), false);
        interfaces = frames.hasOrigins() ? new HostInterfaces(ring) : null;
        if (interfaces != null) {
            path.nameInterfacesBy(interfaces);
        }
        visitor = (time, address, captured, wire) -> {
            lastFrameTime = time;
            path.add(frames, time, address, captured, wire);
        };
        for (int i = 1; i < BATCHES; i++) {
            empty.add(new PacketBatch());
        }
        thread.setDaemon(true);
    }

    void start() {
        thread.start();
    }

    private void run() {
        try {
            try {
                while (!Thread.currentThread().isInterrupted()) {
                    readBlocks();
                    ring.await(PacketRing.BLOCK_TIMEOUT_MILLIS);
                }
            } catch (IOException gone) {
                ending = String.valueOf(gone.getMessage());
                // The last block is handed over by the timer.
                LockSupport.parkNanos(HANDOVER_NANOS);
                readBlocks();
                failure = ending;
            }
        } catch (CancellationException closed) {
            // Only close() interrupts this thread, and it wants nothing more.
        } catch (RuntimeException | Error e) {
            crash = e;
        }
        wake.run();
    }

    private void readBlocks() {
        while (!Thread.currentThread().isInterrupted()) {
            long asked = settings.now();
            long block = ring.nextBlock();
            if (block == 0) {
                queuedUntil = Math.max(asked - HANDOVER_NANOS, Math.min(lastFrameTime, asked));
                return;
            }
            if (interfaces != null) {
                interfaces.forgetOld();
            }
            RingBlock.walk(block, link, visitor);
            path.flush();
            ring.release();
            queuedUntil = Math.max(queuedUntil, Math.min(lastFrameTime, asked));
            synchronized (refusals) {
                refusals.takeRefusals(path.counts);
            }
        }
    }

    private PacketBatch queue(PacketBatch packets) {
        filled.add(packets);
        wake.run();
        try {
            return empty.take();
        } catch (InterruptedException e) {
            throw new CancellationException();
        }
    }

    boolean hasPackets() {
        return !filled.isEmpty();
    }

    /** The time of the next packet to deliver, or else one before which none will come. */
    long nextTime() {
        long until = queuedUntil;
        PacketBatch next = filled.peek();
        return next == null ? until : next.timeNanos(delivered);
    }

    /** Gives the sink the next packet, and those of its batch that follow it and come before a time. */
    int deliver(long before, PacketSink sink) {
        PacketBatch batch = filled.element();
        int from = delivered;
        int to = from == 0 && batch.latestNanos() < before ? batch.size() : from + 1;
        while (to < batch.size() && batch.timeNanos(to) < before) {
            to++;
        }
        batch.forward(from, to, sink);
        delivered = to % batch.size();
        if (delivered == 0) {
            empty.add(filled.remove());
        }
        return to - from;
    }

    /** Why no frames can come at this moment, if so. */
    Optional<String> linkFault() {
        return Optional.ofNullable(ending)
                .or(() -> link.index() == 0 ? Optional.empty() : ring.linkFault(link.index()));
    }

    /** Why the interface gives no more frames, if so. */
    @Nullable
    String failure() {
        if (crash != null) {
            throw new IllegalStateException("a capture thread failed: " + crash, crash);
        }
        return failure;
    }

    /** Moves the counts of the frames that gave no packet. */
    void addLosses(FrameCounts to) {
        to.dropped += ring.takeDropped();
        synchronized (refusals) {
            to.takeRefusals(refusals);
        }
    }

    @Override
    public void close() {
        Threads.stop(thread);
        ring.close();
    }
}
