package dev.weir.internal.query.filter;

import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.TypeConversionException;

/** Reads a value of the kind that an operand takes. A bad one is an illegal argument. */
final class Values {
    private static final int LAST_PORT = 65_535;
    private static final long LAST_UNSIGNED = 0xFFFFFFFFL;

    private static final Pattern NUMBER =
            Pattern.compile("(-?\\d{1,20}(?:\\.\\d{1,20})?(?:e-?\\d{1,2})?)(?:([kmgt])(i)?)?b?");
    private static final Pattern RANGE = Pattern.compile("(.*[^-eE])-(.+)");

    private Values() {}

    /** The values that are equal to a text. A range is one, and the name of a service can be several. */
    static List<Value> equalTo(Operand operand, String text) {
        return switch (operand.kind()) {
            case PREFIX -> List.of(prefix(text));
            case MAC, WORD, TEXT -> List.of(new Value.Exact(asStored(operand, text)));
            case PORT -> text.isEmpty() || !Character.isLetter(text.charAt(0)) ? range(operand, text) : service(text);
            case TIME -> List.of(between(operand, number(operand, text), number(operand, text)));
            default -> range(operand, text);
        };
    }

    private static List<Value> range(Operand operand, String text) {
        Matcher ends = RANGE.matcher(text);
        boolean isRange = ends.matches();
        BigDecimal low = number(operand, isRange ? ends.group(1) : text, text);
        BigDecimal high = isRange ? number(operand, ends.group(2), text) : low;
        require(low.compareTo(high) <= 0, text, expected(operand));
        return List.of(between(operand, low, high));
    }

    private static Value between(Operand operand, BigDecimal low, BigDecimal high) {
        return operand.kind() == Operand.Kind.DECIMAL
                ? new Value.Real(low.doubleValue(), high.doubleValue())
                : new Value.Whole(low.longValue(), high.longValue());
    }

    /** The values on one side of a number or a time. */
    static Value beyond(Operand operand, String text, boolean above, boolean orEqual) {
        BigDecimal bound = number(operand, text);
        if (operand.kind() == Operand.Kind.DECIMAL) {
            double at = bound.doubleValue();
            return above
                    ? new Value.Real(orEqual ? at : Math.nextUp(at), Double.MAX_VALUE)
                    : new Value.Real(-Double.MAX_VALUE, orEqual ? at : Math.nextDown(at));
        }
        long at = bound.longValue();
        if (!orEqual && at == (above ? Long.MAX_VALUE : Long.MIN_VALUE)) {
            return new Value.Whole(1, 0);
        }
        return above
                ? new Value.Whole(orEqual ? at : at + 1, Long.MAX_VALUE)
                : new Value.Whole(Long.MIN_VALUE, orEqual ? at : at - 1);
    }

    private static BigDecimal number(Operand operand, String text) {
        return number(operand, text, text);
    }

    /** @param whole what an error quotes */
    private static BigDecimal number(Operand operand, String text, String whole) {
        BigDecimal number;
        try {
            number = read(operand, text.toLowerCase(Locale.ROOT));
        } catch (TypeConversionException | ArithmeticException e) {
            number = null;
        }
        boolean isSigned = operand.kind() == Operand.Kind.TIME || isHalfAnAddress(operand.field());
        if (number == null
                || number.compareTo(BigDecimal.valueOf(isSigned ? Long.MIN_VALUE : 0)) < 0
                || (operand.kind() != Operand.Kind.DECIMAL
                        && (number.stripTrailingZeros().scale() > 0
                                || number.compareTo(BigDecimal.valueOf(most(operand))) > 0))) {
            throw isNot(whole, expected(operand));
        }
        return number;
    }

    private static @Nullable BigDecimal read(Operand operand, String text) {
        Operand.Kind kind = operand.kind();
        if (kind == Operand.Kind.PROTOCOL) {
            return BigDecimal.valueOf(protocol(text));
        } else if (kind == Operand.Kind.TIME) {
            return BigDecimal.valueOf(Duration.between(Instant.EPOCH, new Units.Moment().convert(text))
                    .toNanos());
        } else if (kind == Operand.Kind.DURATION) {
            return nanos(text.matches("[\\d.]+") ? text + "ms" : text);
        } else if (operand.name().endsWith("_us") && text.matches(".*[a-z]")) {
            return nanos(text).movePointLeft(3);
        } else if (kind == Operand.Kind.FLAGS && areFlags(text)) {
            return BigDecimal.valueOf(flags(text));
        } else if (text.matches("0x[0-9a-f]{1,15}")) {
            return BigDecimal.valueOf(Long.parseLong(text.substring(2), 16));
        }
        Matcher parts = NUMBER.matcher(operand.name().endsWith("_as") ? text.replaceFirst("^as", "") : text);
        if (!parts.matches()) {
            return null;
        }
        int power = parts.group(2) == null ? 0 : 1 + "kmgt".indexOf(parts.group(2));
        return new BigDecimal(parts.group(1))
                .multiply(
                        BigDecimal.valueOf(parts.group(3) == null ? 1000 : 1024).pow(power));
    }

    private static BigDecimal nanos(String duration) {
        return BigDecimal.valueOf(new Units.Time().convert(duration).toNanos());
    }

    private static boolean isHalfAnAddress(@Nullable FlowField field) {
        return field != null && field.type() == FlowField.Type.LONG && field.merge() == FlowField.Merge.KEY;
    }

