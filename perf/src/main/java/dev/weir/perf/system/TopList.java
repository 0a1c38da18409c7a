package dev.weir.perf.system;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The answer to a top-N question, heaviest first. */
record TopList(List<Row> rows) {
    record Row(List<String> key, long bytes) {}

    /**
     * Reads the lines of CSV that have a number for the bytes, which leaves out headers and summaries. Addresses may be
     * written in any of their forms.
     */
    static TopList parse(String csv, int firstKeyColumn, int keyColumns, int bytesColumn) throws UnknownHostException {
        List<Row> rows = new ArrayList<>();
        for (String line : csv.lines().toList()) {
            List<String> cells = List.of(line.strip().split(" *, *", -1));
            if (cells.size() > bytesColumn && cells.get(bytesColumn).matches("\\d+")) {
                List<String> key = new ArrayList<>();
                for (String cell : cells.subList(firstKeyColumn, firstKeyColumn + keyColumns)) {
                    // In brackets it is taken for an address, and never looked up as a name.
                    key.add(
                            cell.contains(":")
                                    ? InetAddress.getByName("[" + cell + "]").getHostAddress()
                                    : cell);
                }
                rows.add(new Row(key, Long.parseLong(cells.get(bytesColumn))));
            }
        }
        return new TopList(rows);
    }

    /** Equal rows may stand in any order, and any of those that tie for the last place may have it. */
    boolean agreesWith(TopList other) {
        return !rows.isEmpty() && sizes().equals(other.sizes()) && aboveLast().equals(other.aboveLast());
    }

    private List<Long> sizes() {
        return rows.stream().map(Row::bytes).toList();
    }

    private Set<Row> aboveLast() {
        long last = rows.get(rows.size() - 1).bytes;
        return rows.stream().filter(row -> row.bytes > last).collect(Collectors.toSet());
    }
}
