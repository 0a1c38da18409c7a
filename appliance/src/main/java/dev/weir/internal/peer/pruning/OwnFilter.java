package dev.weir.internal.peer.pruning;

import dev.weir.internal.index.StoredAddresses;
import dev.weir.internal.log.Log;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.query.NewestMoment;
import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Looks at this node's store once a period, while anybody polls, and answers all the polls from that one look. */
final class OwnFilter implements AutoCloseable {
    private static final int MAX_WAITING = 1024;
    /** Looking takes at most one part in so many of the time. */
    private static final int IDLE_FACTOR = 10;

    private static final long MAX_PAUSE = TimeUnit.SECONDS.toNanos(20);
    /** A filter cannot forget, so it is made anew this often, without the addresses that retention has deleted. */
    private static final long REBUILD_NANOS = TimeUnit.DAYS.toNanos(1);

    private record Waiting(FilterPoll poll, long arrival, CompletableFuture<Body> answer) {}

    private final StoredAddresses addresses;
    private final NewestMoment newest;
    private final LongSupplier period;
    private final BlockingQueue<Waiting> waiting = new ArrayBlockingQueue<>(MAX_WAITING);
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Network.daemons("weir-filter"));

    OwnFilter(DataFolder data, NewestMoment newest, LongSupplier period) {
        this.newest = newest;
        addresses = new StoredAddresses(data, InstantSource.system());
        this.period = period;
        thread.execute(this::run);
    }

    CompletableFuture<Body> answer(FilterPoll poll) throws IOException {
        Waiting one = new Waiting(poll, System.nanoTime(), new CompletableFuture<>());
        if (!waiting.offer(one)) {
            throw new IOException("it is still reading its store");
        }
        return one.answer;
    }

    private void run() {
        try {
            while (true) {
                Waiting first = waiting.take();
                addresses.startOver();
                follow(new FilterLog(), first);
            }
        } catch (InterruptedException closed) {
            Thread.currentThread().interrupt();
        }
    }

    private void follow(FilterLog log, Waiting first) throws InterruptedException {
        long made = System.nanoTime();
        long before = 0;
        for (Waiting next = first; ; next = waiting.take()) {
            long start = System.nanoTime();
            Instant end = look(log);
            long took = System.nanoTime() - start;
            List<Waiting> polls = new ArrayList<>(List.of(next));
            waiting.drainTo(polls);
            polls.forEach(poll -> reply(poll, log, end, start));
            if (start - made > REBUILD_NANOS) {
                return;
            }
            // One slow look, such as the first, is no reason for a long pause.
            TimeUnit.NANOSECONDS.sleep(
                    Math.max(period.getAsLong(), Math.min(MAX_PAUSE, Math.min(before, took) * IDLE_FACTOR)));
            before = took;
        }
    }

    /** The store's newest moment, or null if the log may lack an address. */
    private @Nullable Instant look(FilterLog log) {
        try {
            Instant end = newest.get();
            return addresses.catchUp(log::add) ? end : null;
        } catch (IOException | RuntimeException e) {
            // The node is then asked every question, and the answer names what is wrong.
            Log.trace(e);
            return null;
        }
    }

    private static void reply(Waiting one, FilterLog log, @Nullable Instant end, long lookStart) {
        try {
            if (end == null) {
                throw new IOException("it cannot read all of its store");
            }
            one.answer.complete(log.news(one.poll, lookStart - one.arrival, end));
        } catch (IOException e) {
            one.answer.completeExceptionally(e);
        }
    }

    @Override
    public void close() throws IOException {
        try {
            addresses.close();
        } finally {
            Network.stop(thread);
        }
    }
}
