package dev.weir.internal.receive;

import dev.weir.capture.IpAddress;
import dev.weir.internal.pcap.SocketReports;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import org.jspecify.annotations.Nullable;

/** A bound datagram socket. The receiving thread drains it, and one other may ask about its buffer and its drops. */
final class UdpSocket {
    /** Then the other sockets have their turn, and the clock is read again. */
    private static final int MOST_IN_A_TURN = 256;

    private final DatagramChannel channel;
    private final ListenAddress address;
    private @Nullable SocketAddress lastSender;
    private MessageQueue.Sender from = new MessageQueue.Sender(new IpAddress(false, 0, 0), 0, false);

    private int descriptor = -1;
    private volatile int bufferBytes;
    private volatile long dropped;

    /** The caller closes the channel. */
    UdpSocket(DatagramChannel channel, ListenAddress wanted, int wantedBuffer) throws IOException {
        this.channel = channel;
        channel.setOption(StandardSocketOptions.SO_RCVBUF, wantedBuffer);
        channel.bind(wanted.socket()).configureBlocking(false);
        address = new ListenAddress(false, (InetSocketAddress) channel.getLocalAddress());
        bufferBytes = channel.getOption(StandardSocketOptions.SO_RCVBUF);
    }

    /** Moves datagrams to the queue, and returns whether it stopped before the socket was empty. */
    @SuppressWarnings("ReferenceEquality") // The channel gives the same object while the sender stays the same.
    boolean drain(MessageQueue queue, long now) throws IOException {
        for (int i = 0; i < MOST_IN_A_TURN; i++) {
            ByteBuffer room = queue.claim();
            if (room == null) {
                return true;
            }
            SocketAddress sender = channel.receive(room);
            if (sender == null) {
                return false;
            }
            if (sender != lastSender) {
                lastSender = sender;
                from = MessageQueue.Sender.of(sender, false);
            }
            queue.commit(from, now);
        }
        return true;
    }

    /**
     * Asks for what Java cannot: a buffer past the system's limit, and the count of drops. It is apart from binding, as
     * it loads the C library. Returns whether drops can be counted.
     */
    boolean tune(int wantedBuffer) throws IOException {
        try {
            int socket = SocketReports.descriptor(channel);
            SocketReports.forceReceiveBuffer(socket, wantedBuffer);
            descriptor = SocketReports.receiveDrops(socket) < 0 ? -1 : socket;
        } catch (NoSuchFieldException | LinkageError e) {
            descriptor = -1;
        }
        bufferBytes = channel.getOption(StandardSocketOptions.SO_RCVBUF);
        return descriptor >= 0;
    }

    /** Asks the kernel, and returns how many datagrams it has dropped since the last call. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // One thread writes.
    long takeDrops() {
        long count = descriptor < 0 ? -1 : SocketReports.receiveDrops(descriptor);
        // The kernel's counter has 32 bits.
        long more = count < 0 ? 0 : (count - dropped) & 0xFFFFFFFFL;
        dropped += more;
        return more;
    }

    ListenAddress address() {
        return address;
    }

    int bufferBytes() {
        return bufferBytes;
    }

    long dropped() {
        return dropped;
    }
}
