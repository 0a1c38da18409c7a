package dev.weir.internal.receive;

import dev.weir.capture.IpAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/**
 * Messages on their way from the receiving thread to the decoding thread, in a chain of off-heap blocks. The kernel
 * writes a datagram straight into its place. Blocks are made only as needed and reused last in, first out, so a queue
 * that keeps up stays in the cache, whatever its bound.
 *
 * <pre>
 * | length 4 | port 2 | is IPv6 1 | is TCP 1 | address high 8 | address low 8 | arrival 8 | message |
 * </pre>
 */
final class MessageQueue {
    /** The other end of a datagram or a connection. An empty message of a connection is its end. */
    record Sender(IpAddress address, int port, boolean tcp) {
        static Sender of(SocketAddress socket, boolean tcp) {
            InetSocketAddress remote = (InetSocketAddress) socket;
            return new Sender(ListenAddress.ipOf(remote), remote.getPort(), tcp);
        }
    }

    /** Takes a message, which lies between the buffer's position and limit until the call returns. */
    interface Reader {
        void accept(Sender from, ByteBuffer message, long arrivalNanos);
    }

    static final int LONGEST_MESSAGE = 65_535;
    static final int BLOCK_BYTES = 512 << 10;

    private static final int PORT_OFFSET = 4;
    private static final int IPV6_OFFSET = 6;
    private static final int TCP_OFFSET = 7;
    private static final int HIGH_OFFSET = 8;
    private static final int LOW_OFFSET = 16;
    private static final int ARRIVAL_OFFSET = 24;
    private static final int HEADER_LENGTH = 32;

    private static final class Block {
        final ByteBuffer writing = ByteBuffer.allocateDirect(BLOCK_BYTES);
        final ByteBuffer reading = writing.duplicate();
        volatile int filled;
        volatile @Nullable Block next;
    }

    private final Deque<Block> spare = new ConcurrentLinkedDeque<>();

    // The writer's own.
    private long blocksLeft;
    private Block tail = new Block();
    private int written;

    // The reader's own.
    private Block head = tail;
    private int read;
    private Sender sender = new Sender(new IpAddress(false, 0, 0), 0, false);

    MessageQueue(long maxBytes) {
        blocksLeft = Math.max(2, maxBytes / BLOCK_BYTES) - 1;
    }

    /** Room for any message from the buffer's position on, or null while the queue is full. */
    @Nullable
    ByteBuffer claim() {
        if (written + HEADER_LENGTH + LONGEST_MESSAGE > BLOCK_BYTES && !addBlock()) {
            return null;
        }
        return tail.writing.position(written + HEADER_LENGTH);
    }

    private boolean addBlock() {
        Block block = spare.poll();
        if (block == null) {
            if (blocksLeft == 0) {
                return false;
            }
            blocksLeft--;
            block = new Block();
        }
        tail.next = block;
        tail = block;
        written = 0;
        return true;
    }

    /** Hands over what has been put into the last claim. */
    void commit(Sender from, long arrivalNanos) {
        ByteBuffer bytes = tail.writing;
        bytes.putInt(written, bytes.position() - written - HEADER_LENGTH)
                .putChar(written + PORT_OFFSET, (char) from.port)
                .put(written + IPV6_OFFSET, (byte) (from.address.ipv6() ? 1 : 0))
                .put(written + TCP_OFFSET, (byte) (from.tcp ? 1 : 0))
                .putLong(written + HIGH_OFFSET, from.address.high())
                .putLong(written + LOW_OFFSET, from.address.low())
                .putLong(written + ARRIVAL_OFFSET, arrivalNanos);
        written = bytes.position();
        tail.filled = written;
    }

    /** Gives the oldest message to a reader, and returns whether there was one. */
    boolean poll(Reader reader) {
        // A block's successor is read first: once it has one, it grows no more.
        Block next = head.next;
        if (read == head.filled) {
            if (next == null) {
                return false;
            }
            head.filled = 0;
            head.next = null;
            spare.push(head);
            head = next;
            read = 0;
            return poll(reader);
        }
        ByteBuffer bytes = head.reading.clear();
        readSender(bytes);
        long arrival = bytes.getLong(read + ARRIVAL_OFFSET);
        int start = read + HEADER_LENGTH;
        read = start + bytes.getInt(read);
        reader.accept(sender, bytes.limit(read).position(start), arrival);
        return true;
    }

    private void readSender(ByteBuffer bytes) {
        int port = bytes.getChar(read + PORT_OFFSET);
        boolean ipv6 = bytes.get(read + IPV6_OFFSET) != 0;
        boolean tcp = bytes.get(read + TCP_OFFSET) != 0;
        long high = bytes.getLong(read + HIGH_OFFSET);
        long low = bytes.getLong(read + LOW_OFFSET);
        IpAddress last = sender.address;
        if (low != last.low()
                || high != last.high()
                || ipv6 != last.ipv6()
                || port != sender.port
                || tcp != sender.tcp) {
            sender = new Sender(new IpAddress(ipv6, high, low), port, tcp);
        }
    }
}
