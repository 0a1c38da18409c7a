package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.Network;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;

/** The sending side of a node: what its connections share. */
public final class Uploads {
    /** Peers that may have a file open at once. Each takes one segment's memory. */
    public static final int MAX_OPEN = 64;

    public static final long LEAST_RATE = 4096;

    final OfferedFiles shelf;
    final SendRate pace;
    final Semaphore places = new Semaphore(MAX_OPEN);
    final Executor openers = Executors.newCachedThreadPool(Network.daemons("weir-open"));
    final Consumer<String> warnings;

    public Uploads(OfferedFiles shelf, long bytesPerSecond, Consumer<String> warnings) {
        this.shelf = shelf;
        this.warnings = warnings;
        pace = new SendRate(bytesPerSecond);
    }

    /** For a new connection. */
    public Link.Listener listener() {
        return new Upload(this);
    }
}
