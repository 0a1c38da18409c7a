package dev.weir.collect;

import static dev.weir.collect.Collecting.NOW;
import static dev.weir.collect.Collecting.ROUTER;
import static dev.weir.collect.Collecting.TCP;
import static dev.weir.collect.Exports.ipfix;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.collect.Exports.Fields;
import java.util.Collections;
import org.junit.jupiter.api.Test;

class SequenceLossTest {
    private static final Fields FLOW = TCP.counts(3, 300);

    /** Takes each message's sequence number and count of records in turn. */
    private static long lost(int version, long... numbersAndCounts) {
        Collecting run = new Collecting();
        for (int i = 0; i < numbersAndCounts.length; i += 2) {
            Fields[] records =
                    Collections.nCopies((int) numbersAndCounts[i + 1], FLOW).toArray(new Fields[0]);
            run.send(Exports.version(version, NOW).sequence(numbersAndCounts[i]).flows(256, records));
        }
        assertThat(run.flows()).allMatch(flow -> flow.estimatedPackets() == 3);
        return version == 9 ? run.total().lostDatagrams() : run.total().lostRecords();
    }

    @Test
    void eachProtocolCountsInItsOwnUnitAndAcrossTheWrap() {
        assertThat(lost(5, -5, 3, -2, 4, 12, 1)).isEqualTo(10);
        assertThat(lost(10, 0, 3, 3, 4, 17, 1)).isEqualTo(10);
        assertThat(lost(9, -1, 5, 0, 5, 3, 5)).isEqualTo(2);
    }

    @Test
    void lateMessagesRepeatsAndRestartsAreNoLoss() {
        assertThat(lost(10, 0, 3, 9, 2, 3, 4, 7, 2, 11, 1)).isZero();
        assertThat(lost(10, 0, 3, 3, 2, 3, 2, 5, 1, 6, 1, 0, 3, 3, 2, 7, 1)).isZero();
        assertThat(lost(10, 900, 3, 0, 2, 2, 2, 4, 1, 10, 1)).isEqualTo(5);
        assertThat(lost(9, 5, 1, 1L << 30, 1, (1L << 30) + 1, 1)).isZero();
    }

    @Test
    void exportersThatMiscountShowOnlyWhatIsReallyLost() {
        assertThat(lost(10, 3, 3, 12, 9, 14, 2, 21, 7)).isZero();
        assertThat(lost(10, 3, 3, 12, 9, 14, 2, 31, 7)).isEqualTo(10);
        assertThat(lost(10, 1, 5, 2, 6, 3, 5)).isZero();
        assertThat(lost(9, 0, 5, 5, 7, 12, 3)).isZero();
    }

    @Test
    void optionsDataUnreadSetsAndOtherSendersAreNoLoss() {
        Fields options = Fields.none().with(149, 4, 0).with(34, 4, 1);
        Collecting run = Collecting.of(
                ipfix(NOW).sequence(0).options(257, options).flows(256, FLOW),
                ipfix(NOW).sequence(2).data(257, options).data(256, FLOW),
                ipfix(NOW).sequence(3).data(999, FLOW, FLOW),
                ipfix(NOW).sequence(5).data(256, FLOW),
                ipfix(NOW).sequence(70).domain(1).flows(256, FLOW));
        run.send(ROUTER, 7, ipfix(NOW).sequence(500).data(256, FLOW));
        assertThat(run.total().lostRecords()).isZero();
    }
}
