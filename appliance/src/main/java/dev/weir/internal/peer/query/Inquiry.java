package dev.weir.internal.peer.query;

import dev.weir.Estimate;
import dev.weir.FormatException;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FleetCoverage;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Text;
import dev.weir.sketch.SharedKeys;
import java.io.DataInputStream;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One question's dealings with the members of a fleet: whom it asks, for what time, and what became of each. A member
 * that fails is left out from then on. For one thread.
 */
public final class Inquiry {
    /** One member, which only its inquiry changes. */
    public static final class Member {
        private final Address name;
        private final Address address;
        private FleetCoverage.State state = FleetCoverage.State.ANSWERED;
        private boolean asked;
        private @Nullable String remark;
        private @Nullable String store;
        private @Nullable Coverage coverage;
        private @Nullable SharedKeys keys;

        private Member(Address name, Address address) {
            this.name = name;
            this.address = address;
        }

        /** As in the members file. */
        public String name() {
            return name.toString();
        }

        private void leaveOut(FleetCoverage.State why, @Nullable String inWords) {
            state = why;
            remark = inWords;
            coverage = null;
            keys = null;
        }
    }

    /** Longer than a node lets a query run. */
    static final Duration PATIENCE = Duration.ofSeconds(60);

    /** Data from further in the future than this was stamped by a wrong clock. */
    private static final Duration CLOCK_TOLERANCE = Duration.ofMinutes(1);

    private static final int BUSY_TRIES = 3;

    private final FleetClient client;
    private final SilentMembers silent;
    private final List<Member> members = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final TimeRange range;

    Inquiry(
            FleetClient client,
            FleetClient.Roster roster,
            SilentMembers silent,
            Map<Address, Instant> ruledOut,
            TimeRange asked,
            Instant now)
            throws IOException {
        this.client = client;
        this.silent = silent;
        Map<Address, String> down = silent.among(roster.members());
        Map<Member, Instant> ends = new LinkedHashMap<>();
        for (Address name : new LinkedHashSet<>(roster.members())) {
            boolean isPeer = name.equals(roster.name());
            Member member = new Member(name, isPeer ? roster.peer() : name);
            members.add(member);
            Instant newest = ruledOut.get(name);
            if (newest != null) {
                ends.put(member, newest);
                member.leaveOut(FleetCoverage.State.RULED_OUT, null);
            } else if (down.containsKey(name)) {
                member.leaveOut(FleetCoverage.State.UNANSWERED, Text.printable(down.get(name)));
            }
        }
        Duration last = asked.last();
        range = last == null ? asked : countedBack(last, ends, now);
    }

    /**
     * From the newest moment that any probe has stored, unless a wrong clock has put that in the future.
     *
     * @param ends those of the members that are ruled out, to which it adds the others'
     */
    private TimeRange countedBack(Duration length, Map<Member, Instant> ends, Instant now) throws IOException {
        Body version = out -> out.writeByte(QueryService.VERSION);
        ends.putAll(ask(
                probes(),
                QueryService.NEWEST,
                member -> version,
                in -> Values.read(in) instanceof Instant newest ? newest : Instant.MIN));
        ends.values().removeIf(Instant.MIN::equals);
        Instant plausible = now.plus(CLOCK_TOLERANCE);
        List<Instant> inOrder = ends.values().stream().sorted().toList();
        // If all are ahead, the wrong clock is more likely our own.
        Instant end = inOrder.stream()
                .filter(newest -> !newest.isAfter(plausible))
                .max(Instant::compareTo)
                .orElse(inOrder.isEmpty() ? now : inOrder.get(inOrder.size() / 2));
        ends.forEach((member, newest) -> {
            if (newest.isAfter(plausible) && newest.isAfter(end.plus(CLOCK_TOLERANCE))) {
                member.remark = "its clock seems to be ahead, as it has flows up to " + newest;
            }
        });
        return new TimeRange(end.minus(length), end, null);
    }

    /** The same for every member, and never relative. */
    public TimeRange range() {
        return range;
    }

    /** Those that have not been left out. */
    public List<Member> probes() {
        return members.stream()
                .filter(member -> member.state == FleetCoverage.State.ANSWERED)
                .toList();
    }

    /** Calls some members at once, and returns the results of those that gave one, in the members' order. */
    public <T> Map<Member, T> ask(
            Collection<Member> some, int operation, Function<Member, Body> arguments, Body.Reader<T> reader)
            throws IOException {
        Map<Member, CompletableFuture<T>> calls = new LinkedHashMap<>();
        for (Member member : some) {
            member.asked |= member.state == FleetCoverage.State.ANSWERED;
            // The ping goes first, so that it does not wait behind a long answer.
            CompletableFuture<Boolean> ping = client.reach(member.address);
            CompletableFuture<T> answer = call(member.address, operation, arguments.apply(member), reader, BUSY_TRIES);
            calls.put(member, unlessFrozen(member.address, ping, answer));
        }
        Map<Member, T> results = new LinkedHashMap<>();
        for (Map.Entry<Member, CompletableFuture<T>> call : calls.entrySet()) {
            try {
                results.put(call.getKey(), Network.await(call.getValue()));
            } catch (CallFailure e) {
                failed(call.getKey(), e);
            }
        }
        return results;
    }

