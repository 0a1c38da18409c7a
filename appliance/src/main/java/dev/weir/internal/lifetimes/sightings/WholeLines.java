package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.LayoutDetector;
import dev.weir.internal.text.Text;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Checks that the lines of lists can be taken for ids. One with several fields may be a name with spaces in it, or a
 * row of which a part changes while the member stays.
 */
final class WholeLines {
    private static final Pattern BETWEEN = Pattern.compile("[\\h,;|]+");
    private static final String ASK = "; give the field that names a member as --id-column NUMBER, counted from 1,"
            + " or --id-column line if the whole line does";

    private record Field(int place, String text) {}

    private Set<String> before = Set.of();
    private Map<Field, String> ownersBefore = Map.of();
    private long gone;
    private long changed;
    private String example = "";
    private int lists;
    private int headed;
    private String heading = "";

    /** Takes the lines of the next poll. */
    void next(List<String> lines) {
        Set<String> now = new HashSet<>(lines);
        Map<Field, String> owners = new HashMap<>();
        for (String line : now) {
            fields(line).forEach(field -> owners.merge(field, line, (one, other) -> ""));
        }
        for (String line : before) {
            if (!now.contains(line)) {
                gone++;
                fields(line)
                        .filter(field -> line.equals(ownersBefore.get(field)))
                        .map(field -> owners.getOrDefault(field, ""))
                        .filter(heir -> !heir.isEmpty() && !before.contains(heir))
                        .findFirst()
                        .ifPresent(heir -> {
                            changed++;
                            example = "'" + Text.excerpt(line) + "' becomes '" + Text.excerpt(heir) + "'";
                        });
            }
        }
        if (!lines.isEmpty()) {
            heading = lists++ == 0 ? lines.get(0) : heading;
            headed += lines.get(0).equals(heading) && hasFields(heading) && LayoutDetector.startsWithHeader(lines)
                    ? 1
                    : 0;
        }
        before = now;
        ownersBefore = owners;
    }

    static boolean hasFields(String line) {
        return BETWEEN.matcher(line).find();
    }

    private static Stream<Field> fields(String line) {
        String[] texts = BETWEEN.split(line, -1);
        return Stream.iterate(0, place -> place < texts.length, place -> place + 1)
                .map(place -> new Field(place, texts[place]));
    }

    void finish() {
        if (changed > gone / 50) {
            throw new IllegalArgumentException("the lines have several fields, and " + example + ASK);
        } else if (lists > 1 && headed == lists) {
            throw new IllegalArgumentException("'" + Text.excerpt(heading) + "' seems to head a table" + ASK);
        }
    }
}
