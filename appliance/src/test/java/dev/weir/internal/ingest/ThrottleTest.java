package dev.weir.internal.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.MeterStatistics;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ThrottleTest {
    private static final long SECOND = 1_000_000_000L;

    private record Load(long queuedChanges, long lagNanos, long archiveLagNanos) implements Throttle.Load {}

    private static MeterStatistics admitting(int flows) {
        try (FlowMeter meter = FlowMeter.builder().maxFlows(10_000).build(flow -> {})) {
            for (int port = 0; port < flows; port++) {
                meter.accept(new Packet().set(FlowKey.of("10.0.0.1", "10.0.0.2", 17, port, 53), 0, 60, 0));
            }
            return meter.statistics();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "1000, 1, 5, 5000, false",
        "1100000, 0, 0, 5000, true",
        "0, 3, 0, 5000, true",
        "0, 0, 11, 5000, true",
        // Admitting fewer would not help.
        "0, 3, 0, 10, false"
    })
    void itHalvesOnceWhenNewFlowsOutrunTheStore(long queued, int lag, int archiveLag, int flows, boolean halves) {
        Throttle throttle = new Throttle(new Load(queued, lag * SECOND, archiveLag * SECOND), 384, () -> 0);
        assertThat(throttle.wantsFewerFlows(admitting(flows))).isEqualTo(halves);
        assertThat(throttle.wantsFewerFlows(admitting(flows))).isFalse();
        assertThat(throttle.slowdowns()).isEqualTo(halves ? 1 : 0);
    }
}
