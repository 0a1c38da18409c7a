package dev.weir.internal.lifetimes.probe;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/**
 * Tries TCP connections without blocking, at a bounded rate and with a bounded number open. Nothing is sent on them.
 */
public final class TcpConnectProbe {
    /** What came of a try. {@code UNABLE} is a failure on this machine, which says nothing of the member. */
    enum Answer {
        THERE,
        AWAY,
        UNABLE
    }

    /** One try, which is due some time into the round. */
    static final class Knock {
        final String id;
        final InetSocketAddress address;
        final long dueNanos;
        long sentNanos;
        Answer answer = Answer.AWAY;

        Knock(String id, InetSocketAddress address, long dueNanos) {
            this.id = id;
            this.address = address;
            this.dueNanos = dueNanos;
        }
    }

    /** A selector sleeps in whole milliseconds, so this much of the rate may be caught up at once. */
    private static final long BURST_NANOS = 5_000_000;

    final long perSecond;
    private final int maxSockets;
    private final long timeoutNanos;
    private long nextTurn = System.nanoTime();

    public TcpConnectProbe(long perSecond, int maxSockets, Duration timeout) {
        if (perSecond < 1 || perSecond > 100_000 || maxSockets < 1 || maxSockets > 10_000 || timeout.toMillis() < 1) {
            throw new IllegalArgumentException(
                    "--rate must be from 1 to 100k, --max-sockets from 1 to 10000, and --timeout at least 1ms");
        }
        this.perSecond = perSecond;
        this.maxSockets = maxSockets;
        timeoutNanos = timeout.toNanos();
    }

    /** Makes the tries, which are in the order in which they are due after {@code start}. False if it was stopped. */
    boolean knock(List<Knock> knocks, long start, BooleanSupplier stop) throws IOException {
        Map<SocketChannel, Knock> open = new LinkedHashMap<>();
        Deque<Knock> waiting = new ArrayDeque<>(knocks);
        try (Selector selector = Selector.open()) {
            while (!(waiting.isEmpty() && open.isEmpty()) && !stop.getAsBoolean()) {
                long now = System.nanoTime() - start;
                long wait = 100_000_000;
                if (!waiting.isEmpty() && open.size() < maxSockets) {
                    wait = Math.min(wait, Math.max(waiting.element().dueNanos, nextTurn - start) - now);
                    if (wait <= 0) {
                        nextTurn = Math.max(nextTurn, start + now - BURST_NANOS) + 1_000_000_000 / perSecond;
                        waiting.element().sentNanos = now;
                        begin(waiting.remove(), selector, open);
                    }
                }
                if (!open.isEmpty()) {
                    wait = Math.min(wait, open.values().iterator().next().sentNanos + timeoutNanos - now);
                }
                // Answers are taken first, so that a stall here is not blamed on the members.
                if (wait > 0) {
                    selector.select(Math.max(1, wait / 1_000_000));
                } else {
                    selector.selectNow();
                }
                for (SelectionKey key : selector.selectedKeys()) {
                    finish((SocketChannel) key.channel(), Objects.requireNonNull(open.remove(key.channel())));
                }
                selector.selectedKeys().clear();
                expire(open, now - timeoutNanos);
            }
            return waiting.isEmpty() && open.isEmpty();
        } finally {
            expire(open, Long.MAX_VALUE);
        }
    }

    private static void begin(Knock knock, Selector selector, Map<SocketChannel, Knock> open) throws IOException {
        SocketChannel socket = SocketChannel.open();
        try {
            // Closing with a reset leaves no port waiting on either side.
            socket.setOption(StandardSocketOptions.SO_LINGER, 0).configureBlocking(false);
            if (socket.connect(knock.address)) {
                finish(socket, knock);
            } else {
                socket.register(selector, SelectionKey.OP_CONNECT);
                open.put(socket, knock);
            }
        } catch (IOException | UnsupportedAddressTypeException e) {
            knock.answer = answerTo(e);
            socket.close();
        }
    }

    private static void finish(SocketChannel socket, Knock knock) {
        try (socket) {
            // On loopback, a socket that is given the very port that it asks for connects to itself.
            boolean there = socket.finishConnect() && !socket.getLocalAddress().equals(knock.address);
            knock.answer = there ? Answer.THERE : Answer.AWAY;
        } catch (IOException e) {
            knock.answer = answerTo(e);
        }
    }

    private static Answer answerTo(Exception e) {
        if (String.valueOf(e.getMessage()).startsWith("Connection reset")) {
            return Answer.THERE;
        }
        return e instanceof ConnectException || e instanceof NoRouteToHostException ? Answer.AWAY : Answer.UNABLE;
    }

    private static void expire(Map<SocketChannel, Knock> open, long sentBefore) throws IOException {
        for (var oldest = open.entrySet().iterator(); oldest.hasNext(); oldest.remove()) {
            Map.Entry<SocketChannel, Knock> next = oldest.next();
            if (next.getValue().sentNanos > sentBefore) {
                return;
            }
            next.getKey().close();
        }
    }
}
