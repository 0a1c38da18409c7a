package dev.weir.internal.alerts;

import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.text.Text;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The most traffic that a host or a network should have.
 *
 * @param each whether it holds for each host of the network, and not for their sum
 * @param inward whether it is for traffic to them, and not from them
 * @param inPackets whether {@code perSecond} counts packets, and not bits
 */
public record RateLimit(Prefix network, boolean each, boolean inward, boolean inPackets, double perSecond) {
    private static final String FORM =
            "(?i)(each\\s+)?(\\S+)\\s+(in|out)\\s+(\\d{1,15}(?:\\.\\d{1,9})?)\\s*([kmgt]?)\\s*"
                    + "(?:(pps|p/s|packets/s)|(?-i:bps|b/s)|bits?/s|bit)";

    /** Reads {@code [each] NETWORK in|out RATE}. A capital B is refused, as it may mean bytes. */
    public static RateLimit parse(String text) {
        Matcher rule = Pattern.compile(FORM).matcher(text.strip());
        if (!rule.matches()) {
            throw new IllegalArgumentException("'" + Text.excerpt(text) + "' is not '[each] NETWORK in|out RATE', with"
                    + " a rate in bits such as 800Mb/s or in packets such as 20kpps");
        }
        String prefix = rule.group(5).toLowerCase(Locale.ROOT);
        int power = prefix.isEmpty() ? 0 : 1 + "kmgt".indexOf(prefix);
        double perSecond = Double.parseDouble(rule.group(4) + "e" + 3 * power);
        if (perSecond < 1) {
            throw new IllegalArgumentException("'" + Text.excerpt(text) + "' needs a rate of at least 1");
        }
        return new RateLimit(
                Prefix.parse(rule.group(2)),
                rule.group(1) != null,
                rule.group(3).equalsIgnoreCase("in"),
                rule.group(6) != null,
                perSecond);
    }

    RateLimit of(Prefix other) {
        return new RateLimit(other, each, inward, inPackets, perSecond);
    }

    String amount() {
        return inPackets ? Text.rounded(perSecond) + " packets/s" : Text.scaled(perSecond, "b/s");
    }
}
