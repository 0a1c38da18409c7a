package dev.weir.collect;

import static dev.weir.collect.Collecting.NOW;
import static dev.weir.collect.Collecting.OTHER;
import static dev.weir.collect.Collecting.ROUTER;
import static dev.weir.collect.Collecting.TCP;
import static dev.weir.collect.Exports.ipfix;
import static dev.weir.collect.Exports.v5;
import static dev.weir.collect.Exports.v9;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.IpAddress;
import dev.weir.collect.Exports.Fields;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import java.util.List;
import org.junit.jupiter.api.Test;

class CollectedSamplingTest {
    private static final Fields FLOW = TCP.counts(3, 300);
    private static final Fields SCOPE = Fields.none().with(149, 4, 0);

    private static List<Double> rates(Collecting run) {
        return run.flows().stream()
                .map(flow -> flow.estimatedBytes() / (double) flow.bytes())
                .toList();
    }

    @Test
    void findsTheRateInTheHeaderTheRecordOrTheOptions() {
        assertThat(rates(Collecting.of(v5(NOW).sampling(0x4000 | 100).data(0, FLOW))))
                .containsExactly(100.0);
        assertThat(rates(Collecting.of(v9(NOW).flows(256, FLOW.with(34, 4, 64), FLOW.with(34, 4, 0)))))
                .containsExactly(64.0, 1.0);
        for (Fields options : List.of(
                SCOPE.with(34, 4, 8),
                SCOPE.with(50, 2, 8),
                SCOPE.with(305, 4, 2).with(306, 4, 14),
                SCOPE.with(307, 4, 1).with(308, 4, 7),
                SCOPE.with(305, 4, 1).with(309, 4, 2).with(310, 4, 16),
                SCOPE.with(311, 4, Float.floatToIntBits(0.125f)))) {
            FlowRecord flow = Collecting.of(ipfix(NOW).flows(256, FLOW).options(257, options))
                    .flow();
            assertThat(flow.packets()).isEqualTo(3);
            assertThat(flow.estimatedPackets()).isEqualTo(24);
            assertThat(flow.complete()).isFalse();
        }
    }

    @Test
    void eachSamplerAndInterfaceHasItsOwnRateAlsoFromAnotherDomain() {
        Collecting run = Collecting.of(
                v9(NOW).domain(9)
                        .options(
                                257,
                                SCOPE.with(48, 1, 1).with(50, 4, 10),
                                SCOPE.with(48, 1, 2).with(50, 4, 20)),
                v9(NOW).options(257, SCOPE.with(48, 1, 2).with(50, 4, 30))
                        .options(258, Fields.none().with(2, 4, 7).with(34, 4, 70)));
        run.send(v9(NOW).flows(256, FLOW.with(48, 2, 1), FLOW.with(48, 2, 2), FLOW.with(48, 2, 3))
                .flows(259, FLOW.with(10, 2, 7), FLOW.with(10, 2, 8)));
        assertThat(rates(run)).containsExactly(10.0, 30.0, 1.0, 70.0, 30.0);
    }

    @Test
    void theDefaultHoldsUntilARateComesAndAnOverrideAlways() {
        Collecting run =
                new Collecting(FlowCollector.builder().defaultSamplingRate(5).samplingRate(OTHER, 7));
        for (IpAddress from : List.of(ROUTER, OTHER)) {
            run.send(from, 0, v9(NOW).flows(256, FLOW))
                    .send(from, 0, v9(NOW).options(257, SCOPE.with(34, 4, 100)).data(256, FLOW));
        }
        assertThat(rates(run)).containsExactly(5.0, 100.0, 7.0, 7.0);
    }

    @Test
    void aSampleOfFlowsScalesTheirNumberToo() {
        for (Fields options : List.of(
                SCOPE.with(396, 4, 1).with(397, 4, 3),
                SCOPE.with(390, 2, 3).with(309, 4, 1).with(310, 4, 4))) {
            FlowRecord flow = new Collecting(FlowCollector.builder().defaultSamplingRate(5))
                    .send(ipfix(NOW).options(257, options).flows(256, FLOW))
                    .flow();
            assertThat(Double.longBitsToDouble(flow.number(FlowField.RECORD_PROBABILITY)))
                    .isEqualTo(0.25);
            assertThat(flow.estimatedBytes()).isEqualTo(1200);
        }
    }

    @Test
    void theEstimatesOfAWeirAreNotScaledAgainButADevicesProbabilityIs() {
        Fields sampled = FLOW.with(311, 8, Double.doubleToLongBits(0.25));
        FlowRecord flow = new Collecting(FlowCollector.builder().samplingRate(ROUTER, 9))
                .send(ipfix(NOW).flows(256, sampled.with(34, 2, 1)))
                .flow();
        assertThat(flow.estimatedBytes()).isEqualTo(300);
        assertThat(flow.samplingProbability()).isEqualTo(0.25);
        assertThat(rates(Collecting.of(ipfix(NOW).flows(256, sampled.with(302, 4, 1)))))
                .containsExactly(4.0);
    }
}
