package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.text.CsvTable;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which columns of a log matter.
 *
 * @param ids one, or the two ends of a link
 * @param directed whether a link from a to b differs from one from b to a
 */
public record Columns(
        String time, List<String> ids, @Nullable String group, boolean directed) {
    public Columns {
        if (ids.isEmpty() || ids.size() > 2) {
            throw new IllegalArgumentException("give one id column, or two for links");
        }
    }

    /** The distinct names, with or without the time, which comes first. */
    List<String> names(boolean withTime) {
        return Stream.of(Stream.of(time).limit(withTime ? 1 : 0), ids.stream(), Stream.ofNullable(group))
                .flatMap(names -> names)
                .map(CsvTable::name)
                .distinct()
                .toList();
    }

    /** Passes on a row of {@link #names}. */
    interface Reader {
        void pass(long millis, String[] cells);
    }

    Reader reader(boolean withTime, Sightings to) {
        List<String> names = names(withTime);
        int first = names.indexOf(CsvTable.name(ids.get(0)));
        int second = names.indexOf(CsvTable.name(ids.get(ids.size() - 1)));
        int groupAt = group == null ? -1 : names.indexOf(CsvTable.name(group));
        return (millis, cells) -> {
            if (cells[first].isEmpty() || cells[second].isEmpty()) {
                throw new IllegalArgumentException(
                        "'" + names.get(cells[first].isEmpty() ? first : second) + "' is missing");
            }
            String id = first == second ? cells[first] : link(cells[first], cells[second]);
            to.seen(millis, id, groupAt < 0 ? "" : cells[groupAt].isEmpty() ? "(none)" : cells[groupAt]);
        };
    }

    private String link(String from, String to) {
        return directed ? from + " → " + to : from.compareTo(to) <= 0 ? from + " ↔ " + to : to + " ↔ " + from;
    }
}
