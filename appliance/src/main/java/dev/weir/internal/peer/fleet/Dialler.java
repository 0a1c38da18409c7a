package dev.weir.internal.peer.fleet;

import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/** Keeps a few conversations open, so that most calls need no handshake. For the one thread that it is given. */
public final class Dialler {
    private static final int MAX_KEPT = 64;
    /** Well before a node would close it, so that no call is caught by that. */
    private static final long KEPT_NANOS = TimeUnit.SECONDS.toNanos(Link.IDLE_SECONDS / 3);

    private static final class Line {
        final Conversation conversation;
        long lastAnswer = System.nanoTime();

        Line(Conversation conversation) {
            this.conversation = conversation;
        }
    }

    private final Network network;
    private final Executor thread;
    private final Map<Address, Line> lines = new LinkedHashMap<>(16, 0.75f, true);

    public Dialler(Network network, Executor thread) {
        this.network = network;
        this.thread = thread;
    }

    /** A conversation that is not shared. */
    public Conversation open(Address address, Conversation.Service service) {
        Conversation conversation = new Conversation(thread, service);
        Link.connect(network, address, network.nextLoop(), conversation);
        return conversation;
    }

    public <T> CompletableFuture<T> call(
            Address address, int operation, Body arguments, Body.Reader<T> reader, Duration patience) {
        prune();
        Line line = lines.computeIfAbsent(address, absent -> new Line(open(address, Conversation.Service.NONE)));
        return line.conversation.call(operation, arguments, reader, patience).thenApply(result -> {
            line.lastAnswer = System.nanoTime();
            return result;
        });
    }

    private void prune() {
        for (Iterator<Line> each = lines.values().iterator(); each.hasNext(); ) {
            Line line = each.next();
            long silent = System.nanoTime() - line.lastAnswer;
            boolean spare = line.conversation.isIdle() && (silent > KEPT_NANOS || lines.size() > MAX_KEPT);
            if (spare || silent > 2 * KEPT_NANOS || line.conversation.isOver()) {
                line.conversation.end();
                each.remove();
            }
        }
    }
}
