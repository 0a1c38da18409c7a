package dev.weir.internal.lifetimes.layout;

import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.TextFiles;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The formats of dnsmasq, {@code ip neigh}, {@code arp} and Zeek, which have a row on each line. */
final class LineFormats {
    private static final String IP = "(?:\\d+(?:\\.\\d+){3}|\\p{XDigit}*:[\\p{XDigit}.]*:[\\p{XDigit}:.]*)";
    private static final String MAC = "\\p{XDigit}{1,2}(?:[:-]\\p{XDigit}{1,2}){5,}";
    private static final Pattern DNSMASQ = Pattern.compile(
            "\\d+\\h+(?:" + MAC + "|T?\\d+|\\p{XDigit}{2}-\\H*)\\h+" + IP + "\\h+\\H+\\h+\\H+|duid \\H+");
    private static final Pattern NEIGHBOUR = Pattern.compile(IP + "\\h+(?:dev\\h|lladdr\\h|FAILED$|INCOMPLETE$)"
            + "|\\H+\\h+\\(" + IP + "\\)\\h+at\\h|Address\\h+HWtype\\h|IP address\\h+HW type\\h"
            + "|\\H+ " + IP + " --- 0x");
    private static final Pattern HARDWARE = Pattern.compile(MAC);
    /** No address, or that of a group: the first byte is odd. */
    private static final Pattern NOT_A_HOST = Pattern.compile("[0:-]+|\\p{XDigit}?[13579bdf](?:[:-]\\w\\w?){5}");

    private static final Pattern INTERFACE = Pattern.compile("\\h(?:dev|on)\\h+(\\H+)");

    private LineFormats() {}

    static Optional<TextLayout> of(List<String> lines) {
        Optional<String> zeek =
                lines.stream().filter(line -> line.startsWith("#fields\t")).findFirst();
        if (zeek.isPresent()) {
            return Optional.of(zeek(zeek.get().strip()));
        }
        List<String> first = lines.stream()
                .filter(LineRows::hasData)
                .limit(3)
                .map(TextFiles::trim)
                .toList();
        if (first.stream().anyMatch(line -> DNSMASQ.matcher(line).matches())) {
            List<String> header = List.of("mac", "ip", "hostname", "client_id");
            return Optional.of(
                    new TextLayout(TextLayout.Kind.DNSMASQ, header, header.size(), LineRows.of(LineFormats::lease)));
        } else if (first.stream().anyMatch(line -> NEIGHBOUR.matcher(line).lookingAt())) {
            List<String> header = List.of("mac", "ip", "dev");
            return Optional.of(new TextLayout(
                    TextLayout.Kind.NEIGHBOURS, header, header.size(), LineRows.of(LineFormats::neighbour)));
        }
        return Optional.empty();
    }

    /** Expiry, MAC address, IP address, name and client id. An IPv6 lease has no MAC address, so its DUID stands in. */
    private static List<String> lease(String line) {
        List<String> fields = SpacedTable.fields(line);
        if (!LineRows.hasData(line)
                || fields.get(0).equals("duid")
                || fields.get(0).matches("vendorclass|agent-info")) {
            return List.of();
        } else if (fields.size() < 5) {
            throw new IllegalArgumentException("'" + Text.excerpt(line) + "' is not a lease of dnsmasq");
        }
        String mac = fields.get(fields.get(2).contains(":") ? 4 : 1);
        return Stream.concat(Stream.of(mac, fields.get(2), fields.get(3), fields.get(4)), fields.stream())
                .toList();
    }

    /** An entry without a hardware address is a host that did not answer. */
    private static List<String> neighbour(String line) {
        List<String> fields = SpacedTable.fields(line);
        Optional<String> mac = fields.stream()
                .skip(1)
                .filter(field -> HARDWARE.matcher(field).matches())
                .map(field -> field.toLowerCase(Locale.ROOT))
                .filter(field -> !NOT_A_HOST.matcher(field).matches())
                .findFirst();
        // In /proc/net/arp, flags of 0x0 mark an entry that has failed.
        if (mac.isEmpty()
                || !LineRows.hasData(line)
                || Stream.of("FAILED", "INCOMPLETE", "0x0").anyMatch(fields::contains)) {
            return List.of();
        }
        String ip = fields.get(1).startsWith("(") ? fields.get(1).replaceAll("[()]", "") : fields.get(0);
        Matcher device = INTERFACE.matcher(line);
        return Stream.concat(Stream.of(mac.get(), ip, device.find() ? device.group(1) : ""), fields.stream())
                .toList();
    }

    private static TextLayout zeek(String fieldsLine) {
        List<String> header = Stream.of(fieldsLine.split("\t", -1))
                .skip(1)
                .map(CsvTable::name)
                .toList();
        return new TextLayout(TextLayout.Kind.ZEEK, header, 0, LineRows.of(line -> {
            if (line.startsWith("#fields\t") && !line.strip().equals(fieldsLine)) {
                throw new IllegalArgumentException("the fields change; give the two logs as files in one folder");
            } else if (!LineRows.hasData(line)) {
                return List.of();
            }
            return Stream.of(line.split("\t", -1))
                    .map(cell -> cell.equals("-") || cell.equals("(empty)") ? "" : cell)
                    .toList();
        }));
    }
}
