package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.transfer.PeerReport.Status;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Settles which version of a file a {@link Fetch} takes: the one that was asked for, else the one that is partly here,
 * else the one that most peers have, and of those the first peer's. Only the fetch's loop may call.
 */
final class VersionChoice {
    /** How long to wait for more votes after the first offer. */
    private static final long VOTING_NANOS = 2_000_000_000;

    /** How often the file may change at the peers before the fetch gives up. */
    private static final int MAX_CHANGES = 4;

    private final List<Peer> peers;
    private final List<Peer> given;
    private final @Nullable Content only;

    /** The peers on which the file has changed. They alone say which version comes next. */
    private List<Peer> changed = List.of();

    private int changes;
    private long firstOffer;

    /**
     * Prepares the choice.
     *
     * @param peers the fetch's own list, which grows as holders are found
     * @param given those of them that the user named
     * @param only the one content that will do, or null for any
     */
    VersionChoice(List<Peer> peers, List<Peer> given, @Nullable Content only) {
        this.peers = peers;
        this.given = given;
        this.only = only;
    }

    /**
     * Empty while answers that matter are missing. If none is awaited any more, then either nothing {@link #isOffered},
     * or the kept version may lie with a peer that cannot be reached.
     *
     * @param kept the version of which a part is stored
     */
    Optional<Manifest> choose(@Nullable Manifest kept, long now) {
        for (Peer peer : peers) {
            if (only != null && peer.isReady() && !peer.manifest().content().equals(only)) {
                peer.drop(Status.OTHER_VERSION, Peer.OTHER_VERSION);
            }
        }
        if (!isOffered()) {
            firstOffer = now;
            return Optional.empty();
        }
        List<Peer> voters = voters();
        for (Peer peer : voters) {
            if (peer.isReady() && (only != null || peer.manifest().equals(kept))) {
                return Optional.of(peer.manifest());
            }
        }
        if (kept != null && !hasChanged() && !voters.stream().allMatch(Peer::hasAnswered)) {
            return Optional.empty();
        }
        return winner(voters, !isEarly(now));
    }

    /** Whether a peer that has a say has the file. */
    boolean isOffered() {
        return voters().stream().anyMatch(Peer::isReady);
    }

    /** Whether the first offer is so recent that other peers are worth waiting for. */
    boolean isEarly(long now) {
        return now - firstOffer < VOTING_NANOS;
    }

    /** Whether the file has changed at the peers during this fetch. */
    boolean hasChanged() {
        return changes > 0;
    }

    /** Opens the choice again if the file has changed and a new version will do. Returns a peer that has one. */
    Optional<Peer> followChange() {
        List<Peer> moved = peers.stream().filter(Peer::hasChanged).toList();
        if (only != null || moved.isEmpty() || changes == MAX_CHANGES) {
            return Optional.empty();
        }
        changes++;
        changed = moved;
        return Optional.of(moved.get(0));
    }

    private List<Peer> voters() {
        if (hasChanged()) {
            return changed;
        }
        // Those that were only found have no say while one that the user named has the file.
        return given.stream().anyMatch(Peer::isReady) ? given : peers;
    }

    /** If impatient, it does without the peers that have yet to answer. */
    private static Optional<Manifest> winner(List<Peer> peers, boolean impatient) {
        Map<Manifest, Integer> votes = new LinkedHashMap<>();
        peers.stream().filter(Peer::isReady).forEach(peer -> votes.merge(peer.manifest(), 1, Integer::sum));
        long open = impatient ? 0 : peers.stream().filter(Peer::isAwaited).count();
        Optional<Manifest> leader = votes.keySet().stream().max(Comparator.comparingInt(votes::get));
        int most = leader.map(votes::get).orElse(0);
        int second = votes.values().stream()
                .sorted(Comparator.reverseOrder())
                .skip(1)
                .findFirst()
                .orElse(0);
        boolean firstPeerLeads =
                peers.get(0).isReady() && leader.equals(Optional.of(peers.get(0).manifest()));
        return open == 0 || most + (firstPeerLeads ? 1 : 0) > second + open ? leader : Optional.empty();
    }
}
