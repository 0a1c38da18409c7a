package dev.weir.internal.lifetimes.probe;

import dev.weir.internal.text.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Runs a study: at each snapshot it chooses members, and in every round it probes those chosen that are not gone. */
public final class Prober {
    /** How far a study has come. */
    public record Progress(int round, int lastRound, int followed, long probes) {}

    /** Each member is probed at the same time into every round, so that its probes are whole intervals apart. */
    private static final class Member {
        final long offsetNanos;
        int misses;

        Member(long offsetNanos) {
            this.offsetNanos = offsetNanos;
        }
    }

    private final Targets targets;
    private final TcpConnectProbe knocker;
    private final Consumer<String> notes;
    private final BooleanSupplier stop;
    private final Map<String, Member> followed = new LinkedHashMap<>();
    private final Map<String, InetSocketAddress> addresses = new HashMap<>();
    private int lastDone = -1;
    private long probes;

    public Prober(Targets targets, TcpConnectProbe knocker, Consumer<String> notes, BooleanSupplier stop) {
        this.targets = targets;
        this.knocker = knocker;
        this.notes = notes;
        this.stop = stop;
    }

    /** Returns whether the study is complete. A new one starts now, whatever its plan says. */
    public boolean run(Path file, Study plan, Consumer<Progress> progress) throws IOException, InterruptedException {
        // Mistakes are found before the log exists.
        Set<String> listed = targets.list(patience(plan));
        if (listed.isEmpty()) {
            notes.accept("warning: the list is empty; it is read again for each snapshot");
        }
        long needed = listed.stream().filter(plan::follows).count();
        if ((double) needed
                > (double) knocker.perSecond * (double) plan.interval().toMillis() / 1000) {
            throw new IllegalArgumentException(
                    Text.count(needed) + " members cannot be probed in one --interval at this --rate;"
                            + " raise either, or lower --sample");
        }
        Instant soon = Instant.now().plusMillis(100).truncatedTo(ChronoUnit.MILLIS);
        Study fresh = new Study(
                soon,
                plan.interval(),
                plan.duration(),
                plan.period(),
                plan.snapshots(),
                plan.share(),
                plan.misses(),
                plan.seed());
        try (ProbeLog log = ProbeLog.open(file, fresh, (round, entries) -> follow(round, entries, plan))) {
            Study study = log.study;
            BitSet snapshots = study.snapshotRounds();
            checkClock(file, study, snapshots);
            notes.accept((lastDone < 0
                            ? "probing"
                            : "going on after round " + lastDone + " with " + Text.count(followed.size()) + " members,")
                    + " until " + study.time(study.lastRound()).truncatedTo(ChronoUnit.SECONDS) + " at most");
            for (int round = nextRound(study, lastDone); round <= study.lastRound(); ) {
                int due = snapshots.nextSetBit(lastDone + 1);
                if (followed.isEmpty() && due < 0) {
                    break;
                } else if (!await(study.time(round))) {
                    return false;
                }
                probe(log, round, due >= 0 && due <= round);
                progress.accept(new Progress(round, study.lastRound(), followed.size(), probes));
                int next = nextRound(study, round);
                if (next > round + 1) {
                    notes.accept("warning: round " + round
                            + " ran into the next, which is missed; raise --rate or --max-sockets, or lower --timeout");
                }
                round = next;
            }
            return true;
        }
    }

    /** Rounds go by the clock, so a wrong one would make a resumed study wait for years, or end at once. */
    private void checkClock(Path file, Study study, BitSet snapshots) throws IOException {
        Instant now = Instant.now().truncatedTo(ChronoUnit.SECONDS);
        Instant reached = study.time(Math.max(0, lastDone));
        if (now.plus(patience(study)).isBefore(reached)) {
            throw new IOException(file + ": it goes up to " + reached + ", but this machine's clock says " + now
                    + "; set the clock, or give a new file");
        }
        boolean unfinished = !followed.isEmpty() || snapshots.nextSetBit(lastDone + 1) >= 0;
        if (unfinished && lastDone < study.lastRound() && now.isAfter(study.time(study.lastRound()))) {
            notes.accept("warning: by this machine's clock, " + now + ", the study's time is over, so its last "
                    + Text.count(study.lastRound() - lastDone) + " rounds are missed");
        }
    }

