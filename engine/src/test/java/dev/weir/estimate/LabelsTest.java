package dev.weir.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.Detail;
import dev.weir.FormatException;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowSink;
import dev.weir.internal.columns.FlowBatcher;
import dev.weir.testing.Feed;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class LabelsTest {
    private static MergeableSummary summarise(Consumer<Feed> traffic) {
        Summarizer summarizer = new Summarizer(3);
        FlowSink lookUp = new FlowBatcher(flows -> {
            String[] countries = new String[flows.size()];
            long[] numbers = new long[flows.size()];
            Arrays.setAll(countries, row -> flows.record(row).sourceLow() % 2 == 0 ? "SE" : "GB");
            flows.put(FlowField.SRC_COUNTRY, countries);
            Arrays.fill(countries, "SE");
            flows.put(FlowField.DST_COUNTRY, countries);
            Arrays.fill(numbers, 4_200_000_000L);
            flows.put(FlowField.DST_AS, numbers);
            summarizer.acceptAll(flows);
        });
        try (FlowMeter meter = FlowMeter.builder()
                .maxFlows(300_000)
                .with(Detail.BIFLOW)
                .with(Detail.NAMES)
                .build(lookUp)) {
            traffic.accept(new Feed(meter));
            return summarizer.mergeable(meter.finish());
        }
    }

    @Test
    void theListsCountBothDirectionsAndAddUpWhenStored() throws FormatException {
        MergeableSummary part = summarise(feed -> {
            feed.send(Feed.key(2), 1, 100, 0, 0, 0, "a.example");
            feed.send(Feed.reversed(Feed.key(2)), 2, 1000, 0);
            feed.send(Feed.key(3), 3, 10, 0, 0, 0, "b.example");
            feed.send(Feed.key(5), 3, 1, 0);
        });
        Summary twice = MergeableSummary.merge(List.of(part, MergeableSummary.fromBytes(part.toBytes())), 3)
                .summary(3);
        assertThat(twice.countsConversations()).isTrue();
        assertThat(twice.topNames())
                .extracting(Summary.Group::key, group -> group.bytes().estimate())
                .containsExactly(tuple("a.example", 2200.0), tuple("b.example", 20.0));
        assertThat(twice.topCountries())
                .extracting(
                        Summary.Group::key,
                        group -> group.bytes().estimate(),
                        group -> group.flows().estimate())
                .containsExactly(tuple("SE", 2222.0, 6.0), tuple("GB", 22.0, 4.0));
        assertThat(twice.topAutonomousSystems())
                .extracting(Summary.Group::key)
                .containsExactly(new Summary.AutonomousSystem(4_200_000_000L, ""));
        assertThat(twice.topNetworks()).isEmpty();
    }

    @Test
    void aHeavyNameOutlastsAFloodOfOthers() {
        Summary summary = summarise(feed -> {
                    for (int flow = 2; flow < 200_002; flow++) {
                        feed.send(Feed.key(flow), 1, 100, 0, 0, 0, flow % 100 == 0 ? "heavy.example" : "n" + flow);
                    }
                })
                .summary(1);
        assertThat(summary.topNames())
                .extracting(Summary.Group::key, group -> group.bytes().low())
                .containsExactly(tuple("heavy.example", 200_000.0));
    }
}
