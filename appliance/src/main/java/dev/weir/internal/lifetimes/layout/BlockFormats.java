package dev.weir.internal.lifetimes.layout;

import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.TextFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The formats of ISC dhcpd's leases and of RADIUS detail files, which have a block of several lines for each row. */
final class BlockFormats {
    private static final Pattern LEASE = Pattern.compile("lease\\h+([\\d.]+)\\h*\\{");
    private static final Pattern STATEMENT = Pattern.compile("(starts|ends|cltt|binding state|hardware|client-hostname)"
            + "\\h+(?:(?:\\d|epoch|ethernet)\\h+)?\"?([^;\"]*)\"?;");
    private static final List<String> LEASE_COLUMNS =
            List.of("address", "mac", "client_hostname", "starts", "ends", "cltt", "binding_state");
    private static final Pattern ATTRIBUTE = Pattern.compile("([\\w.-]+)\\h*=\\h*\"?(.*?)\"?");
    private static final Pattern RECEIVED = Pattern.compile("\\w{3} \\w{3} +\\d+ [\\d:]{8} \\d{4}");
    private static final List<String> RADIUS_COLUMNS =
            List.of("time", "user_name", "acct_status_type", "acct_session_id", "acct_session_time", "nas_ip_address");

    private final List<String> header;
    private final Map<String, String> block = new HashMap<>();

    private BlockFormats(List<String> header) {
        this.header = header;
    }

    static Optional<TextLayout> of(String start, List<String> lines) {
        if (lines.stream()
                .anyMatch(line -> LEASE.matcher(TextFiles.trim(line)).matches()
                        || line.startsWith("# This lease file was written by isc-dhcp"))) {
            return Optional.of(new TextLayout(
                    TextLayout.Kind.DHCPD,
                    LEASE_COLUMNS,
                    0,
                    new LineRows(0, columns -> new BlockFormats(LEASE_COLUMNS)::lease)));
        } else if (lines.stream().noneMatch(line -> TextFiles.trim(line).startsWith("Acct-Status-Type ="))) {
            return Optional.empty();
        }
        List<String> header = Stream.concat(
                        RADIUS_COLUMNS.stream(),
                        start.lines()
                                .map(line -> ATTRIBUTE.matcher(TextFiles.trim(line)))
                                .filter(Matcher::matches)
                                .map(attribute -> attribute.group(1))
                                .distinct()
                                .map(CsvTable::name))
                .distinct()
                .toList();
        return Optional.of(new TextLayout(
                TextLayout.Kind.RADIUS, header, 0, new LineRows(0, columns -> new BlockFormats(header)::radius)));
    }

    /** A last block without its brace is still being written, and is left out. */
    private List<String> lease(String line) {
        String text = TextFiles.trim(line);
        Matcher lease = LEASE.matcher(text);
        Matcher statement = STATEMENT.matcher(text);
        if (lease.matches()) {
            block.clear();
            block.put("address", lease.group(1));
        } else if (text.startsWith("ia-na ") || text.startsWith("ia-pd ")) {
            throw new IllegalArgumentException("ISC dhcpd's IPv6 leases are not read; list their DUIDs for each poll");
        } else if (statement.lookingAt()) {
            String name = statement.group(1);
            block.put(name.equals("hardware") ? "mac" : name.replace(' ', '_').replace('-', '_'), statement.group(2));
        } else if (text.equals("}") && block.containsKey("address")) {
            return row();
        }
        return List.of();
    }

    /** The line that opens a block has the server's local time, so a Timestamp is better. */
    private List<String> radius(String line) {
        String text = TextFiles.trim(line);
        Matcher attribute = ATTRIBUTE.matcher(text);
        if (attribute.matches()) {
            String name = attribute.group(1).toLowerCase(Locale.ROOT).replace('-', '_');
            block.put(name, attribute.group(2));
            if (name.equals("timestamp")) {
                block.put("time", attribute.group(2));
            }
            return List.of();
        }
        List<String> row = block.containsKey("acct_status_type") ? row() : List.of();
        if (RECEIVED.matcher(text).matches()) {
            block.clear();
            block.put("time", text);
        }
        return row;
    }

    private List<String> row() {
        List<String> row = new ArrayList<>();
        header.forEach(name -> row.add(block.getOrDefault(name, "")));
        block.clear();
        return row;
    }
}
