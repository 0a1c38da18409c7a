package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import java.util.StringJoiner;

/** SQL for the numbers of an address: its version, and its two halves as signed words. */
record AddressSql(String version, String high, String low) {
    static AddressSql of(FlowField field, Sender sender) {
        if (field.type() == FlowField.Type.ADDRESS) {
            return new AddressSql("ip_version", sender.column(Fields.high(field)), sender.column(Fields.low(field)));
        }
        // Such a column has each address in its one standard spelling, which is read back.
        String text = field.label();
        String isIpv6 = "contains(" + text + ", ':')";
        StringJoiner quad = new StringJoiner(" + ", "(", ")");
        for (int part = 1; part <= 4; part++) {
            quad.add("TRY_CAST(split_part(split_part(" + text + ", ':', -1), '.', " + part + ") AS BIGINT) * "
                    + (1 << (32 - 8 * part)));
        }
        String head = hexDigits("split_part(" + text + ", '::', 1)");
        String tail = hexDigits("split_part(" + text + ", '::', 2)");
        String digits = "rpad(" + head + ", (32 - length(" + tail + "))::INTEGER, '0') || " + tail;
        String isDotted = "contains(" + text + ", '.')";
        return new AddressSql(
                "(4 + 2 * " + isIpv6 + "::INTEGER)",
                "if(" + isDotted + ", 0, " + word(digits, 1) + ")",
                "if(" + isDotted + ", " + quad + " + if(" + isIpv6 + ", " + (0xFFFFL << 32) + ", 0), "
                        + word(digits, 17) + ")");
    }

    /** Some groups of an IPv6 address, as four digits each. */
    private static String hexDigits(String groups) {
        return "regexp_replace(regexp_replace(" + groups
                + ", '(\\w+):?', '000\\1:', 'g'), '\\w*(\\w{4}):', '\\1', 'g')";
    }

    private static String word(String digits, int from) {
        return "TRY_CAST('0x' || substr(" + digits + ", " + from + ", 16) AS UBIGINT)::BIT::BIGINT";
    }

    /** The bits of a half that are among an address's last {@code freeBits}. */
    static long free(int freeBits, boolean ofHigh) {
        int bits = Math.max(0, ofHigh ? freeBits - Long.SIZE : freeBits);
        return bits >= Long.SIZE ? -1 : (1L << bits) - 1;
    }

    /** The first address of its prefix. */
    AddressSql masked(int ipv4Length, int ipv6Length) {
        return new AddressSql(
                version,
                "(" + high + " & " + literal(~free(128 - ipv6Length, true)) + ")",
                "(" + low + " & if(" + version + " = 6, " + literal(~free(128 - ipv6Length, false)) + ", "
                        + literal(~free(32 - ipv4Length, false)) + "))");
    }

    private static String literal(long word) {
        return "(" + word + ")::BIGINT";
    }
}
