package dev.weir.internal.peer.fleet;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Calls nodes, over one kept connection to each. Any thread may use it. Readers run on its one thread, so they must not
 * wait. A node drops a connection on which over 16 MiB of answers are unread, so ask for no more than that at once.
 */
public final class FleetClient implements AutoCloseable {
    private static final int PING = 0;
    private static final int MEMBERS = 8;
    private static final int PING_SECONDS = 10;
    private static final Duration BRIEF = Duration.ofSeconds(15);

    /**
     * A fleet as one node knows it.
     *
     * @param peer the address at which that node answered
     * @param name what it is called among the members; without a members file, the same as {@code peer}
     * @param members always with {@code name}
     */
    public record Roster(Address peer, Address name, List<Address> members) {}

    private final Network network;
    private final ScheduledThreadPoolExecutor thread = new ScheduledThreadPoolExecutor(1, Network.daemons("weir-call"));
    private final Dialler dialler;

    /** The network stays the caller's to close. */
    public FleetClient(Network network) {
        this.network = network;
        thread.setRemoveOnCancelPolicy(true);
        dialler = new Dialler(network, thread);
    }

    /** The future fails only with a {@link CallFailure}, which {@link Network#await} throws. */
    public <T> CompletableFuture<T> call(
            Address node, int operation, Body arguments, Body.Reader<T> reader, Duration patience) {
        byte[] bytes = arguments.toBytes();
        if (bytes.length > Conversation.MAX_ARGUMENTS) {
            return CompletableFuture.failedFuture(CallFailure.of(node, new IOException("the request is too long")));
        }
        // A node closes a connection that says nothing, even while it works on an answer.
        Future<?> pings = thread.scheduleWithFixedDelay(() -> ping(node), PING_SECONDS, PING_SECONDS, TimeUnit.SECONDS);
        return CompletableFuture.completedFuture(node)
                .thenComposeAsync(to -> dialler.call(to, operation, out -> out.write(bytes), reader, patience), thread)
                .whenComplete((result, failure) -> pings.cancel(false))
                .exceptionallyCompose(failure -> CompletableFuture.failedFuture(CallFailure.of(node, failure)));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The call that waits hears of a lost connection.
    private void ping(Address node) {
        dialler.call(node, PING, Body.EMPTY, in -> true, BRIEF);
    }

    /** Runs an exchange that is written for a {@link Dialler}, over this client's connections. */
    public <T> CompletableFuture<T> dial(Function<Dialler, CompletableFuture<T>> exchange) {
        return CompletableFuture.completedFuture(dialler).thenComposeAsync(exchange, thread);
    }

    /** Succeeds if a node answers at all, whichever Weir it runs. */
    public CompletableFuture<Boolean> reach(Address node) {
        return call(node, PING, Body.EMPTY, in -> true, BRIEF);
    }

    /** From the first of the peers that answers. If none does, this throws the first one's {@link CallFailure}. */
    public Roster members(List<Address> peers) throws IOException {
        CallFailure first = null;
        for (Address peer : peers) {
            try {
                return Network.await(call(peer, MEMBERS, out -> out.writeByte(1), rosterOf(peer), BRIEF));
            } catch (CallFailure e) {
                first = first == null ? e : first;
            }
        }
        throw Objects.requireNonNull(first, "no peers");
    }

    private static Body.Reader<Roster> rosterOf(Address peer) {
        return in -> {
            Address name = Address.parse(in.readUTF());
            List<Address> members = Address.readAll(in);
            return members.size() == 1 ? new Roster(peer, peer, List.of(peer)) : new Roster(peer, name, members);
        };
    }

    /** On the wire, with TLS, by all users of the network. */
    public long bytesSent() {
        return network.bytesSent();
    }

    /** On the wire, with TLS, by all users of the network. */
    public long bytesReceived() {
        return network.bytesReceived();
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }
}
