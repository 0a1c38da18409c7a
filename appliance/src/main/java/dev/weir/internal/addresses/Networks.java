package dev.weir.internal.addresses;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/** Named networks over the private ranges. The longest prefix decides. */
final class Networks implements AddressTable {
    /** What the Internet does not route, so that it can only be on this side. */
    private static final String PRIVATE = "10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 100.64.0.0/10 169.254.0.0/16"
            + " 127.0.0.0/8 0.0.0.0 255.255.255.255 224.0.0.0/24 239.0.0.0/8 fc00::/7 fe80::/10 ::1 ::";

    /** IPv6 multicast up to this scope stays within an organisation (RFC 4291). */
    private static final int ORGANISATION_SCOPE = 8;

    private static final Owner UNNAMED_INSIDE = new Owner(null, 0, null, null, true);

    /** Each owner holds from its address up to the next one's. */
    private final NavigableMap<IpAddress, Owner> ranges = new TreeMap<>();

    Networks(Map<Prefix, Owner> named) {
        ranges.put(new IpAddress(false, 0, 0), Owner.UNKNOWN);
        ranges.put(new IpAddress(true, 0, 0), Owner.UNKNOWN);
        List<Prefix> all = privateRanges();
        all.addAll(named.keySet());
        all.sort(Comparator.comparingInt(Prefix::bits));
        for (Prefix prefix : all) {
            Owner around = rangeOf(prefix.first()).getValue();
            IpAddress end = prefix.end();
            if (end != null) {
                ranges.putIfAbsent(end, around);
            }
            ranges.put(prefix.first(), named.getOrDefault(prefix, around.inside() ? around : UNNAMED_INSIDE));
        }
    }

    private static List<Prefix> privateRanges() {
        List<Prefix> prefixes = new ArrayList<>();
        for (String range : PRIVATE.split(" ", -1)) {
            prefixes.add(Prefix.parse(range));
        }
        for (long start = 0xFF00; start <= 0xFFFF; start++) {
            if ((start & 0xF) <= ORGANISATION_SCOPE) {
                prefixes.add(new Prefix(new IpAddress(true, start << 48, 0), 16));
            }
        }
        return prefixes;
    }

    private Map.Entry<IpAddress, Owner> rangeOf(IpAddress address) {
        return Objects.requireNonNull(ranges.floorEntry(address));
    }

    @Override
    public Answer find(IpAddress address) {
        Map.Entry<IpAddress, Owner> range = rangeOf(address);
        IpAddress start = range.getKey();
        IpAddress next = ranges.higherKey(address);
        // It takes one bit more than the address shares with the nearest ones outside its range.
        int shared = next != null && next.ipv6() == address.ipv6() ? Prefix.sharedBits(address, next) : -1;
        if ((start.high() | start.low()) != 0) {
            IpAddress before = new IpAddress(start.ipv6(), start.high() - (start.low() == 0 ? 1 : 0), start.low() - 1);
            shared = Math.max(shared, Prefix.sharedBits(address, before));
        }
        return new Answer(range.getValue(), shared + 1);
    }

    @Override
    public Set<Detail> details() {
        return Set.of(Detail.NETWORKS);
    }
}
