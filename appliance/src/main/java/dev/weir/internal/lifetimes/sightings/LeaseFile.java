package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.TextLayout;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The file of Kea or ISC dhcpd, to which the server adds an entry whenever a lease changes. */
final class LeaseFile {
    /** An entry that is not {@code held} tells of a lease that was released, declined or reclaimed. */
    record Entry(String address, String id, String group, long from, long until, boolean held) {}

    private static final long NEVER = Long.MAX_VALUE / 4;

    private LeaseFile() {}

    static boolean is(TextLayout layout) {
        return layout.kind() == TextLayout.Kind.KEA || layout.kind() == TextLayout.Kind.DHCPD;
    }

    static List<Entry> entries(ColumnSelection row, BufferedReader text) throws IOException {
        TextLayout layout = row.layout;
        boolean kea = layout.kind() == TextLayout.Kind.KEA;
        int address = row.add(layout.column("address"));
        int until = row.add(layout.column(kea ? "expire" : "ends"));
        int from = row.add(layout.column(kea ? "valid_lifetime" : "starts"));
        int state = row.add(layout.find(List.of("state", "binding_state")));
        int duid = row.add(layout.find(List.of("duid", "client_id")));
        LogTimeParser times = new LogTimeParser(LogTimeParser.Order.YMD, NumericTimes.Unit.S);
        List<Entry> entries = new ArrayList<>();
        row.read(text, (cells, line) -> {
            long end = cells[until].matches("never|") ? NEVER : times.millis(cells[until], line);
            long start = cells[from].isEmpty() ? 0 : times.millis(cells[from], line);
            start = kea ? end - start : start;
            // Kea knows some clients by their DUID or client id alone.
            String id = row.hasId(cells) ? row.id(cells) : ColumnSelection.cell(cells, duid);
            boolean held = !id.isEmpty()
                    && end > start
                    && ColumnSelection.cell(cells, state).matches("|0|active|default");
            entries.add(new Entry(cells[address], id, row.group(cells), start, end, held));
        });
        return entries;
    }

    /**
     * The leases in force in a copy that was made at some time. That may be a local time, so a lease counts as expired
     * only if the file's own entries show that its end has passed.
     */
    static List<Entry> held(List<Entry> entries, long time) {
        long now = Math.min(time, entries.stream().mapToLong(Entry::from).max().orElse(0));
        Map<String, Entry> latest = new LinkedHashMap<>();
        entries.forEach(entry -> latest.put(entry.address(), entry));
        return latest.values().stream()
                .filter(entry -> entry.held() && entry.until() > now)
                .toList();
    }
}
