package dev.weir.internal.kafka;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** What a collector takes for the latest stretch when some clock is wrong. */
class FleetViewTest {
    private static final int IN_2031 = 5 * 366 * 1440;
    private static final int IN_1970 = (int) (-minute(0).start().getEpochSecond() / 60);

    private final MemoryStore store = new MemoryStore();

    private void sent(String probe, int... minutes) throws IOException {
        for (int minute : minutes) {
            WindowId id = new WindowId(minute(minute).start(), 60, 0);
            WindowSummary summary = SampleWindows.summary(id, SampleWindows.random(3, 1), Totals.Ending.WINDOW, 1);
            byte[] window = new MergedWindow(List.of(probe), summary).toBytes();
            store.entries.put(MergeProcessor.PROBE + probe + "/" + ProbeWindow.keyOf(id), window);
            store.entries.put(MergeProcessor.FLEET + ProbeWindow.keyOf(id), window);
        }
    }

    private FleetView.Windows at(int minute) {
        return new FleetView(store, InstantSource.fixed(minute(minute).start())).windows(Optional.empty(), List.of());
    }

    private List<Long> lastTwoMinutesAt(int minute) throws IOException {
        return at(minute).list(new TimeRange(null, null, Duration.ofMinutes(2))).stream()
                .map(id -> Duration.between(SampleWindows.START, id.start()).toMinutes())
                .toList();
    }

    @Test
    void probesWithWrongClocksHideNoOthers() throws IOException {
        sent("right", 0, 1, 2);
        sent("ahead", IN_2031, IN_2031 + 1);
        assertThat(lastTwoMinutesAt(3)).containsExactly(1L, 2L);
        sent("behind", IN_1970);
        assertThat(lastTwoMinutesAt(3)).containsExactly(1L, 2L);
        assertThat(at(3).list(TimeRange.ALL)).hasSize(6);
    }

    @Test
    void oneWildWindowOfTheOnlyProbeHidesNothing() throws IOException {
        sent("only", 0, 1, 2, IN_2031);
        assertThat(lastTwoMinutesAt(1000)).containsExactly(1L, 2L);
    }

    @Test
    void aCollectorWhoseOwnClockIsBehindFollowsItsProbes() throws IOException {
        sent("one", 0, 30, 31);
        assertThat(lastTwoMinutesAt(IN_1970)).containsExactly(30L, 31L);
        sent("two", 0, 30, 31);
        assertThat(lastTwoMinutesAt(10)).containsExactly(30L, 31L);
    }

    @Test
    void aFleetWithNoWindowsHasAnEmptyOverview() throws IOException {
        Queries queries = new Queries(at(0), () -> {
            throw new IllegalArgumentException("there are only summaries");
        });
        Overview overview = queries.overview(new TimeRange(null, null, Duration.ofMinutes(15)), FlowFilter.ALL, 10);
        assertThat(overview.coverage().windows()).isZero();
        assertThat(overview.top().lists()).allMatch(List::isEmpty);
    }
}
