package dev.weir.internal.receive;

import dev.weir.capture.IpAddress;
import dev.weir.internal.Threads;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The listening sockets, and the thread that empties them into a queue from the moment that they are bound. It does
 * nothing else, so that the kernel's buffer need not outlast the service's start, a slow disk or a busy decoder.
 */
final class Sockets implements Closeable {
    /** The thread naps only so long that this many bytes a second, with the kernel's overhead, fit in the buffer. */
    private static final long FASTEST_FILL = 400_000_000;

    private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long QUIET_MILLIS = 100;

    /** After a stop, senders that go on are listened to for this long, or the longer time if they are ahead. */
    private static final long USUAL_DRAIN = TimeUnit.SECONDS.toNanos(1);

    private static final long LONGEST_DRAIN = TimeUnit.SECONDS.toNanos(10);

    final MessageQueue queue;
    final TcpStreams streams;
    final List<UdpSocket> datagrams = new ArrayList<>();
    final List<ListenAddress> addresses = new ArrayList<>();

    private final InstantSource clock;
    private final Selector selector = Selector.open();
    private final List<Closeable> channels = new ArrayList<>();
    private final Thread thread = new Thread(this::run, "weir-sockets");
    private final Consumer<SelectionKey> reader = this::read;
    private volatile boolean stopping;
    private volatile boolean leftUnread;
    private volatile @Nullable Throwable failure;

    // The thread's own.
    private boolean mayBeMore;

    /** The ticker counts nanoseconds for the limits on connections. The clock gives each message its arrival. */
    Sockets(
            List<ListenAddress> wanted,
            int bufferBytes,
            long queueBytes,
            Predicate<IpAddress> allowed,
            InstantSource clock,
            LongSupplier ticker)
            throws IOException {
        this.clock = clock;
        queue = new MessageQueue(queueBytes);
        streams = new TcpStreams(queue, allowed, ticker);
        for (ListenAddress address : wanted) {
            try {
                addresses.add(address.tcp() ? bindTcp(address) : bindUdp(address, bufferBytes));
            } catch (IOException | UnsupportedOperationException e) {
                close();
                throw new IOException("cannot receive on " + address + ": " + e.getMessage(), e);
            }
        }
        thread.setDaemon(true);
        thread.start();
    }

    private ListenAddress bindUdp(ListenAddress address, int bufferBytes) throws IOException {
        DatagramChannel channel = DatagramChannel.open(address.family());
        channels.add(channel);
        UdpSocket socket = new UdpSocket(channel, address, bufferBytes);
        channel.register(selector, SelectionKey.OP_READ, socket);
        datagrams.add(socket);
        return socket.address();
    }

    private ListenAddress bindTcp(ListenAddress address) throws IOException {
        ServerSocketChannel channel = ServerSocketChannel.open(address.family());
        channels.add(channel);
        channel.bind(address.socket(), TcpStreams.MOST_CONNECTIONS)
                .configureBlocking(false)
                .register(selector, SelectionKey.OP_ACCEPT);
        return new ListenAddress(true, (InetSocketAddress) channel.getLocalAddress());
    }

    private void run() {
        try {
            while (!stopping && !thread.isInterrupted()) {
                turn();
            }
            long start = System.nanoTime();
            boolean busy = true;
            while (busy && !thread.isInterrupted()) {
                busy = turn() && System.nanoTime() - start < (mayBeMore ? LONGEST_DRAIN : USUAL_DRAIN);
            }
            leftUnread = mayBeMore;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            failure = e;
        }
    }

    /** Reads each socket that has something, and returns whether any had. */
    private boolean turn() throws IOException {
        boolean hurry = mayBeMore;
        mayBeMore = false;
        int ready = hurry ? selector.selectNow(reader) : selector.select(reader, QUIET_MILLIS);
        mayBeMore |= streams.tend(now());
        // A wake-up costs as much as several datagrams do, so let some gather.
        if (mayBeMore ? queue.claim() == null : ready > 0) {
            LockSupport.parkNanos(nap());
        }
        return ready > 0 || hurry || mayBeMore;
    }

    private void read(SelectionKey key) {
        if (key.attachment() instanceof UdpSocket socket) {
            try {
                mayBeMore |= socket.drain(queue, now());
            } catch (IOException e) {
                throw new UncheckedIOException(new IOException(socket.address() + ": " + e.getMessage(), e));
            }
        } else if (key.attachment() instanceof TcpStreams.Stream stream) {
            mayBeMore |= stream.drain(now());
        } else {
            mayBeMore |= streams.accept((ServerSocketChannel) key.channel(), selector);
        }
    }

    private long nap() {
        long nap = LONGEST_NAP;
        for (int i = 0; i < datagrams.size(); i++) {
            nap = Math.min(nap, TimeUnit.SECONDS.toNanos(datagrams.get(i).bufferBytes()) / FASTEST_FILL);
        }
        // A stream's buffer starts small.
        return streams.open() > 0 ? Math.min(nap, LONGEST_NAP / 10) : nap;
    }

    long now() {
        Instant now = clock.instant();
        return TimeUnit.SECONDS.toNanos(now.getEpochSecond()) + now.getNano();
    }

    /** Has the thread empty the sockets and end. The queue must be read meanwhile. */
    void stop() {
        stopping = true;
    }

    /** Whether all that will come is in the queue. */
    boolean hasEnded() {
        return !thread.isAlive();
    }

    /** After the end: whether the senders were still ahead. Throws what ended the thread, if it was no stop. */
    boolean leftUnread() throws IOException {
        Throwable thrown = failure;
        if (thrown != null) {
            throw new IOException("receiving failed: " + thrown.getMessage(), thrown);
        }
        return leftUnread;
    }

    @Override
    public void close() throws IOException {
        Threads.stop(thread);
        streams.closeAll();
        selector.close();
        for (Closeable channel : channels) {
            channel.close();
        }
    }
}
