package dev.weir.internal.web;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.node.Node;
import dev.weir.internal.peer.query.FleetQueries;
import dev.weir.internal.peer.query.SilentMembers;
import dev.weir.internal.text.Text;
import java.time.InstantSource;
import java.util.List;

/** The fleet that a service is a node of, as its page can ask it. Any thread may call. */
public final class NodeFleet {
    /** No member has this name, as each has a port. */
    private static final String ALL = "all";

    private final Node node;
    private final SilentMembers silent;

    public NodeFleet(Node node) {
        this.node = node;
        silent = new SilentMembers(node.client());
    }

    Backend.Probes probes() {
        return new Backend.Probes(
                node.self().toString(),
                node.members().stream().map(Address::toString).toList());
    }

    /** Of all members, or of one. A request cannot make the node call any other host. */
    FleetQueries queries(String probe) {
        List<Address> chosen = node.members().stream()
                .filter(member -> probe.equals(ALL) || probe.equals(member.toString()))
                .toList();
        if (chosen.isEmpty()) {
            throw new IllegalArgumentException("'probe' is " + ALL + " or a member of the fleet, such as " + node.self()
                    + ", not '" + Text.excerpt(probe) + "'");
        }
        return new FleetQueries(
                node.client(),
                new FleetClient.Roster(node.self(), node.self(), chosen),
                InstantSource.system(),
                silent);
    }
}
