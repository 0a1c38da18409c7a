package dev.weir.internal.addresses;

import dev.weir.capture.IpAddress;
import java.util.List;
import java.util.function.Predicate;

/** Some addresses and networks. Any thread may ask whether it holds an address. */
public final class PrefixList implements Predicate<IpAddress> {
    private final Prefix[] prefixes;

    /** Each text is {@code ADDRESS/BITS}, or a lone address. */
    public PrefixList(List<String> texts) {
        prefixes = texts.stream().map(Prefix::parse).toArray(Prefix[]::new);
    }

    /** Throws if a text is not one that a list takes. */
    public static void check(String text) {
        Prefix.parse(text);
    }

    @Override
    public boolean test(IpAddress address) {
        for (Prefix prefix : prefixes) {
            if (prefix.first().ipv6() == address.ipv6()
                    && Prefix.sharedBits(prefix.first(), address) >= prefix.bits()) {
                return true;
            }
        }
        return false;
    }
}
