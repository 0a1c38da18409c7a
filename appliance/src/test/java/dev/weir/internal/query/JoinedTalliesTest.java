package dev.weir.internal.query;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.join.Joiner;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.CollectedWindows;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.testing.Feed;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JoinedTalliesTest {
    private static List<Queries.Total> answers(Queries queries) throws IOException {
        List<Queries.Total> answers = new ArrayList<>();
        TimeRange cut = new TimeRange(minute(1).start(), minute(62).start(), null);
        for (TimeRange range : List.of(TimeRange.ALL, cut, TimeRange.ALL)) {
            answers.add(queries.total(range, FlowFilter.ALL));
            answers.add(queries.total(range, FlowFilter.ALL.where("host 10.0.0.5")));
        }
        return answers;
    }

    @Test
    void wholeAndCutHoursAnswerAsTheirWindowsDid(@TempDir Path root) throws Exception {
        SampleWindows store = new SampleWindows(root);
        for (int minute : new int[] {0, 1, 5, 60, 61, 62, 180}) {
            store.close(minute(minute), SampleWindows.random(50, minute), minute == 61 ? 0.5 : 1, "*");
        }
        for (int minute : new int[] {0, 2}) {
            WindowId id = new WindowId(minute(minute).start(), 60, 20 + minute);
            long nanos = id.start().getEpochSecond() * Feed.SECOND;
            CollectedWindows.close(store, id, 3, out -> out.add("192.0.2.1", 10, Feed.key(0x0A000005), nanos, 4, 400));
        }
        Catalog catalog = new Catalog(store.data, InstantSource.system());
        try (Database database = Database.forStreaming()) {
            Queries queries = new Queries(catalog, () -> database);
            List<Queries.Total> single = answers(queries);
            Retention retention = new Retention(store.data, null, Long.MAX_VALUE, InstantSource.system());
            new Joiner(store.data, catalog, retention, step -> {}).catchUp();

            assertThat(store.data.closedWindows()).hasSize(4);
            assertThat(answers(queries))
                    .usingRecursiveComparison()
                    .withEqualsForType((a, b) -> Math.abs(a - b) <= 1e-9 * Math.abs(a), Double.class)
                    .isEqualTo(single);
        }
    }
}
