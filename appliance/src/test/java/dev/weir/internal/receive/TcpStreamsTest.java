package dev.weir.internal.receive;

import static dev.weir.internal.receive.ReceiverTest.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class TcpStreamsTest {
    private static final String STRANGER = "127.0.0.9";

    private final AtomicLong ticker = new AtomicLong();
    private final List<Socket> clients = new ArrayList<>();
    private final List<ByteBuffer> messages = new ArrayList<>();
    private final Sockets sockets = new Sockets(
            List.of(ListenAddress.parse("tcp://127.0.0.1:0")),
            1 << 20,
            0,
            from -> !from.toString().equals(STRANGER),
            InstantSource.system(),
            ticker::get);

    TcpStreamsTest() throws IOException {}

    @AfterEach
    void close() throws IOException {
        for (Socket client : clients) {
            client.close();
        }
        sockets.close();
    }

    private Socket connect(String from) throws IOException {
        Socket client = new Socket();
        clients.add(client);
        client.setTcpNoDelay(true);
        client.bind(new InetSocketAddress(from, 0));
        client.connect(sockets.addresses.get(0).socket());
        return client;
    }

    private void awaitMessages(int count) throws Exception {
        await(() -> {
            while (sockets.queue.poll((from, bytes, time) -> {
                if (bytes.hasRemaining()) {
                    messages.add(
                            ByteBuffer.allocate(bytes.remaining()).put(bytes).flip());
                }
            })) {}
            return messages.size() >= count;
        });
    }

    private void awaitClosed(String cause) throws Exception {
        await(() -> sockets.streams.closed().get(cause) == 1);
    }

    @Test
    void findsMessagesHoweverTheyAreCutAndLosesNoneToAFullQueue() throws Exception {
        List<ByteBuffer> sent = new ArrayList<>();
        for (int i = 0; i < 150; i++) {
            sent.add(ByteBuffer.wrap(Messages.ipfixData(i, i % 3 == 2 ? 3853 : 1 + i)));
        }
        Socket client = connect("127.0.0.1");
        for (byte one : sent.get(0).array()) {
            client.getOutputStream().write(one);
            Thread.sleep(1);
        }
        CompletableFuture<Boolean> writing = CompletableFuture.supplyAsync(() -> {
            try (client) {
                for (ByteBuffer message : sent.subList(1, sent.size())) {
                    client.getOutputStream().write(message.array());
                }
                return true;
            } catch (IOException e) {
                return false;
            }
        });
        Thread.sleep(200);
        awaitMessages(sent.size());
        assertThat(writing.get()).isTrue();
        assertThat(messages).isEqualTo(sent);
        assertThat(sockets.streams.closed().values()).containsOnly(0L);
    }

    @Test
    void aBadStreamClosesOnlyItself() throws Exception {
        byte[] message = Messages.ipfixData(0, 1);
        Socket good = connect("127.0.0.1");
        connect("127.0.0.1").getOutputStream().write(Messages.netFlow5(0, 1));
        awaitClosed("not_ipfix");
        connect(STRANGER);
        awaitClosed("not_allowed");
        try (Socket cut = connect("127.0.0.1")) {
            cut.getOutputStream().write(message, 0, 20);
        }
        awaitClosed("cut_short");
        connect("127.0.0.1").getOutputStream().write(message, 0, 20);
        await(() -> ticker.addAndGet(TcpStreams.PATIENCE_NANOS) > 0
                && sockets.streams.closed().get("stalled") == 1);

        good.getOutputStream().write(message);
        awaitMessages(1);
        assertThat(messages).containsExactly(ByteBuffer.wrap(message));
        assertThat(sockets.streams.open()).isEqualTo(1);
    }

    @Test
    void connectionsAreBoundedAndOnlyAnIdleOneMakesRoom() throws Exception {
        for (int i = 0; i <= TcpStreams.MOST_FROM_ONE_ADDRESS; i++) {
            connect("127.0.0.1");
        }
        awaitClosed("too_many");
        for (int i = TcpStreams.MOST_FROM_ONE_ADDRESS; i <= TcpStreams.MOST_CONNECTIONS; i++) {
            connect("127.0.1." + i / 2);
        }
        await(() -> sockets.streams.closed().get("too_many") == 2);
        assertThat(sockets.streams.open()).isEqualTo(TcpStreams.MOST_CONNECTIONS);

        ticker.addAndGet(TcpStreams.PATIENCE_NANOS);
        connect("127.0.0.2").getOutputStream().write(Messages.ipfixTemplate());
        awaitMessages(1);
        awaitClosed("idle");
        assertThat(sockets.streams.open()).isEqualTo(TcpStreams.MOST_CONNECTIONS);
    }
}
