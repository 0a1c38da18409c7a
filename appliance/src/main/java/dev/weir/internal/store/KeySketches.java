package dev.weir.internal.store;

import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The five-tuples of many windows as one sketch, to tell how far two probes saw the same flows. */
public final class KeySketches {
    private KeySketches() {}

    /**
     * The keys of a range as one set, so that after {@link SharedKeys#merge} with another probe's, {@link
     * SharedKeys#overlap} is the share that both have. It leaves out rollups, and windows that cannot be read.
     */
    public static SharedKeys ofRange(WindowSource source, TimeRange range) throws IOException {
        Map<Path, List<WindowSource.Stored>> files = new LinkedHashMap<>();
        for (WindowId id : source.list(range)) {
            WindowSource.Stored window = source.find(id, new ArrayList<>()).orElse(null);
            if (window != null && window.flows() != null) {
                files.computeIfAbsent(window.flows(), file -> new ArrayList<>()).add(window);
            }
        }
        MinWiseSketch all = empty();
        try (FileSketches stored = source.sketches()) {
            for (List<WindowSource.Stored> windows : files.values()) {
                JoinedFile joined = windows.get(0).joined();
                Optional<MinWiseSketch> ofFile =
                        joined == null || joined.windows().size() == windows.size()
                                ? stored.keysIn(windows.get(0))
                                : Optional.empty();
                all.addAll(ofFile.isPresent() ? ofFile.get() : fromSummaries(windows));
            }
        }
        return SharedKeys.of(all);
    }

    /** Slow for joined windows, whose summaries have to be unpacked. */
    public static MinWiseSketch fromSummaries(List<WindowSource.Stored> windows) {
        MinWiseSketch all = empty();
        for (WindowSource.Stored window : windows) {
            try {
                window.whole().sharedKeys().ifPresent(keys -> all.addAll(keys.union()));
            } catch (IOException | IllegalArgumentException namedByTheQueriesThatNeedIt) {
                // The other windows still give an estimate.
            }
        }
        return all;
    }

    private static MinWiseSketch empty() {
        return new MinWiseSketch(WindowSummary.MINIMA, 0);
    }
}