    private static Duration patience(Study study) {
        return Collections.max(List.of(study.interval(), Duration.ofSeconds(10)));
    }

    /** A round may begin up to a quarter of an interval late. */
    private static int nextRound(Study study, int after) {
        double rounds = (double) Duration.between(study.start(), Instant.now()).toMillis()
                / (double) study.interval().toMillis();
        return Math.max(after + 1, (int) Math.ceil(rounds - 0.25));
    }

    private boolean await(Instant time) throws InterruptedException {
        while (Instant.now().isBefore(time) && !stop.getAsBoolean()) {
            Thread.sleep(Math.max(
                    1, Math.min(100, Duration.between(Instant.now(), time).toMillis())));
        }
        return !stop.getAsBoolean();
    }

    private void probe(ProbeLog log, int round, boolean snapshot) throws IOException, InterruptedException {
        Instant time = log.study.time(round);
        long start = System.nanoTime() - Duration.between(time, Instant.now()).toNanos();
        try {
            Set<String> chosen = new LinkedHashSet<>(snapshot ? targets.list(patience(log.study)) : Set.of());
            chosen.removeIf(id -> !log.study.follows(id));
            List<TcpConnectProbe.Knock> knocks = knocks(chosen);
            if (!knocker.knock(knocks, start, stop)) {
                return;
            }
            probes += knocks.size();
            if (2
                            * knocks.stream()
                                    .filter(knock -> knock.answer == TcpConnectProbe.Answer.UNABLE
                                            && followed.containsKey(knock.id))
                                    .count()
                    > followed.size()) {
                throw new IOException("this machine cannot reach the network");
            }
            List<ProbeLog.Entry> entries = new ArrayList<>();
            for (TcpConnectProbe.Knock knock : knocks) {
                ProbeLog.State state = knock.answer != TcpConnectProbe.Answer.THERE
                        ? ProbeLog.State.MISSED
                        : chosen.contains(knock.id) ? ProbeLog.State.CHOSEN : ProbeLog.State.SEEN;
                Instant sent = time.plusNanos(knock.sentNanos).truncatedTo(ChronoUnit.MILLIS);
                entries.add(new ProbeLog.Entry(sent.toString(), knock.id, state));
            }
            log.write(round, entries);
            follow(round, entries, log.study);
        } catch (IOException e) {
            notes.accept("warning: round " + round + " is missed: " + e.getMessage());
        }
    }

    /** A name keeps the address that it had when it was chosen. */
    private List<TcpConnectProbe.Knock> knocks(Set<String> chosen) {
        List<TcpConnectProbe.Knock> knocks = new ArrayList<>();
        Stream.concat(followed.keySet().stream(), chosen.stream()).distinct().forEach(id -> {
            Member member = followed.get(id);
            InetSocketAddress address = addresses.computeIfAbsent(id, Targets::address);
            if (address.isUnresolved()) {
                notes.accept("warning: " + id + ": no such host");
            } else {
                knocks.add(new TcpConnectProbe.Knock(id, address, member == null ? 0 : member.offsetNanos));
            }
        });
        knocks.sort(Comparator.comparingLong(knock -> knock.dueNanos));
        return knocks;
    }

    private void follow(int round, List<ProbeLog.Entry> entries, Study study) {
        followed.values().forEach(member -> member.misses++);
        Instant first =
                entries.isEmpty() ? Instant.EPOCH : Instant.parse(entries.get(0).time());
        for (ProbeLog.Entry entry : entries) {
            if (entry.state() != ProbeLog.State.MISSED) {
                followed.computeIfAbsent(
                                entry.id(),
                                id -> new Member(Math.min(
                                        study.interval().toNanos() / 2,
                                        Duration.between(first, Instant.parse(entry.time()))
                                                .toNanos())))
                        .misses = 0;
            }
        }
        followed.values().removeIf(member -> member.misses >= study.misses());
        addresses.keySet().retainAll(followed.keySet());
        lastDone = round;
    }
}
