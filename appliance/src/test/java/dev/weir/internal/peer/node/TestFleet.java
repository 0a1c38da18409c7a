package dev.weir.internal.peer.node;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.fleet.KeyMaker;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Nodes in this process, on loopback, with one key and members file. Node I has {@code filesI} and {@code dataI}. */
public final class TestFleet implements AutoCloseable {
    public final List<String> warnings = new CopyOnWriteArrayList<>();

    private final Path root;
    private final FleetKey key;
    private final Network network;
    private final FleetClient client;
    private final List<Node> nodes = new ArrayList<>();

    /** The nodes' folders may be filled before or after. */
    public TestFleet(Path root, int size) throws IOException {
        this.root = Files.createDirectories(root);
        Files.writeString(keyFile(), KeyMaker.make());
        Files.setPosixFilePermissions(keyFile(), PosixFilePermissions.fromString("rw-------"));
        key = FleetKey.read(keyFile());
        network = new Network(key, 1);
        client = new FleetClient(network);
        // The ports are known only once the nodes listen. Until then the one member is a socket that says nothing.
        try (ServerSocket silent = new ServerSocket(0, 100, InetAddress.getByName("127.0.0.1"))) {
            Files.writeString(membersFile(), "127.0.0.1:" + silent.getLocalPort() + "\n");
            for (int i = 0; i < size; i++) {
                nodes.add(start(i, 0, Long.MAX_VALUE));
            }
            introduce();
        }
    }

    private void introduce() throws IOException {
        List<String> lines = addresses().stream().map(Address::toString).toList();
        Files.move(Files.write(root.resolve("members.new"), lines), membersFile(), StandardCopyOption.ATOMIC_MOVE);
        await(() -> nodes.stream().allMatch(node -> node.members().equals(addresses())));
        warnings.clear();
    }

    private Node start(int i, int port, long bytesPerSecond) throws IOException {
        DataFolder.create(data(i));
        NodeSettings settings = new NodeSettings(
                new InetSocketAddress(InetAddress.getByName("127.0.0.1"), port),
                null,
                Files.createDirectories(files(i)),
                data(i),
                membersFile(),
                List.of(),
                Duration.ofHours(1),
                1 << 15,
                3,
                bytesPerSecond);
        return Node.start(settings, key, warnings::add);
    }

    /** Waits up to a minute. */
    public static void await(BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > Duration.ofMinutes(1).toNanos()) {
                throw new AssertionError("the fleet did not get there in a minute");
            }
            LockSupport.parkNanos(20_000_000);
        }
    }

    public Path keyFile() {
        return root.resolve("fleet.key");
    }

    public Path membersFile() {
        return root.resolve("members.txt");
    }

    public Path files(int i) {
        return root.resolve("files" + i);
    }

    public Path data(int i) {
        return root.resolve("data" + i);
    }

    public Node node(int i) {
        return nodes.get(i);
    }

    public Address address(int i) {
        return nodes.get(i).self();
    }

    public List<Address> addresses() {
        return nodes.stream().map(Node::self).toList();
    }

    /** That of {@link #client}. */
    public Network network() {
        return network;
    }

    public FleetClient client() {
        return client;
    }

    public void stop(int i) {
        nodes.get(i).close();
    }

    /** On the same port. */
    public void restart(int i) throws IOException {
        restart(i, Long.MAX_VALUE);
    }

    public void restart(int i, long bytesPerSecond) throws IOException {
        stop(i);
        nodes.set(i, start(i, address(i).port(), bytesPerSecond));
    }

    @Override
    public void close() {
        client.close();
        network.close();
        nodes.forEach(Node::close);
    }
}
