package dev.weir.internal.peer.pruning;

import dev.weir.capture.IpAddress;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.FileSketches;
import java.io.DataInput;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Asks one node which members need not be asked a question. See {@link MemberFilters}. */
public final class AddressPruning {
    /** An answer has a bit for each. */
    static final int MAX_ADDRESSES = Long.SIZE;

    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Of one member: a bit for each of the question's addresses that it lacks, and its newest moment. */
    record Lack(long bits, Instant newest) {}

    private AddressPruning() {}

    /**
     * The members, by their names in the roster, that had no flow for a filter when this was called. That is none if
     * the filter needs no single address, or if the peer cannot tell. Otherwise it takes about a second.
     *
     * @return for each the newest moment in its store, or {@link Instant#MIN}, so that a range does not depend on who
     *     is asked
     */
    public static Map<Address, Instant> ruledOut(FleetClient client, Address peer, FlowFilter filter)
            throws IOException {
        if (!filter.needsAddresses()) {
            return Map.of();
        }
        List<IpAddress> addresses = addressesOf(filter);
        Body question = out -> {
            out.writeByte(1);
            out.writeInt(addresses.size());
            for (IpAddress address : addresses) {
                out.writeLong(FileSketches.keyOf(address));
            }
        };
        try {
            Map<Address, Lack> lacking =
                    Network.await(client.call(peer, MemberFilters.WHO_LACKS, question, AddressPruning::read, PATIENCE));
            lacking.values()
                    .removeIf(lack -> filter.mayPass(address -> {
                        int index = addresses.indexOf(address);
                        return index < 0 || ((lack.bits >>> index) & 1) == 0;
                    }));
            Map<Address, Instant> ruledOut = new HashMap<>();
            lacking.forEach((member, lack) -> ruledOut.put(member, lack.newest));
            return ruledOut;
        } catch (CallFailure soAllAreAsked) {
            return Map.of();
        }
    }

    /** A filter stops at the address that decides, so each round takes those found so far to be present. */
    private static List<IpAddress> addressesOf(FlowFilter filter) {
        List<IpAddress> found = new ArrayList<>();
        int before;
        do {
            before = found.size();
            Set<IpAddress> present = Set.copyOf(found);
            filter.mayPass(address -> {
                if (!found.contains(address) && found.size() < MAX_ADDRESSES) {
                    found.add(address);
                }
                return present.contains(address);
            });
        } while (found.size() > before);
        return found;
    }

    static Body answer(Map<Address, Lack> lacking) {
        return out -> {
            out.writeInt(lacking.size());
            for (Map.Entry<Address, Lack> member : lacking.entrySet()) {
                out.writeUTF(member.getKey().toString());
                out.writeLong(member.getValue().bits);
                FilterNews.writeMoment(out, member.getValue().newest);
            }
        };
    }

    private static Map<Address, Lack> read(DataInput in) throws IOException {
        Map<Address, Lack> lacking = new HashMap<>();
        for (int count = in.readInt(); count > 0; count--) {
            lacking.put(Address.parse(in.readUTF()), new Lack(in.readLong(), FilterNews.readMoment(in)));
        }
        return lacking;
    }
}