    /** A query may take long, but a node that cannot even answer a ping is not waited for. */
    private static <T> CompletableFuture<T> unlessFrozen(
            Address node, CompletableFuture<Boolean> ping, CompletableFuture<T> answer) {
        CompletableFuture<T> ifFrozen = ping.handle((alive, failure) -> failure).thenCompose(failure -> {
            boolean frozen = failure != null && CallFailure.of(node, failure).reason == CallFailure.Reason.TIMED_OUT;
            return frozen ? CompletableFuture.failedFuture(failure) : answer;
        });
        return answer.applyToEither(ifFrozen, Function.identity());
    }

    private <T> CompletableFuture<T> call(Address node, int operation, Body body, Body.Reader<T> reader, int tries) {
        return client.call(node, operation, body, reader, PATIENCE)
                .exceptionallyCompose(failure -> tries > 1
                                && CallFailure.of(node, failure).reason == CallFailure.Reason.BUSY
                        ? CompletableFuture.runAsync(() -> {}, CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS))
                                .thenCompose(waited -> call(node, operation, body, reader, tries - 1))
                        : CompletableFuture.failedFuture(failure));
    }

    /** Leaves a member out. */
    public void failed(Member member, Exception cause) {
        CallFailure failure = CallFailure.of(member.address, cause);
        silent.note(failure);
        String why = Text.printable(failure.why);
        if (member.state == FleetCoverage.State.ANSWERED) {
            boolean noStore = why.equals(ProbeStore.NONE);
            member.leaveOut(noStore ? FleetCoverage.State.NO_STORE : FleetCoverage.State.UNANSWERED, why);
        }
    }

    /**
     * Notes what a member's answer rests on.
     *
     * @param store its {@link ProbeStore#id}
     * @return false if the answer must not be counted, as another member has answered from the same store
     */
    public boolean answered(Member member, String store, Coverage coverage) {
        for (Member other : probes()) {
            if (!other.equals(member) && store.equals(other.store)) {
                member.leaveOut(FleetCoverage.State.DUPLICATE, "it has the same store as " + other.name());
                return false;
            }
        }
        member.store = store;
        member.coverage = coverage;
        return true;
    }

    /** Takes a member's sketch of the range's keys, from {@link KeySketches#ofRange}. */
    public void saw(Member member, SharedKeys keys) {
        member.keys = keys;
    }

    /** Whether to ask a member for that sketch. */
    public boolean needsKeysOf(Member member) {
        return member.keys == null && probes().size() > 1;
    }

    /** Puts a question, and returns the replies that count. */
    Map<Member, Reply> put(Collection<Member> some, Function<Member, Body> question) throws IOException {
        Map<Member, Reply> replies = new LinkedHashMap<>();
        for (Map.Entry<Member, Reply> reply :
                ask(some, QueryService.ASK, question, Reply::read).entrySet()) {
            Member member = reply.getKey();
            Reply.Head head = reply.getValue().head;
            try {
                if (answered(member, head.store(), head.basis().coverage())) {
                    if (head.sketch() != null) {
                        saw(member, SharedKeys.fromBytes(Base64.getDecoder().decode(head.sketch())));
                    }
                    replies.put(member, reply.getValue());
                }
            } catch (FormatException | IllegalArgumentException e) {
                failed(member, e);
            }
        }
        return replies;
    }

    DataInputStream rowsOf(Member member, Reply reply) {
        return reply.rows(client, member.address);
    }

    /** Says what the answer lacks through no one member's fault. */
    void warn(String warning) {
        warnings.add(warning);
    }

    /** Of all the answers together. */
    public Coverage coverage() {
        List<FleetCoverage.Probe> probes = new ArrayList<>();
        List<String> asked = new ArrayList<>();
        List<String> ruledOut = new ArrayList<>();
        List<SharedKeys> sketches = new ArrayList<>();
        for (Member member : members) {
            probes.add(new FleetCoverage.Probe(member.name(), member.state, member.remark, member.coverage));
            if (member.asked) {
                asked.add(member.name());
            } else if (member.state == FleetCoverage.State.RULED_OUT) {
                ruledOut.add(member.name());
            }
            if (member.keys != null) {
                sketches.add(member.keys);
            }
        }
        Estimate overlap = sketches.size() < 2
                ? null
                : sketches.stream().reduce(SharedKeys::merge).orElseThrow().overlap();
        return new FleetCoverage(probes, asked, ruledOut, overlap).merged(warnings);
    }
}
