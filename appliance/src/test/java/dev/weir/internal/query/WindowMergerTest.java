package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static dev.weir.internal.store.SampleWindows.summary;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.Estimate;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.SampleWindows.Flow;
import dev.weir.internal.store.Tops;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WindowMergerTest {
    private final List<Flow> all = new ArrayList<>();

    private WindowSummary merge(int probes, int flowsEach) throws IOException {
        WindowMerger merger = new WindowMerger(minute(0));
        for (int probe = 0; probe < probes; probe++) {
            List<Flow> flows = SampleWindows.random(flowsEach, probe);
            all.addAll(flows);
            merger.add("probe" + probe, summary(minute(0), flows, Totals.Ending.WINDOW, 1));
        }
        return merger.merged();
    }

    @Test
    void partsWhoseListsAreWholeAddUpExactly() throws IOException {
        WindowSummary merged = merge(3, 8);
        WindowSummary whole = summary(merged.id(), all, Totals.Ending.WINDOW, 1);
        assertThat(merged)
                .usingRecursiveComparison()
                .ignoringFields("keys", "top", "candidates")
                .isEqualTo(whole);
        for (int list = 0; list < Tops.KEYS.size(); list++) {
            assertThat(merged.top().lists().get(list))
                    .containsExactlyInAnyOrderElementsOf(whole.top().lists().get(list));
        }
        assertThat(merged.top().unlistedBytes()).containsOnly(0.0);
    }

    /** A thousand lists have more keys than the merger keeps. */
    @ParameterizedTest
    @ValueSource(ints = {2, 10, 1000})
    void listsThatWereCutStillBoundEveryKey(int probes) throws IOException {
        Tops tops = merge(probes, 100).top();
        assertThat(tops.sources()).anyMatch(row -> !row.bytes().isExact());
        for (int list = 0; list < Tops.KEYS.size(); list++) {
            Map<Object, Row> truth = new HashMap<>();
            SampleWindows.sums(all, Tops.KEYS.get(list)).forEach(row -> truth.put(row.key(), row));
            for (Row row : tops.lists().get(list)) {
                Row exact = truth.remove(row.key());
                assertThat(exact.bytes().estimate())
                        .isBetween(row.bytes().low(), row.bytes().high());
                assertThat(exact.packets().estimate())
                        .isBetween(row.packets().low(), row.packets().high());
                assertThat(exact.flows().estimate())
                        .isBetween(row.flows().low(), row.flows().high());
            }
            double bound = tops.unlisted(list);
            assertThat(truth.values()).allMatch(row -> row.bytes().estimate() <= bound);
        }
    }

    @Test
    void aKeyMayHaveHadTheLastEntryOfEachListThatLacksIt() throws IOException {
        List<Flow> many = new ArrayList<>();
        for (int host = 1; host <= 30; host++) {
            many.add(new Flow("10.0.0." + host, "10.0.1.1", 17, 1, 2, 0, 1, 100 * host, 0));
        }
        WindowMerger merger = new WindowMerger(minute(0));
        merger.add("a", summary(minute(0), many, Totals.Ending.WINDOW, 1));
        Flow heavy = new Flow("10.0.0.1", "10.0.1.1", 17, 1, 2, 0, 10, 1000, 0);
        merger.add("b", summary(minute(0), List.of(heavy), Totals.Ending.WINDOW, 1));
        List<Row> sources = merger.merged().top().sources();
        // The 25th of the 30 hosts has 600 bytes.
        assertThat(sources.get(0).bytes()).isEqualTo(new Estimate(10_000, 10_000, 10_600));
        assertThat(sources.get(1).bytes()).isEqualTo(Estimate.exactly(3000));
    }
}
