package dev.weir.perf.system;

import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** The measurements that set whole processes of Weir beside other programs or a limit. */
public final class Suites {
    /** Prints its figures, and states a verdict on each of its targets. */
    public interface Suite {
        void run(List<String> options) throws IOException, InterruptedException;
    }

    public static final SortedMap<String, Suite> BY_NAME =
            Collections.unmodifiableSortedMap(new TreeMap<>(Map.<String, Suite>ofEntries(
                    Map.entry("speed", FileSpeed::run),
                    Map.entry("query", QuerySpeed::run),
                    Map.entry("year", YearSpeed::run),
                    Map.entry("week", WeekSpeed::run),
                    Map.entry("live", LiveLoad::run),
                    Map.entry("memory", MemoryUse::run),
                    Map.entry("line-rate", none -> LineRate.run()),
                    Map.entry("flood", none -> FloodReplay.run()),
                    Map.entry("lifetimes", none -> LifetimeSpeed.run()),
                    Map.entry("repair", none -> FileRepair.run()),
                    Map.entry("fetch", none -> FetchSpeed.run()),
                    Map.entry("sync", none -> SyncSpeed.run()),
                    Map.entry("fleet", FleetLoad::run),
                    Map.entry("collect", CollectLoad::run))));

    /** Those that take {@code --mix} and {@code --mix-from}. */
    public static final Set<String> TAKING_THE_MIX = Set.of("speed", "collect");

    private Suites() {}
}
