package dev.weir.internal.addresses;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import java.util.Optional;
import java.util.Set;

/** What one file says of addresses. Any thread may call. */
interface AddressTable {
    /** The owner of every address that shares so many leading bits with the one that was asked for. */
    record Answer(Owner owner, int bits) {}

    Answer find(IpAddress address);

    Set<Detail> details();

    /** Damage that only a look-up has brought to light. */
    default Optional<String> damage() {
        return Optional.empty();
    }
}
