package dev.weir.internal.alerts;

import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The alerts that overlap a range, the latest first.
 *
 * @param warnings the files that could not be read; null if there are none
 */
public record AlertList(List<Alert> alerts, @Nullable List<String> warnings) {
    public static final AlertList NONE = new AlertList(List.of(), null);

    /** From a folder, also while its service runs. */
    public static AlertList read(DataFolder data, WindowSource windows, TimeRange range) throws IOException {
        AlertFiles files = new AlertFiles(data);
        List<Alert> alerts = new ArrayList<>();
        List<String> warnings = new ArrayList<>();
        for (long id : files.ids()) {
            AlertFiles.Stored stored = files.read(id, warnings::add);
            if (stored != null) {
                alerts.add(stored.alert());
            }
        }
        return of(alerts, warnings, windows, range);
    }

    /** The last stretch of time starts where it does for the flows. */
    static AlertList of(Collection<Alert> all, Collection<String> warnings, WindowSource windows, TimeRange range)
            throws IOException {
        Instant from = range.last() == null || all.isEmpty()
                ? range.from()
                : windows.list(range).stream()
                        .map(WindowId::start)
                        .min(Comparator.naturalOrder())
                        .orElse(null);
        Instant to = range.to();
        List<Alert> within = all.stream()
                .filter(alert -> to == null || alert.start().isBefore(to))
                .filter(alert ->
                        from == null || alert.end() == null || !alert.end().isBefore(from))
                .sorted(Comparator.comparing(Alert::start)
                        .thenComparing(Alert::id)
                        .reversed())
                .toList();
        return new AlertList(within, warnings.isEmpty() ? null : List.copyOf(warnings));
    }
}
