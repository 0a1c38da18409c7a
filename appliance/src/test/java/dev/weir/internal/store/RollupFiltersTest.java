package dev.weir.internal.store;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.IpAddress;
import dev.weir.internal.index.Indexer;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import dev.weir.internal.sketches.SketchReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RollupFiltersTest {
    private static final String MIDNIGHT = "20260101T000000Z";

    private static Set<String> index(DataFolder data) throws IOException {
        try (Indexer indexer = new Indexer(data)) {
            indexer.catchUp(1 << 20, () -> true);
        }
        try (SketchReader reader = SketchReader.open(data.filters())) {
            return reader.names();
        }
    }

    @Test
    void aRollupHasAFilterUntilRetentionDeletesIt(@TempDir Path root) throws Exception {
        SampleWindows windows = new SampleWindows(root);
        try (Database database = Database.forStreaming()) {
            RolledStore store = new RolledStore(windows.data, database, 50, 1);
            for (int minute : new int[] {0, 1, 60, 61, 62}) {
                MeteredWindows.close(
                        windows, minute(minute), MeteredWindows.meter(true), MeteredWindows.traffic(100, minute));
                store.added(minute(minute));
            }
            List<FlowFilter> filters = List.of(
                    FlowFilter.ALL.where("host 10.0.0.13"),
                    FlowFilter.ALL.where("src host 10.0.0.14 or dst host 2001:db8::f"));
            List<Queries.Total> unskipped = new ArrayList<>();
            for (FlowFilter filter : filters) {
                unskipped.add(store.queries.total(TimeRange.ALL, filter));
            }
            WindowId rollup = Collections.min(new RollupFolder(windows.data).list());
            assertThat(index(windows.data)).anyMatch(name -> name.startsWith(MIDNIGHT));
            for (int i = 0; i < filters.size(); i++) {
                assertThat(store.queries.total(TimeRange.ALL, filters.get(i))).isEqualTo(unskipped.get(i));
            }
            WindowSource all = new WithRollups(new Catalog(windows.data, InstantSource.system()), windows.data);
            try (FileSketches sketches = all.sketches()) {
                assertThat(sketches.addressesIn(all.find(rollup, List.of()).orElseThrow()))
                        .rejects(IpAddress.parse("203.0.113.9"));
            }

            store.retention.limitRollups(new Rollups.Limit(true, Duration.ofMinutes(1)));
            windows.close(minute(600), SampleWindows.random(5, 1));
            store.added(minute(600));
            assertThat(index(windows.data)).isNotEmpty().noneMatch(name -> name.startsWith(MIDNIGHT));
        }
    }
}
