package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.Network;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Shares the calls for one job among the holders that have answered a first one. Each has two under way at most, so a
 * fast holder gets more of them. One that fails is left out, and its call goes to another. Any thread may use it.
 */
final class Suppliers {
    private static final int CALLS_EACH = 2;
    private static final int MAX_THREADS = 8;
    /** How long the first holder waits for the others, so that it does not get all of a short job. */
    private static final long GRACE_MILLIS = 300;

    /** An answer, and who gave it. */
    record Answer<T>(Address from, T value) {}

    private final Holders holders;
    /** The calls under way, with the holder that was asked last at the end. */
    private final Map<Address, Integer> busy = new LinkedHashMap<>();

    private final Map<Address, String> troubles = new HashMap<>();
    private int awaited;

    Suppliers(Holders holders) {
        this.holders = holders;
    }

    /** Makes the first call to all, and returns the answer of one. A holder whose answer is empty is left out. */
    @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
    <T> Optional<T> enlist(List<Address> nodes, int operation, Body arguments, Body.Reader<Optional<T>> reader)
            throws InterruptedIOException {
        List<T> answers = new ArrayList<>();
        List<Address> asked = nodes.stream()
                .filter(node -> holders.isUp(node) && !holders.isEarlier(node))
                .toList();
        synchronized (this) {
            awaited += asked.size();
        }
        for (Address node : asked) {
            holders.call(node, operation, arguments, reader).whenComplete((answer, failure) -> {
                synchronized (this) {
                    if (failure != null) {
                        troubles.put(node, CallFailure.of(node, failure).why);
                    } else if (answer.isPresent()) {
                        answers.add(answer.get());
                        busy.put(node, 0);
                    }
                    awaited--;
                    notifyAll();
                }
            });
        }
        synchronized (this) {
            while (answers.isEmpty() && awaited > 0) {
                pause(0);
            }
            long end = System.nanoTime() + GRACE_MILLIS * 1_000_000;
            while (awaited > 0 && System.nanoTime() - end < 0) {
                pause(GRACE_MILLIS / 10);
            }
            return answers.stream().findFirst();
        }
    }

    /** How many callers keep all holders at work. */
    synchronized int threads() {
        return Math.max(1, Math.min(MAX_THREADS, CALLS_EACH * (busy.size() + awaited)));
    }

    /** Why holders were left out. */
    synchronized Map<Address, String> troubles() {
        return Map.copyOf(troubles);
    }

    /** Waits for a free holder and for its answer. It is empty if none is left but those to avoid. */
    <T> Optional<Answer<T>> ask(int operation, Body arguments, Body.Reader<T> reader, Set<Address> avoid)
            throws IOException {
        for (Address node = take(avoid); node != null; node = take(avoid)) {
            try {
                return Optional.of(new Answer<>(node, Network.await(holders.call(node, operation, arguments, reader))));
            } catch (CallFailure failure) {
                drop(node, failure.why);
            } finally {
                free(node);
            }
        }
        return Optional.empty();
    }

    private synchronized @Nullable Address take(Set<Address> avoid) throws InterruptedIOException {
        while (true) {
            Optional<Map.Entry<Address, Integer>> idlest = busy.entrySet().stream()
                    .filter(holder -> !avoid.contains(holder.getKey()))
                    .min(Map.Entry.comparingByValue());
            if (idlest.isPresent() && idlest.get().getValue() < CALLS_EACH) {
                Address node = idlest.get().getKey();
                int calls = idlest.get().getValue();
                busy.remove(node);
                busy.put(node, calls + 1);
                return node;
            }
            if (idlest.isEmpty() && awaited == 0) {
                return null;
            }
            pause(0);
        }
    }

    private synchronized void drop(Address node, String why) {
        busy.remove(node);
        troubles.put(node, why);
    }

    private synchronized void free(Address node) {
        busy.computeIfPresent(node, (same, calls) -> calls - 1);
        notifyAll();
    }

    @SuppressWarnings("WaitNotInLoop") // The callers loop.
    private synchronized void pause(long millis) throws InterruptedIOException {
        try {
            wait(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("it was stopped");
        }
    }
}
