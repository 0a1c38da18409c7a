package dev.weir.internal.peer.pruning;

import dev.weir.capture.IpAddress;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.FileSketches;
import java.io.DataInput;
import java.io.IOException;
import java.time.Duration;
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

    private AddressPruning() {}

    /**
     * The members, by their names in the roster, that had no flow for a filter when this was called. That is none if
     * the filter needs no single address, or if the peer cannot tell. Otherwise it takes about a second.
     */
    public static Set<Address> ruledOut(FleetClient client, Address peer, FlowFilter filter) throws IOException {
        if (!filter.needsAddresses()) {
            return Set.of();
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
            Map<Address, Long> lacking = FleetClient.await(
                    client.call(peer, MemberFilters.WHO_LACKS, question, AddressPruning::read, PATIENCE));
            lacking.values()
                    .removeIf(bits -> filter.mayPass(address -> {
                        int index = addresses.indexOf(address);
                        return index < 0 || ((bits >>> index) & 1) == 0;
                    }));
            return Set.copyOf(lacking.keySet());
        } catch (CallFailure soAllAreAsked) {
            return Set.of();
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

    /** For each member, a bit for each of the question's addresses that it lacks. */
    static Body answer(Map<Address, Long> lacking) {
        return out -> {
            out.writeInt(lacking.size());
            for (Map.Entry<Address, Long> member : lacking.entrySet()) {
                out.writeUTF(member.getKey().toString());
                out.writeLong(member.getValue());
            }
        };
    }

    private static Map<Address, Long> read(DataInput in) throws IOException {
        Map<Address, Long> lacking = new HashMap<>();
        for (int count = in.readInt(); count > 0; count--) {
            lacking.put(Address.parse(in.readUTF()), in.readLong());
        }
        return lacking;
    }
}
