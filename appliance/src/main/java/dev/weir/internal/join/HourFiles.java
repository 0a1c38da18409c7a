package dev.weir.internal.join;

import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.JoinedFile;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import java.nio.file.Files;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** The files of one hour, sorted into those that can be joined and those that an earlier join has left behind. */
final class HourFiles {
    private final DataFolder data;
    private final Catalog catalog;
    private final Set<WindowId> names;
    private final List<JoinedFile> joined;

    /** The catalog has just listed the hour. */
    HourFiles(DataFolder data, Catalog catalog, Instant hour, Set<WindowId> names) {
        this.data = data;
        this.catalog = catalog;
        this.names = new TreeSet<>(names);
        joined = catalog.joinedIn(hour);
    }

    /** Files of which all is in a sound joined file, and joined summaries whose flows never followed. */
    List<WindowId> leftOver() {
        Set<WindowId> left = new TreeSet<>();
        for (JoinedFile file : joined) {
            Set<WindowId> windows = new HashSet<>(file.windows());
            List<WindowId> replaced =
                    new ArrayList<>(names.stream().filter(windows::contains).toList());
            for (JoinedFile other : joined) {
                if (!other.equals(file) && windows.containsAll(other.windows())) {
                    replaced.add(other.id());
                }
            }
            if (!replaced.isEmpty() && !left.contains(file.id()) && file.isSound()) {
                left.addAll(replaced);
            }
        }
        for (JoinedFile file : joined) {
            if (Files.notExists(data.flows(file.id()))
                    && file.windows().stream().allMatch(id -> isElsewhere(id, file))) {
                left.add(file.id());
            }
        }
        return List.copyOf(left);
    }

    private boolean isElsewhere(WindowId id, JoinedFile than) {
        return catalog.find(id, new ArrayList<>())
                .filter(window -> !than.equals(window.joined()))
                .isPresent();
    }

    /** In order, and without looking into their flows. */
    List<JoinInput> pieces() {
        List<JoinInput> pieces = new ArrayList<>();
        for (WindowId name : names) {
            JoinedFile file = joined.stream()
                    .filter(one -> one.id().equals(name))
                    .findFirst()
                    .orElse(null);
            if (file == null && !name.isUnderAnHour()) {
                continue;
            }
            List<WindowId> ids = file == null ? List.of(name) : file.windows();
            List<WindowSource.Stored> windows = ids.stream()
                    .flatMap(id -> catalog.find(id, new ArrayList<>()).stream())
                    .filter(window -> Objects.equals(window.joined(), file) && canBeCopied(window))
                    .toList();
            if (windows.size() == ids.size()) {
                long bytes = data.flows(name).toFile().length()
                        + data.summary(name).toFile().length();
                pieces.add(new JoinInput(name, windows, bytes));
            }
        }
        return pieces;
    }

    /** A later release's details have columns that this one would drop. */
    private static boolean canBeCopied(WindowSource.Stored window) {
        WindowSummary summary = window.summary();
        List<String> details = summary.details();
        return (window.flows() != null || summary.idle())
                && summary.knownDetails().size() == (details == null ? 0 : details.size());
    }
}
