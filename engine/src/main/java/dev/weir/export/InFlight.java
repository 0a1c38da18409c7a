package dev.weir.export;

import dev.weir.export.ExportSender.Message;
import dev.weir.internal.pcap.SocketReports;
import java.nio.channels.Channel;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/**
 * The last messages to another host, kept because word of their loss comes late. Only those that are known not to have
 * arrived are given back, so that a collector counts none twice.
 */
final class InFlight {
    /** More than the kernel holds for a socket, or a round trip for a paced export. */
    private static final int MOST_BYTES = 8 << 20;
    /** In both formats, this much of a message includes its sequence number. */
    private static final int IDENTITY = 16;

    private final int socket;
    private final boolean tcp;
    private final Deque<Message> messages = new ArrayDeque<>();
    private long bytes;

    private InFlight(int socket, boolean tcp) {
        this.socket = socket;
        this.tcp = tcp;
    }

    /** Empty where the system cannot be asked, which leaves the errors that Java sees by itself. */
    static Optional<InFlight> of(Channel channel, boolean tcp) {
        try {
            InFlight inFlight = new InFlight(SocketReports.descriptor(channel), tcp);
            // Either call fails here, and not later, if the C library cannot be reached.
            if (tcp) {
                SocketReports.unacknowledged(inFlight.socket);
            } else {
                SocketReports.wantAllErrors(inFlight.socket);
            }
            return Optional.of(inFlight);
        } catch (NoSuchFieldException | LinkageError e) {
            return Optional.empty();
        }
    }

    void add(Message message) {
        messages.add(message);
        bytes += message.bytes().length;
        while (bytes > MOST_BYTES) {
            bytes -= messages.remove().bytes().length;
        }
    }

    int unacknowledgedBytes() {
        return tcp ? SocketReports.unacknowledged(socket) : 0;
    }

    /** After a failure: those that were lost, oldest first. A stream may end in part of a message that is not here. */
    List<Message> lost(int partBytes) {
        return tcp ? tail(unacknowledgedBytes() - partBytes) : fromBounced();
    }

    private List<Message> tail(long length) {
        List<Message> tail = new ArrayList<>();
        long left = length;
        for (Iterator<Message> back = messages.descendingIterator(); left > 0 && back.hasNext(); ) {
            Message message = back.next();
            tail.add(message);
            left -= message.bytes().length;
        }
        Collections.reverse(tail);
        return tail;
    }

    /** Hosts limit how many errors they send, so one stands for all that followed its message. */
    private List<Message> fromBounced() {
        byte[] quote = SocketReports.bounced(socket, IDENTITY).orElse(null);
        if (quote == null) {
            return List.of();
        }
        if (quote.length < IDENTITY) {
            // Some routers quote only the UDP header.
            return tail(1);
        }
        return messages.stream()
                .dropWhile(message -> !Arrays.equals(message.bytes(), 0, IDENTITY, quote, 0, IDENTITY))
                .toList();
    }
}
