package dev.weir.perf.system;

import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The measurements that set whole processes of Weir beside other programs or a limit. */
public final class Suites {
    /** Prints its figures, and states a verdict on each of its targets. */
    public interface Suite {
        void run(List<String> options) throws IOException, InterruptedException;
    }

    public static final SortedMap<String, Suite> BY_NAME =
            Collections.unmodifiableSortedMap(new TreeMap<>(Map.<String, Suite>of(
                    "speed", FileSpeed::run,
                    "query", QuerySpeed::run,
                    "live", LiveLoad::run,
                    "memory", MemoryUse::run,
                    "line-rate", none -> LineRate.run(),
                    "flood", none -> FloodReplay.run(),
                    "lifetimes", none -> LifetimeSpeed.run(),
                    "repair", none -> FileRepair.run(),
                    "fetch", none -> FetchSpeed.run(),
                    "fleet", none -> FleetLoad.run())));

    private Suites() {}
}
