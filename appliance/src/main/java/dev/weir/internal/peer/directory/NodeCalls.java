package dev.weir.internal.peer.directory;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Calls any node, this one too. The future completes on the directory's thread. */
interface NodeCalls {
    <T> CompletableFuture<T> call(Address node, Operation operation, Body arguments, Body.Reader<T> reader);

    /** Has a callback hear of the outcome, where nothing else follows. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the failure.
    static <T> void then(CompletableFuture<T> future, BiConsumer<@Nullable T, @Nullable Throwable> callback) {
        future.whenComplete(callback);
    }
}
