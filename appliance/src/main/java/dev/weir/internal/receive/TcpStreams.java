package dev.weir.internal.receive;

import dev.weir.capture.IpAddress;
import dev.weir.internal.receive.MessageQueue.Sender;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The connections on which IPFIX comes (RFC 7011, section 10.4), cut into messages. Whatever goes wrong with one closes
 * it alone. For the receiving thread, but any may read the counts.
 */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class TcpStreams {
    /** Why a connection was closed. */
    enum Closing {
        NOT_ALLOWED,
        TOO_MANY,
        NOT_IPFIX,
        CUT_SHORT,
        STALLED,
        IDLE
    }

    static final int MOST_CONNECTIONS = 256;
    static final int MOST_FROM_ONE_ADDRESS = 16;
    static final long PATIENCE_NANOS = TimeUnit.MINUTES.toNanos(1);

    private static final int VERSION = 10;
    private static final int LENGTH_OFFSET = 2;
    private static final int HEADER_LENGTH = 16;

    /** One connection. */
    final class Stream {
        private final SocketChannel channel;
        private final Sender from;
        private final ByteBuffer pending = ByteBuffer.allocate(MessageQueue.LONGEST_MESSAGE);

        /** When the last whole message came, or the present one began. */
        private long since = ticker.getAsLong();

        private boolean isHeldUp;

        /** It has sent a sound header, so it is no stray. */
        private boolean isExporter;

        private Stream(SocketChannel channel, Sender from) {
            this.channel = channel;
            this.from = from;
        }

        /** Reads once, and returns whether there may be more. */
        boolean drain(long now) {
            if (!forward(now)) {
                return channel.isOpen();
            }
            if (pending.position() == 0) {
                since = ticker.getAsLong();
            }
            int count;
            try {
                count = channel.read(pending);
            } catch (IOException reset) {
                count = -1;
            }
            if (count < 0) {
                close(this, pending.position() > 0 ? Closing.CUT_SHORT : null);
                return false;
            }
            boolean wasFull = !pending.hasRemaining();
            return !forward(now) || wasFull;
        }

        /** Moves the whole messages to the queue, and returns whether to read on. */
        private boolean forward(long now) {
            int at = 0;
            boolean fits = true;
            while (fits && pending.position() - at >= LENGTH_OFFSET + Character.BYTES) {
                int length = pending.getChar(at + LENGTH_OFFSET);
                if (pending.getChar(at) != VERSION || length < HEADER_LENGTH) {
                    // A stream has no mark by which to find the next message.
                    close(this, Closing.NOT_IPFIX);
                    return false;
                }
                isExporter = true;
                if (at + length > pending.position()) {
                    break;
                }
                ByteBuffer room = queue.claim();
                fits = room != null;
                if (room != null) {
                    room.put(pending.array(), at, length);
                    queue.commit(from, now);
                    at += length;
                }
            }
            if (at > 0 || !fits) {
                pending.flip().position(at).compact();
                since = ticker.getAsLong();
            }
            isHeldUp = !fits;
            return fits;
        }
    }

    private final MessageQueue queue;
    private final Predicate<IpAddress> allowed;
    private final LongSupplier ticker;
    private final List<Stream> streams = new ArrayList<>();
    private final AtomicLongArray closed = new AtomicLongArray(Closing.values().length);
    private final AtomicLong broken = new AtomicLong();
    private volatile int open;

    TcpStreams(MessageQueue queue, Predicate<IpAddress> allowed, LongSupplier ticker) {
        this.queue = queue;
        this.allowed = allowed;
        this.ticker = ticker;
    }

    /** Takes a waiting connection, and returns whether there was one. */
    boolean accept(ServerSocketChannel server, Selector selector) {
        SocketChannel channel = null;
        try {
            channel = server.accept();
            if (channel == null) {
                return false;
            }
            Sender from = Sender.of(channel.getRemoteAddress(), true);
            boolean isAllowed = allowed.test(from.address());
            if (isAllowed && makeRoom(from.address())) {
                Stream stream = new Stream(channel, from);
                channel.setOption(StandardSocketOptions.SO_KEEPALIVE, true)
                        .configureBlocking(false)
                        .register(selector, SelectionKey.OP_READ, stream);
                streams.add(stream);
                open = streams.size();
            } else {
                close(channel, isAllowed ? Closing.TOO_MANY : Closing.NOT_ALLOWED);
            }
            return true;
        } catch (IOException goneOrOutOfFiles) {
            if (channel != null) {
                close(channel, null);
            }
            return false;
        }
    }

    /** A router with no flows is rightly quiet, so a connection is closed for that only when its place is needed. */
    private boolean makeRoom(IpAddress from) {
        List<Stream> rivals = new ArrayList<>(streams);
        rivals.removeIf(stream -> !stream.from.address().equals(from));
        if (rivals.size() < MOST_FROM_ONE_ADDRESS) {
            if (streams.size() < MOST_CONNECTIONS) {
                return true;
            }
            rivals = streams;
        }
        Stream quietest = rivals.get(0);
        for (Stream stream : rivals) {
            quietest = stream.since - quietest.since < 0 ? stream : quietest;
        }
        if (ticker.getAsLong() - quietest.since < PATIENCE_NANOS) {
            return false;
        }
        close(quietest, Closing.IDLE);
        return true;
    }

    /** Does what no socket's readiness asks for, and returns whether messages still wait for room in the queue. */
    boolean tend(long now) {
        boolean waiting = false;
        for (int i = streams.size() - 1; i >= 0; i--) {
            Stream stream = streams.get(i);
            if (stream.isHeldUp) {
                waiting |= !stream.forward(now);
            } else if (stream.pending.position() > 0 && ticker.getAsLong() - stream.since >= PATIENCE_NANOS) {
                close(stream, Closing.STALLED);
            }
        }
        return waiting;
    }

    private void close(Stream stream, @Nullable Closing cause) {
        if (stream.isExporter && stream.pending.position() > 0) {
            broken.incrementAndGet();
        }
        streams.remove(stream);
        open = streams.size();
        close(stream.channel, cause);
        // While the queue is full, the connection's templates are left to expire.
        if (queue.claim() != null) {
            queue.commit(stream.from, 0);
        }
    }

    private void close(SocketChannel channel, @Nullable Closing cause) {
        if (cause != null) {
            closed.incrementAndGet(cause.ordinal());
        }
        try {
            channel.close();
        } catch (IOException e) {
            // Nothing was written, so nothing is lost.
        }
    }

    void closeAll() {
        while (!streams.isEmpty()) {
            close(streams.get(0), null);
        }
    }

    /** How many exporters' connections have ended with part of a message, since the last call. */
    long takeBroken() {
        return broken.getAndSet(0);
    }

    int open() {
        return open;
    }

    /** The connections that were closed for each cause. */
    Map<String, Long> closed() {
        Map<String, Long> counts = new TreeMap<>();
        for (Closing cause : Closing.values()) {
            counts.put(cause.name().toLowerCase(Locale.ROOT), closed.get(cause.ordinal()));
        }
        return counts;
    }
}
