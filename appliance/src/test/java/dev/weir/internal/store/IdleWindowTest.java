package dev.weir.internal.store;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.Estimate;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IdleWindowTest {
    private static Totals after(int seconds, Totals.Ending ending) {
        List<Long> zeros = Collections.nCopies(60, 0L);
        Instant from = minute(0).start();
        return new Totals(from, from.plusSeconds(seconds), ending, 0, 0, 0, 1, 0, zeros, zeros, null, null);
    }

    @Test
    void aWindowWithoutFlowsLeavesOnlyItsSummaryAndFewTotals(@TempDir Path folder) throws Exception {
        DataFolder data = DataFolder.create(folder);
        InstantSource clock = InstantSource.fixed(minute(0).start());
        Catalog catalog = new Catalog(data, clock);
        Archive archive = new Archive(data, catalog, new Retention(data, null, Long.MAX_VALUE, clock), sink -> sink);
        OpenWindow window = OpenWindow.create(data, minute(0), after(0, Totals.Ending.OPEN), 1000);
        Set<Instant> written = new HashSet<>();
        for (int second = 0; second < 60; second += 2) {
            Totals totals = after(second, Totals.Ending.OPEN);
            window.update(totals);
            archive.snapshot(window);
            written.add(OpenWindow.storedTotals(data, minute(0)).until());
            assertThat(catalog.find(minute(0), new ArrayList<>())
                            .orElseThrow()
                            .summary()
                            .totals())
                    .isEqualTo(totals);
        }
        assertThat(written).hasSize(3);
        assertThat(data.openFolder(minute(0)).toFile().list()).containsExactlyInAnyOrder("ledger", "totals.json");

        window.update(after(60, Totals.Ending.WINDOW));
        archive.close(window);
        archive.release(window, true);

        assertThat(WholeFiles.list(data.day(minute(0)))).containsExactly(data.summary(minute(0)));
        try (Database database = Database.forCommand()) {
            Queries.Total total = new Queries(new Catalog(data, clock), () -> database)
                    .total(TimeRange.ALL, FlowFilter.ALL.and("port", "53"));
            assertThat(total.packets()).isEqualTo(Estimate.exactly(0));
            assertThat(total.coverage().windows()).isOne();
            assertThat(total.coverage().exact()).isTrue();
        }
    }
}
