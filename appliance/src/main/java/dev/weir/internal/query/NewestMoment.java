package dev.weir.internal.query;

import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;

/** The moment from which {@code --last} counts back in a store. It is cheap to ask again. Any thread may call. */
public final class NewestMoment {
    private final DataFolder data;
    private final Queries queries;
    private Map<WindowId, Long> seen = Map.of();
    private Instant newest = Instant.MIN;

    /** The queries are those of the folder. */
    public NewestMoment(DataFolder data, Queries queries) {
        this.data = data;
        this.queries = queries;
    }

    /** {@link Instant#MIN} if the store is empty. */
    public synchronized Instant get() throws IOException {
        Map<WindowId, Long> now = new HashMap<>();
        for (WindowId id : data.openWindows()) {
            // Each new summary is moved into this folder.
            now.put(id, data.openFolder(id).toFile().lastModified());
        }
        for (WindowId id : data.closedWindows()) {
            now.put(id, -1L);
        }
        if (now.isEmpty() || !now.equals(seen)) {
            Instant end = queries.total(new TimeRange(null, null, Duration.ofNanos(1)), FlowFilter.ALL)
                    .coverage()
                    .to();
            newest = end == null ? Instant.MIN : end;
            seen = now;
        }
        return newest;
    }
}
