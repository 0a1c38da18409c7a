package dev.weir.internal.alerts;

import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.text.Text;

/**
 * The most traffic that a host or a network should have.
 *
 * @param each whether it holds for each host of the network, and not for their sum
 * @param inward whether it is for traffic to them, and not from them
 * @param inPackets whether {@code perSecond} counts packets, and not bits
 */
public record RateLimit(Prefix network, boolean each, boolean inward, boolean inPackets, double perSecond) {
    RateLimit of(Prefix other) {
        return new RateLimit(other, each, inward, inPackets, perSecond);
    }

    String amount() {
        return inPackets ? Text.rounded(perSecond) + " packets/s" : Text.scaled(perSecond, "b/s");
    }
}