    private static long most(Operand operand) {
        FlowField field = operand.field();
        if (operand.kind() == Operand.Kind.PORT) {
            return LAST_PORT;
        } else if (field != null && field.type() == FlowField.Type.INT) {
            return Integer.MAX_VALUE;
        }
        return field != null && field.merge() == FlowField.Merge.FIRST ? LAST_UNSIGNED : Long.MAX_VALUE;
    }

    /** What an operand takes, in words. */
    static String expected(Operand operand) {
        return switch (operand.kind()) {
            case PREFIX -> "an address or a prefix such as 10.0.0.0/8";
            case PORT -> "a port from 0 to " + LAST_PORT + ", or a range such as 20-25";
            case PROTOCOL -> "a protocol such as tcp, udp, or 0 to 255";
            case FLAGS -> "a number, or letters of " + Names.TCP_FLAGS;
            case NUMBER ->
                most(operand) == Long.MAX_VALUE
                        ? "a whole number such as 1500 or 10M"
                        : "a number from 0 to " + most(operand) + ", or a range such as 20-25";
            case DECIMAL -> "a number such as 0.5 or 10M";
            case TIME -> "a time such as 2026-01-31T14:00Z";
            case DURATION -> "a duration such as 500ms or 5m";
            case MAC -> "a MAC address such as 02:00:5e:10:00:01";
            case WORD -> "one of " + String.join(", ", operand.words());
            case TEXT -> "a text";
        };
    }

    static int protocol(String text) {
        return Names.protocolNumber(text.equals("icmp6") ? "icmpv6" : text);
    }

    static boolean areFlags(String text) {
        return text.matches("(?i)[" + Names.TCP_FLAGS + "X]+");
    }

    /** To nfdump, X is the six older flags. */
    static int flags(String letters) {
        int bits = 0;
        for (int at = 0; at < letters.length(); at++) {
            int bit = Names.TCP_FLAGS.indexOf(Character.toUpperCase(letters.charAt(at)));
            bits |= bit < 0 ? 0x3F : 1 << bit;
        }
        return bits;
    }

    private static List<Value> service(String text) {
        String name = text.equalsIgnoreCase("domain") ? "dns" : text;
        List<Value> ports = new ArrayList<>();
        for (Map.Entry<Integer, String> service : new TreeMap<>(Names.services()).entrySet()) {
            if (service.getValue().equalsIgnoreCase(name)) {
                ports.add(new Value.Whole(service.getKey(), service.getKey()));
            }
        }
        require(!ports.isEmpty(), text, "a port from 0 to " + LAST_PORT + ", or a name such as https");
        return ports;
    }

    /** An IPv4 prefix may leave out its last zeros, as in 10/8. */
    private static Value prefix(String text) {
        String[] parts = text.split("/", 2);
        boolean isShort = parts.length > 1 && parts[0].matches("\\d{1,3}(\\.\\d{1,3}){0,2}");
        String zeros = isShort ? ".0".repeat(4 - parts[0].split("\\.", -1).length) : "";
        IpAddress address = IpAddress.parse(Text.excerpt(parts[0]) + zeros);
        int bits = address.ipv6() ? 128 : 32;
        if (parts.length > 1 && (!parts[1].matches("\\d{1,3}") || Integer.parseInt(parts[1]) > bits)) {
            throw new IllegalArgumentException("'" + Text.excerpt(text) + "' needs a prefix length from 0 to " + bits);
        }
        return new Value.Prefix(address, parts.length > 1 ? bits - Integer.parseInt(parts[1]) : 0);
    }

    /** The length of a mask such as 255.255.0.0. */
    static int maskLength(String text) {
        IpAddress mask = IpAddress.parse(Text.excerpt(text));
        int length = Long.bitCount(mask.low());
        require(
                !mask.ipv6() && mask.low() == ((LAST_UNSIGNED << (32 - length)) & LAST_UNSIGNED),
                text,
                "a mask such as 255.255.0.0");
        return length;
    }

    /** A text in the spelling that the store has. */
    static String asStored(Operand operand, String text) {
        String lower = text.toLowerCase(Locale.ROOT);
        if (text.isEmpty()) {
            throw new IllegalArgumentException("a value for " + operand.name() + " is empty");
        } else if (operand.kind() == Operand.Kind.MAC) {
            require(lower.matches("[0-9a-f]{2}([:-][0-9a-f]{2}){5}"), text, expected(operand));
            return lower.replace('-', ':');
        } else if (operand.kind() == Operand.Kind.WORD) {
            require(operand.words().contains(lower), text, expected(operand));
            return lower;
        } else if (operand.name().endsWith("_country")) {
            require(text.length() == 2, text, "a country's two letters, such as NZ");
            return text.toUpperCase(Locale.ROOT);
        }
        return operand.isHostName() && text.matches("\\p{ASCII}*") ? lower : text;
    }

    /** The usual patterns become values that are quicker to test. */
    static Value glob(Operand operand, String pattern) {
        if (operand.isHostName() && pattern.matches("\\*?[\\w.-]+")) {
            return pattern.startsWith("*")
                    ? new Value.Suffix(asStored(operand, pattern.substring(1)))
                    : new Value.Exact(asStored(operand, pattern));
        }
        boolean isPlain = pattern.indexOf('*') < 0 && pattern.indexOf('?') < 0;
        return isPlain && (operand.kind() != Operand.Kind.TEXT || pattern.isEmpty())
                ? new Value.Exact(asStored(operand, pattern))
                : new Value.Glob(pattern);
    }

    private static void require(boolean holds, String text, String what) {
        if (!holds) {
            throw isNot(text, what);
        }
    }

    private static IllegalArgumentException isNot(String text, String what) {
        return new IllegalArgumentException("'" + Text.excerpt(text) + "' is not " + what);
    }
}
