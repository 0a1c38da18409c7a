package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Reload;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetKey;
import dev.weir.internal.peer.node.Node;
import dev.weir.internal.peer.node.NodeSettings;
import dev.weir.internal.peer.transfer.Folder;
import dev.weir.internal.service.Service;
import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The node of {@code weir serve --node}. It is checked before the service starts, and started once that meters. */
final class ServiceNode implements AutoCloseable {
    private final NodeSettings settings;
    private final Path keyFile;
    private final FleetKey key;
    private final Console console;
    private volatile @Nullable Node node;
    private volatile @Nullable IOException failure;

    ServiceNode(NodeSettings settings, Path keyFile, FleetKey key, Console console) {
        this.settings = settings;
        this.console = console;
        this.keyFile = keyFile;
        this.key = key;
    }

    /** Fails as {@link #start} would, without the network library. The data folder is null if yet to be made. */
    static void checkFolder(NodeSettings settings, @Nullable DataFolder data) throws IOException {
        Path offered = settings.folder();
        if (data != null) {
            Folder.withStore(offered, data);
        } else if (offered != null) {
            new Folder(offered).root();
        }
    }

    static ServerSocket tryPort(NodeSettings settings) throws IOException {
        ServerSocket trial = new ServerSocket();
        try {
            trial.bind(settings.listen());
            return trial;
        } catch (IOException e) {
            trial.close();
            throw new IOException("cannot listen on " + Address.of(settings.listen()) + ": " + e.getMessage(), e);
        }
    }

    void addTo(Reload reload) throws IOException {
        reload.addFixed("--key", keyFile);
        // The node follows the members file by itself, so a reload only has to say whether it is sound.
        reload.add(() -> {
            settings.readMembers();
            return () -> {};
        });
    }

    /** Gives null if it fails, which {@link #hasFailed} then says and {@link #close} throws. */
    @Nullable
    Node start(DataFolder data, Service service) {
        try {
            Node started = Node.start(settings, data, key, console::warn);
            node = started;
            service.showNode(started::status);
            String name = started.self().equals(started.listening()) ? "" : " as " + started.self();
            console.note("the node is listening on " + started.listening() + name);
        } catch (IOException e) {
            failure = e;
        }
        return node;
    }

    boolean hasFailed() {
        return failure != null;
    }

    @Override
    public void close() throws IOException {
        Node running = node;
        IOException failed = failure;
        if (running != null) {
            running.close();
        } else if (failed != null) {
            throw failed;
        }
    }
}
