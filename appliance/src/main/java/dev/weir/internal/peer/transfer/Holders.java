package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** Calls the nodes that files may come from, and remembers those that are not worth calling again. Any thread may. */
final class Holders {
    final Duration patience;

    private final FleetClient client;
    private final Map<Address, String> down = new ConcurrentHashMap<>();
    private final Set<Address> earlier = ConcurrentHashMap.newKeySet();

    Holders(FleetClient client, Duration patience) {
        this.client = client;
        this.patience = patience;
    }

    /** Tries again while the node is busy. */
    <T> CompletableFuture<T> call(Address node, int operation, Body arguments, Body.Reader<T> reader) {
        return call(node, operation, arguments, reader, System.nanoTime() + patience.toNanos());
    }

    private <T> CompletableFuture<T> call(
            Address node, int operation, Body arguments, Body.Reader<T> reader, long deadline) {
        return client.call(node, operation, arguments, reader, patience).exceptionallyCompose(thrown -> {
            CallFailure failure = CallFailure.of(node, thrown);
            if (failure.reason == CallFailure.Reason.BUSY && System.nanoTime() - deadline < 0) {
                return new CompletableFuture<Address>()
                        .completeOnTimeout(node, 200, TimeUnit.MILLISECONDS)
                        .thenCompose(same -> call(same, operation, arguments, reader, deadline));
            }
            if (failure.reason == CallFailure.Reason.EARLIER_WEIR) {
                earlier.add(node);
            } else if (failure.reason == CallFailure.Reason.UNREACHABLE
                    || failure.reason == CallFailure.Reason.WRONG_KEY) {
                lost(node, failure.why);
            }
            return CompletableFuture.failedFuture(failure);
        });
    }

    void lost(Address node, String why) {
        down.putIfAbsent(node, why);
    }

    boolean isUp(Address node) {
        return !down.containsKey(node);
    }

    /** Whether it is known to send symbols only. */
    boolean isEarlier(Address node) {
        return earlier.contains(node);
    }

    /** With the reasons. */
    Map<Address, String> down() {
        return Map.copyOf(down);
    }
}
