package dev.weir.collect;

import static dev.weir.collect.Collecting.NOW;
import static dev.weir.collect.Collecting.SECOND;
import static dev.weir.collect.Collecting.TCP;
import static dev.weir.collect.Exports.ipfix;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.collect.Exports.Fields;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import java.util.List;
import org.junit.jupiter.api.Test;

class RecordTimesTest {
    private static final Fields FLOW = TCP.counts(3, 300);
    private static final long MILLIS = NOW * 1000;

    /** The milliseconds from the arrival to the start and to the end. */
    private static List<Double> span(Collecting run) {
        FlowRecord flow = run.flow();
        return List.of(
                (double) (flow.firstSeenNanos() - NOW * SECOND) / 1e6,
                (double) (flow.lastSeenNanos() - NOW * SECOND) / 1e6);
    }

    private static long ntp(long seconds) {
        return ((seconds + 2_208_988_800L) << 32) | 0x8000_0000L;
    }

    @Test
    void readsEveryKindOfTime() {
        for (Fields record : List.of(
                FLOW.millis(MILLIS - 9500, MILLIS - 1500),
                FLOW.millis(MILLIS - 1500, MILLIS - 9500),
                FLOW.with(150, 4, NOW - 10)
                        .with(151, 4, NOW - 2)
                        .with(154, 8, ntp(NOW - 10))
                        .with(155, 8, ntp(NOW - 2)),
                FLOW.with(156, 8, ntp(NOW - 10)).with(157, 8, ntp(NOW - 2)),
                FLOW.with(158, 4, 9_500_000).with(159, 4, 1_500_000),
                FLOW.with(152, 8, MILLIS - 9500).with(161, 4, 8000),
                FLOW.with(153, 8, MILLIS - 1500).with(162, 4, 8_000_000),
                FLOW.with(152, 8, MILLIS - 9500).with(323, 8, MILLIS - 1500),
                FLOW.with(22, 8, 500).with(21, 8, 8500).with(160, 8, MILLIS - 10_000))) {
            assertThat(span(Collecting.of(ipfix(NOW).flows(256, record)))).containsExactly(-9500.0, -1500.0);
        }
        assertThat(span(Collecting.of(
                        ipfix(NOW).flows(256, FLOW.with(150, 4, NOW - 9).with(151, 4, NOW - 1)))))
                .containsExactly(-9000.0, -1000.0);
        assertThat(span(Collecting.of(ipfix(NOW - 3).flows(256, FLOW.millis(0, 0)))))
                .containsExactly(-3000.0, -3000.0);
    }

    @Test
    void uptimeWrapsButNotForAFlowThatEndsJustAfterItsHeader() {
        for (int version : new int[] {5, 9}) {
            Exports message = Exports.version(version, NOW)
                    .uptime(1000)
                    .flows(256, FLOW.with(22, 4, -4000).with(21, 4, 1200));
            assertThat(span(Collecting.of(message))).containsExactly(-5000.0, 200.0);
        }
    }

    @Test
    void ipfixUptimesTakeABootTimeThatFollowsOrElseEndAtTheExport() {
        Fields record = FLOW.with(22, 4, 1000).with(21, 4, 3000);
        Collecting run = Collecting.of(ipfix(NOW).flows(256, record));
        assertThat(span(run)).containsExactly(-2000.0, 0.0);
        run.send(ipfix(NOW)
                .data(256, record)
                .options(257, Fields.none().with(143, 4, 1).with(160, 8, MILLIS - (1L << 32) - 10_000)));
        assertThat(span(run)).containsExactly(-9000.0, -7000.0);
    }

    @Test
    void aTimeThatIsFarOffIsBookedByArrivalAndMarksTheExporter() {
        Collecting run = Collecting.of(ipfix(NOW + 3600).flows(256, FLOW.millis(MILLIS - 9000, MILLIS - 5000)));
        assertThat(span(run)).containsExactly(-4000.0, 0.0);
        assertThat(run.exporter().clockOffsetNanos()).isEqualTo(3600 * SECOND);
        assertThat(span(run.send(ipfix(NOW).data(256, FLOW.millis(1000, 3000)))))
                .containsExactly(-2000.0, 0.0);
        assertThat(run.exporter().clockOffsetNanos()).isEqualTo((3 - NOW) * SECOND);
        assertThat(span(run.send(ipfix(NOW).data(256, FLOW.millis(1000, MILLIS)))))
                .containsExactly(0.0, 0.0);
        assertThat(span(run.send(ipfix(NOW).data(256, FLOW.millis(MILLIS, -1)))))
                .containsExactly(0.0, 0.0);
        run.seconds += 601;
        assertThat(span(run.send(ipfix(run.seconds).data(256, FLOW.millis(MILLIS - 1, MILLIS)))))
                .containsExactly(-1.0, 0.0);
        assertThat(run.exporter().clockOffsetNanos()).isZero();
        assertThat(run.total().bookedByArrival()).isEqualTo(4);
    }

    @Test
    void theTimesOfAFileHoldAndOnlyItsRecordsNameAnExporter() {
        Collecting run = new Collecting();
        run.collector.acceptStored(ipfix(NOW)
                .flows(256, FLOW.millis(1000, 3000))
                .flows(257, FLOW.address(130, "192.0.2.5"))
                .buffer());
        List<FlowRecord> flows = run.flows();
        assertThat(flows.get(0).lastSeenNanos()).isEqualTo(3 * SECOND);
        assertThat(flows).extracting(flow -> flow.text(FlowField.EXPORTER)).containsExactly(null, "192.0.2.5");
    }
}
