package dev.weir.internal.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TimelineTest {
    @Test
    void theTimelineKeepsEveryPacketWhateverTheOrder() {
        Timeline timeline = new Timeline();
        for (long second : new long[] {500, 501, 10, 1009, 10, 250}) {
            timeline.add(second * 1_000_000_000, 1, 100);
        }
        assertThat(timeline.points(3).stream().map(point -> Math.round(point.packets() * 333)))
                .containsExactly(3L, 2L, 1L);
    }
}
