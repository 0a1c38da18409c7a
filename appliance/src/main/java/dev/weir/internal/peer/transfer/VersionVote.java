package dev.weir.internal.peer.transfer;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Settles which version of a file a fetch takes: the one that most peers have, and of those the first peer's. */
final class VersionVote {
    private VersionVote() {}

    /** @param impatient whether to do without the peers that have yet to answer */
    static Optional<Manifest> winner(List<Peer> peers, boolean impatient) {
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
