package dev.weir.internal.peer.pruning;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.query.NewestMoment;
import dev.weir.internal.store.DataFolder;
import java.io.DataInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a copy of each member's filter by a poll that is always open, and tells clients who lacks an address.
 *
 * <p>A copy is always a little old, and the address may have come since. So a question waits for the next news, which
 * comes once a period in any case, and only a copy that is complete as of the question's arrival rules a member out. A
 * question thus causes no calls, and a member that is down, slow, damaged or of an earlier release is never left out.
 */
public final class MemberFilters implements Conversation.Service, AutoCloseable {
    /** The operation of a {@link FilterPoll}. */
    public static final int POLL = 9;
    /** The operation of {@link AddressPruning}. */
    public static final int WHO_LACKS = 10;

    /** Each polls every other, so a larger fleet goes without. */
    private static final int MAX_MEMBERS = 64;
    /** For all the copies together. */
    private static final int MAX_BYTES = 32 << 20;

    private static final int MAX_QUESTIONS = 256;
    private static final int TICK_MILLIS = 50;
    private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(1);
    private static final Duration POLL_PATIENCE = Duration.ofSeconds(45);

    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    private record Question(long[] keys, long arrival, CompletableFuture<Body> answer) {}

    private final FleetClient client;
    private final Supplier<List<Address>> members;
    private final @Nullable OwnFilter own;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(Network.daemons("weir-member-filters"));
    private final Map<Address, FilterCopy> copies = new HashMap<>();
    private final List<Question> questions = new ArrayList<>();
    private volatile int followed;

    @SuppressWarnings("FutureReturnValueIgnored") // It runs until this is closed.
    public MemberFilters(
            @Nullable DataFolder data,
            @Nullable NewestMoment newest,
            FleetClient client,
            Supplier<List<Address>> members) {
        this.client = client;
        this.members = members;
        own = data == null || newest == null ? null : new OwnFilter(data, newest, this::periodNanos);
        thread.scheduleWithFixedDelay(this::tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** So that a node gets at most 20 polls a second. */
    private long periodNanos() {
        return TimeUnit.MILLISECONDS.toNanos(
                Math.max(500, 50L * Math.min(MAX_MEMBERS, members.get().size())));
    }

    /** The members whose filters this node is keeping up with. */
    public int followed() {
        return followed;
    }

    private void tick() {
        List<Address> all = members.get();
        List<Address> wanted = all.size() > 1 && all.size() <= MAX_MEMBERS ? all : List.of();
        long now = System.nanoTime();
        copies.keySet().retainAll(wanted);
        for (Address member : wanted) {
            FilterCopy copy = copies.computeIfAbsent(member, absent -> new FilterCopy(now));
            if (copy.isDue(now)) {
                poll(member, copy, Math.min(FoldingFilter.MAX_BYTES, Integer.highestOneBit(MAX_BYTES / all.size())));
            }
        }
        followed =
                (int) copies.values().stream().filter(FilterCopy::isFollowing).count();
        questions.removeIf(question -> settle(question, now));
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callback gets the failure.
    private void poll(Address member, FilterCopy copy, int maxBytes) {
        long sent = System.nanoTime();
        client.call(member, POLL, copy.poll(maxBytes), in -> FilterNews.read(in, maxBytes), POLL_PATIENCE)
                .whenCompleteAsync(
                        (news, failure) -> {
                            if (news == null) {
                                copy.fail(System.nanoTime());
                            } else {
                                copy.accept(news, sent, System.nanoTime());
                            }
                        },
                        thread);
    }

    /** Answers a question, unless news that could rule out another member may still come in time. */
    private boolean settle(Question question, long now) {
        boolean awaitsNews = copies.values().stream()
                .anyMatch(copy ->
                        copy.isFollowing() && !copy.isCompleteAt(question.arrival) && !copy.mayHoldAll(question.keys));
        if (awaitsNews && now - question.arrival < periodNanos() + GRACE_NANOS) {
            return false;
        }
        Map<Address, AddressPruning.Lack> lacking = new HashMap<>();
        copies.forEach((member, copy) -> {
            long bits = 0;
            for (int i = 0; i < question.keys.length; i++) {
                if (copy.isCompleteAt(question.arrival) && !copy.mayHold(question.keys[i])) {
                    bits |= 1L << i;
                }
            }
            if (bits != 0) {
                lacking.put(member, new AddressPruning.Lack(bits, copy.newest()));
            }
        });
        question.answer.complete(AddressPruning.answer(lacking));
        return true;
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream in) throws IOException {
        if (operation == POLL) {
            if (own == null) {
                throw new IOException("it has no store");
            }
            return own.answer(FilterPoll.read(in));
        }
        Body.requireVersion(in, 1);
        long[] keys = new long[(int) Arguments.range("the addresses", in.readInt(), 1, AddressPruning.MAX_ADDRESSES)];
        for (int i = 0; i < keys.length; i++) {
            keys[i] = in.readLong();
        }
        Question question = new Question(keys, System.nanoTime(), new CompletableFuture<>());
        thread.execute(() -> {
            if (questions.size() < MAX_QUESTIONS) {
                questions.add(question);
            } else {
                question.answer.complete(AddressPruning.answer(Map.of()));
            }
        });
        return question.answer;
    }

    @Override
    public void close() throws IOException {
        Network.stop(thread);
        if (own != null) {
            own.close();
        }
    }
}
