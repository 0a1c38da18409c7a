package dev.weir.internal.store;

import java.io.IOException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Knows which files under {@code windows/} are joined, and which windows those stand for. Any thread may call. */
final class ClosedFiles {
    /** Of two files with the same window, the first is read. */
    private static final class BestFirst implements Comparator<JoinedFile> {
        @Override
        public int compare(JoinedFile one, JoinedFile other) {
            int larger = Integer.compare(other.windows().size(), one.windows().size());
            return larger != 0 ? larger : one.id().compareTo(other.id());
        }
    }

    private final DataFolder data;

    /** By the folder of a day, and then by the hour. */
    private final Map<LocalDate, Map<Instant, List<JoinedFile>>> days = new ConcurrentHashMap<>();

    ClosedFiles(DataFolder data) {
        this.data = data;
    }

    /**
     * The windows with either file, or with a summary. Of those that are joined, it may leave out any that the range
     * does not take. A window may come twice. Those of a joined file stay in order, which makes sorting quick.
     */
    List<WindowId> windows(TimeRange range, boolean withSummary) throws IOException {
        List<WindowId> windows = new ArrayList<>();
        List<LocalDate> present = data.days();
        days.keySet().retainAll(new HashSet<>(present));
        for (LocalDate day : present) {
            Instant start = day.atStartOfDay().toInstant(ZoneOffset.UTC);
            // No name has more seconds.
            if (range.takes(new WindowId(start, 86_400 + 999_999, 0))) {
                windows.addAll(look(day, range, withSummary));
            }
        }
        return windows;
    }

    /** The joined files of a window's hour, as they were last seen. */
    List<JoinedFile> around(WindowId window) {
        return days.getOrDefault(DataFolder.dayOf(window), Map.of()).getOrDefault(window.hour(), List.of());
    }

    void lookAround(WindowId window) throws IOException {
        look(DataFolder.dayOf(window), new TimeRange(window.start(), window.end(), null), false);
    }

    /**
     * A listing during a join can miss both the new file and those that it replaces. The new file is there before the
     * others go, so it shows in the next listing.
     */
    private synchronized List<WindowId> look(LocalDate day, TimeRange range, boolean withSummary) throws IOException {
        List<String> names = data.namesIn(day);
        while (true) {
            Set<WindowId> summaries = DataFolder.idsAmong(names, ".json");
            Set<WindowId> files = new HashSet<>();
            files.addAll(summaries);
            if (!withSummary) {
                files.addAll(DataFolder.idsAmong(names, ".parquet"));
            }
            List<WindowId> windows = new ArrayList<>();
            Map<Instant, List<JoinedFile>> hours = resolve(files, range, windows);
            List<String> again = data.namesIn(day);
            Set<String> added = new HashSet<>(again);
            added.removeAll(new HashSet<>(names));
            if (!anyMayBeJoined(DataFolder.idsAmong(added, ".json"))) {
                days.put(day, hours);
                return windows;
            }
            names = again;
        }
    }

    private static boolean anyMayBeJoined(Set<WindowId> names) {
        for (WindowId name : names) {
            if (!name.isUnderAnHour()) {
                return true;
            }
        }
        return false;
    }

    /** Adds the names to {@code windows}, with those of joined files replaced by their windows. */
    private Map<Instant, List<JoinedFile>> resolve(Set<WindowId> names, TimeRange range, List<WindowId> windows) {
        Map<Instant, List<JoinedFile>> hours = new HashMap<>();
        List<WindowId> others = new ArrayList<>();
        List<WindowId> inOrder = new ArrayList<>(names);
        Collections.sort(inOrder);
        for (WindowId name : inOrder) {
            if (name.isUnderAnHour()) {
                windows.add(name);
                continue;
            }
            JoinedFile file = known(name);
            if (range.takes(name)) {
                try {
                    file = file != null ? file : JoinedFile.read(data, name).orElse(null);
                } catch (IOException namedWhenItIsLookedFor) {
                    others.add(name);
                }
            }
            if (file != null && range.takes(name)) {
                file.lookForFlows();
                windows.addAll(file.windows());
            } else {
                windows.add(name);
            }
            if (file != null) {
                hours.putIfAbsent(name.hour(), new ArrayList<>());
                List<JoinedFile> hour = hours.getOrDefault(name.hour(), List.of());
                hour.add(file);
                hour.sort(new BestFirst());
            }
        }
        for (WindowId name : others) {
            List<WindowId> replaced = JoinedFile.namedIn(data.flows(name));
            if (!replaced.isEmpty() && windows.containsAll(replaced)) {
                windows.remove(name);
            }
        }
        return hours;
    }

    private @Nullable JoinedFile known(WindowId name) {
        for (JoinedFile file : around(name)) {
            if (file.id().equals(name)) {
                return file;
            }
        }
        return null;
    }
}
