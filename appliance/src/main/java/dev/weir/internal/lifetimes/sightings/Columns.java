package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.LayoutDetector;
import dev.weir.internal.lifetimes.layout.TextLayout;
import dev.weir.internal.text.CsvTable;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The columns that the user gave, each by its name or number. The others are told from the log.
 *
 * @param ids none, one, or the two ends of a link
 * @param directed whether a link from a to b differs from one from b to a
 */
public record Columns(
        @Nullable String time,
        List<String> ids,
        @Nullable String group,
        boolean directed,
        @Nullable String event,
        @Nullable String start,
        @Nullable String end) {
    /** As the event column: every row is a sighting. */
    static final String NONE = "none";

    public Columns {
        if (ids.size() > 2) {
            throw new IllegalArgumentException("give one id column, or two for links");
        } else if ((start != null || end != null) && (time != null || event != null)) {
            throw new IllegalArgumentException(
                    "--start-column and --end-column go with neither --time-column nor --event-column");
        }
    }

    /** Whether the user gave any. */
    public boolean anyGiven() {
        return event != null || !given(true).isEmpty();
    }

    private List<String> given(boolean withTime) {
        return Stream.concat(
                        ids.stream(),
                        Stream.of(withTime ? time : null, group, NONE.equals(event) ? null : event, start, end))
                .filter(Objects::nonNull)
                .toList();
    }

    /** The layout of a text that starts so. In a snapshot, the time is not a column. */
    TextLayout layoutOf(String text, boolean withTime) {
        List<String> given = given(withTime);
        Stream<String> defaults = Stream.of(
                        ids.isEmpty() ? "id" : "", withTime && time == null && start == null ? "time" : "")
                .filter(name -> !name.isEmpty());
        return LayoutDetector.of(
                text,
                Stream.concat(defaults, given.stream().map(CsvTable::name)).toList(),
                given);
    }
}
