package dev.weir.internal.peer.node;

import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;

/** Gives each call to the service for its range of operations, and counts it. */
final class Router implements Conversation.Service {
    static final int OPERATIONS = 256;

    private final Conversation.Service[] services = new Conversation.Service[OPERATIONS];
    private final AtomicLongArray calls = new AtomicLongArray(OPERATIONS);
    private final CountDownLatch opened = new CountDownLatch(1);

    Router() {
        Arrays.fill(services, NONE);
    }

    void add(int first, int last, Conversation.Service service) {
        Arrays.fill(services, first, last + 1, service);
    }

    /** The services need the node's port, so the first calls wait until all are added. */
    void open() {
        opened.countDown();
    }

    long calls(int first, int last) {
        return IntStream.rangeClosed(first, last).mapToLong(calls::get).sum();
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int code, DataInputStream in) throws IOException {
        try {
            opened.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("it is stopping");
        }
        int operation = code & 0xff;
        calls.incrementAndGet(operation);
        return services[operation].answer(from, operation, in);
    }
}
