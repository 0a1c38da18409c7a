package dev.weir.internal.peer.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.fleet.KeyMaker;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.LinkEnding;
import dev.weir.internal.peer.fleet.MessageKind;
import dev.weir.internal.peer.fleet.Network;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A node's limits, against a client that has the key and breaks the rules. */
class LimitsTest {
    private final BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
    private Network network;
    private Address address;

    @BeforeEach
    void serve(@TempDir Path folder) throws IOException {
        Files.write(folder.resolve("f"), new byte[100_000]);
        network = new Network(FleetKey.read(Files.writeString(folder.resolve("key"), KeyMaker.make())), 2);
        Uploads uploads = new Uploads(
                OfferedFiles.of(new Folder(folder), new ContentIndex(folder.resolve("index"), warning -> {})),
                Uploads.LEAST_RATE,
                warning -> {});
        address = Link.listen(network, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), uploads::listener);
    }

    @AfterEach
    void stop() {
        network.close();
    }

    /** Opens the file, does something, and returns the first of a refusal, an end of an answer, or of the link. */
    private Object after(Consumer<Link> action) throws InterruptedException {
        Link.connect(network, address, network.nextLoop(), new Link.Listener() {
            private Link link;
            private boolean told;

            @Override
            public void opened(Link opened) {
                link = opened;
                link.send(MessageKind.OPEN, new byte[] {'f'});
            }

            @Override
            public void received(MessageKind kind, ByteBuffer body) {
                if (kind == MessageKind.INVENTORY) {
                    action.accept(link);
                } else if (kind == MessageKind.END || kind == MessageKind.REFUSED) {
                    tell(kind);
                }
            }

            @Override
            public void closed(LinkEnding ending) {
                tell(ending.cause());
            }

            private void tell(Object what) {
                if (!told) {
                    told = heard.add(what);
                }
            }
        });
        return heard.poll(30, TimeUnit.SECONDS);
    }

    private static Consumer<Link> asking(int times, int segment, int count) {
        byte[] ask = new SymbolRequest(segment, SymbolRequest.Method.FRESH, count, 0, 0, 0, 0, null).toBytes();
        return link -> IntStream.range(0, times).forEach(i -> link.send(MessageKind.ASK, ask));
    }

    @Test
    void aBadMessageEndsOnlyItsOwnLink() throws InterruptedException {
        for (Consumer<Link> breach : List.<Consumer<Link>>of(
                link -> link.send(MessageKind.POLL, new byte[Link.MAX_REQUEST]),
                link -> link.send(MessageKind.ASK, new byte[3]),
                link -> link.send(MessageKind.BATCH, new byte[0]),
                asking(1, 1, 1),
                asking(1, 0, 1_000_000),
                asking(SymbolRequest.MAX_WAITING + 1, 0, 1000))) {
            assertEquals(LinkEnding.Cause.LOST, after(breach));
        }
        assertEquals(MessageKind.END, after(asking(1, 0, 1)));
    }

    private static boolean isClosed(Socket socket) {
        try {
            socket.setSoTimeout(1);
            return socket.getInputStream().read() < 0;
        } catch (IOException e) {
            return !(e instanceof SocketTimeoutException);
        }
    }

    @Test
    void oneUploadTooManyIsRefused() throws InterruptedException {
        for (int i = 0; i < Uploads.MAX_OPEN; i++) {
            assertEquals(MessageKind.END, after(asking(1, 0, 0)));
        }
        assertEquals(MessageKind.REFUSED, after(asking(1, 0, 0)));
    }

    @Test
    void connectionsPastTheLimitAreClosed() throws IOException, InterruptedException {
        List<Socket> sockets = new ArrayList<>();
        try {
            for (int i = 0; i < Network.MAX_CONNECTIONS + 20; i++) {
                sockets.add(new Socket(address.host(), address.port()));
            }
            Set<Socket> closed = new HashSet<>();
            for (int round = 0; round < 5 && closed.size() < 20; round++) {
                Thread.sleep(500);
                sockets.stream().filter(LimitsTest::isClosed).forEach(closed::add);
            }
            assertEquals(20, closed.size());
        } finally {
            for (Socket socket : sockets) {
                socket.close();
            }
        }
    }
}
