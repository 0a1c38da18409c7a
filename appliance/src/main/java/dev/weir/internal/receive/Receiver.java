package dev.weir.internal.receive;

import dev.weir.capture.IpAddress;
import dev.weir.collect.FlowCollector;
import dev.weir.internal.ingest.ExporterWatch;
import dev.weir.internal.ingest.FlowIntake;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.ingest.Reception;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.store.Totals;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Exports from the network. It receives from the moment that it is made, and decodes once it is run:
 *
 * <pre>
 * {@link Sockets}' thread -> {@link MessageQueue} -> the caller's thread: {@link FlowCollector} -> {@link FlowIntake}
 * </pre>
 *
 * While the queue is full, datagrams stay in their socket, so every drop is the kernel's and is counted by it.
 */
public final class Receiver implements FlowSource {
    /** Where to listen, and to whom. */
    public record Settings(List<ListenAddress> addresses, int bufferBytes, Predicate<IpAddress> senders) {}

    /** Over two seconds of a million records a second. */
    private static final long QUEUE_BYTES = 128 << 20;

    private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
    private static final long BETWEEN_WARNINGS = TimeUnit.MINUTES.toNanos(1);

    private final Settings settings;
    private final FlowCollector.Builder builder;
    private final TemplateFile templates;
    private final Consumer<String> log;
    private final Sockets sockets;
    private final ExporterWatch watch;
    private final long boundAt;

    /** @param templates a file that is first touched by {@link #run}, when the caller holds its folder */
    public Receiver(Settings settings, FlowCollector.Builder builder, Path templates, Consumer<String> log)
            throws IOException {
        this(settings, builder, templates, log, QUEUE_BYTES);
    }

    Receiver(Settings settings, FlowCollector.Builder builder, Path templates, Consumer<String> log, long queueBytes)
            throws IOException {
        this.settings = settings;
        this.builder = builder;
        this.templates = new TemplateFile(templates, log);
        this.log = log;
        watch = new ExporterWatch(log);
        boundAt = TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis());
        sockets = new Sockets(
                settings.addresses,
                settings.bufferBytes,
                queueBytes,
                settings.senders,
                InstantSource.system(),
                System::nanoTime);
        try {
            tune();
        } catch (IOException e) {
            sockets.close();
            throw e;
        }
    }

    private void tune() throws IOException {
        int granted = settings.bufferBytes;
        for (UdpSocket socket : sockets.datagrams) {
            if (!socket.tune(settings.bufferBytes)) {
                log.accept("warning: this system does not tell of drops at " + socket.address());
            }
            granted = Math.min(granted, socket.bufferBytes());
        }
        if (granted < settings.bufferBytes) {
            log.accept("the kernel grants a socket buffer of only " + Text.bytes(granted) + "; if datagrams are"
                    + " dropped, run 'sysctl -w net.core.rmem_max=" + settings.bufferBytes + "' and start again");
        }
    }

    /** As they are bound, so with the ports that the system chose. */
    public List<ListenAddress> addresses() {
        return List.copyOf(sockets.addresses);
    }

    @Override
    public String name() {
        return sockets.addresses.stream().map(ListenAddress::toString).collect(Collectors.joining(", "));
    }

    @Override
    public Source.State state() {
        return Source.State.RECEIVING;
    }

    @Override
    public boolean canWait() {
        return false;
    }

    @Override
    public Reception reception() {
        List<Reception.Listener> listeners = new ArrayList<>();
        for (UdpSocket socket : sockets.datagrams) {
            listeners.add(new Reception.Listener(socket.address().toString(), socket.bufferBytes(), socket.dropped()));
        }
        for (ListenAddress address : sockets.addresses) {
            if (address.tcp()) {
                listeners.add(new Reception.Listener(address.toString(), 0, 0));
            }
        }
        return watch.reception(new Reception.Sockets(listeners, sockets.streams.open(), sockets.streams.closed()));
    }

    @Override
    public void run(FlowIntake flows, Set<Totals.ReplayMark> stored, BooleanSupplier stop) throws IOException {
        templates.load(builder);
        new Decoding(builder.build(flows), flows, stop).run();
    }

    @Override
    public void close() throws IOException {
        sockets.close();
    }

    /** One run. Its time is that of the messages' arrival, which lags while the queue is long. */
    private final class Decoding implements MessageQueue.Reader {
        private final FlowCollector collector;
        private final FlowIntake flows;
        private final BooleanSupplier stop;
        private final Set<String> closingsLogged = new HashSet<>();
        private long tickedAt = boundAt;
        private long warnedAt = System.nanoTime() - BETWEEN_WARNINGS;
        private long dropsToWarnOf;

        Decoding(FlowCollector collector, FlowIntake flows, BooleanSupplier stop) {
            this.collector = collector;
            this.flows = flows;
            this.stop = stop;
        }

        void run() throws IOException {
            flows.tick(boundAt);
            watch.update(collector.statistics(), boundAt, flows);
            boolean ended = false;
            while (!ended) {
                ended = sockets.hasEnded();
                while (sockets.queue.poll(this)) {
                    // The reader does the work.
                }
                tickIfDue(sockets.now());
                LockSupport.parkNanos(NAP_NANOS);
            }
            collector.finish();
            account(tickedAt);
            warnOfDrops();
            templates.save(collector);
            if (sockets.leftUnread()) {
                flows.noteLoss(1, 0, 0);
                log.accept("warning: the senders were still ahead at the stop, so some messages were not read");
            }
        }

        @Override
        public void accept(MessageQueue.Sender from, ByteBuffer message, long arrivalNanos) {
            if (from.tcp() && !message.hasRemaining()) {
                collector.endStream(from.address(), from.port());
                return;
            }
            tickIfDue(arrivalNanos);
            if (from.tcp()) {
                collector.acceptFromStream(from.address(), from.port(), message, arrivalNanos);
            } else {
                collector.accept(from.address(), from.port(), message, arrivalNanos);
            }
        }

        /** The two threads' readings of the clock cross by a little, which is not a clock that was set back. */
        private void tickIfDue(long time) {
            if (time - tickedAt >= TICK_NANOS || tickedAt - time >= 20 * TICK_NANOS) {
                tick(time);
            }
        }

        private void tick(long time) {
            tickedAt = time;
            collector.advanceTo(time);
            collector.flush();
            account(time);
            flows.tick(time);
            templates.saveIfDue(collector);
            if (System.nanoTime() - warnedAt >= BETWEEN_WARNINGS) {
                warnOfDrops();
            }
            if (stop.getAsBoolean()) {
                sockets.stop();
            }
        }

        private void account(long time) {
            long dropped = 0;
            for (UdpSocket socket : sockets.datagrams) {
                dropped += socket.takeDrops();
            }
            flows.noteLoss(dropped, 0, sockets.streams.takeBroken());
            dropsToWarnOf += dropped;
            watch.update(collector.statistics(), time, flows);
            sockets.streams.closed().forEach((cause, count) -> {
                if (count > 0 && closingsLogged.add(cause)) {
                    log.accept("warning: a connection was closed (" + cause + "); the status counts further ones");
                }
            });
        }

        private void warnOfDrops() {
            if (dropsToWarnOf > 0) {
                log.accept("warning: the kernel dropped " + Text.count(dropsToWarnOf) + " datagrams, so their flows are"
                        + " missing; a larger --receive-buffer gives bursts more room");
                dropsToWarnOf = 0;
                warnedAt = System.nanoTime();
            }
        }
    }
}
