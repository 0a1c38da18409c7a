package dev.weir.collect;

import static dev.weir.collect.Collecting.BACKWARD;
import static dev.weir.collect.Collecting.FORWARD;
import static dev.weir.collect.Collecting.NOW;
import static dev.weir.collect.Collecting.OTHER;
import static dev.weir.collect.Collecting.SECOND;
import static dev.weir.collect.Collecting.TCP;
import static dev.weir.collect.Exports.ipfix;
import static dev.weir.collect.Exports.number;
import static dev.weir.collect.Exports.v5;
import static dev.weir.collect.Exports.v9;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.collect.Exports.Fields;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class CountingRulesTest {
    private static final Fields FLOW = TCP.counts(3, 300);

    private static List<String> rows(Fields... records) {
        return Collecting.of(ipfix(NOW).flows(256, records)).rows();
    }

    @Test
    void tellsTheVersionsApartAndReadsTheSameFlowFromEach() {
        Collecting run = Collecting.of(
                v5(NOW).data(0, FLOW), v9(NOW).flows(256, FLOW), ipfix(NOW).flows(256, FLOW));
        assertThat(run.rows()).hasSize(3).containsOnly(FORWARD + "3,300");
        assertThat(run.exporter().protocols())
                .containsExactly(ExportProtocol.NETFLOW5, ExportProtocol.NETFLOW9, ExportProtocol.IPFIX);
    }

    @Test
    void optionsUnknownSetsAndPaddingMakeNoFlow() {
        Collecting run = Collecting.of(v9(NOW).options(300, FLOW)
                .data(999, FLOW)
                .template(256, FLOW)
                .set(256, FLOW.values(), number(3, -1))
                .raw(new byte[41]));
        assertThat(run.rows()).containsExactly(FORWARD + "3,300");
        assertThat(run.total().records()).isOne();
        assertThat(run.total().badDatagrams()).isZero();
    }

    @Test
    void theFirstOfTwoCountsAndForeignElementsAreSkipped() {
        Fields record = Fields.none()
                .enterprise(9, 1, 4, 77)
                .variable(292, new byte[300])
                .with(2, 0, 0)
                .address(225, "192.0.2.9")
                .addresses("198.51.100.1", "203.0.113.2")
                .with(4, 1, 6)
                .with(7, 2, 1000)
                .with(11, 2, 80)
                .text(96, "")
                .with(2, 3, 3)
                .with(1, 5, 300)
                .counts(9, 900)
                .with(11, 2, 81);
        assertThat(rows(record, record)).containsExactly(FORWARD + "3,300", FORWARD + "3,300");
        assertThat(Collecting.of(v9(NOW).flows(256, FLOW.text(236, "vrf"))).rows())
                .containsExactly(FORWARD + "3,300");
    }

    @Test
    void theFirstPairOfAddressesThatIsNotZeroCounts() {
        Fields counts = Fields.none().counts(1, 40);
        assertThat(rows(
                        counts.addresses("2001:db8::1", "2001:db8::2").addresses("192.0.2.1", "192.0.2.2"),
                        counts.addresses("::", "::").addresses("0.0.0.0", "192.0.2.2"),
                        counts.addresses("::", "::").addresses("0.0.0.0", "0.0.0.0")))
                .containsExactly("2001:db8::1,2001:db8::2,0,0,0,1,40", "0.0.0.0,192.0.2.2,0,0,0,1,40");
        assertThat(rows(
                        counts.addresses("192.0.2.1", "192.0.2.2").addresses("::1", "::2"),
                        counts.addresses("0.0.0.0", "0.0.0.0").addresses("::1", "::2")))
                .containsExactly("192.0.2.1,192.0.2.2,0,0,0,1,40", "::1,::2,0,0,0,1,40");
        assertThat(rows(counts)).isEmpty();
    }

    @Test
    void onlyProtocolsWithPortsKeepThem() {
        for (int protocol : new int[] {6, 17, 33, 132, 136, 47, 50}) {
            assertThat(rows(Fields.flow("::1", "::2", protocol, 5, 7).counts(1, 40)))
                    .containsExactly(
                            "::1,::2," + protocol + (protocol == 47 || protocol == 50 ? ",0,0" : ",5,7") + ",1,40");
        }
    }

    @Test
    void icmpTakesItsOwnElementsBeforeThePort() {
        Fields icmp = Fields.flow("192.0.2.1", "192.0.2.2", 1, 99, 771).counts(1, 40);
        Fields icmp6 = Fields.flow("::1", "::2", 58, 99, 135).counts(1, 40);
        Collecting run = Collecting.of(ipfix(NOW)
                .flows(256, icmp.with(32, 2, 2048).with(176, 1, 0).with(177, 1, 0))
                .flows(257, icmp.with(32, 2, 2048), icmp.with(32, 2, 0))
                .flows(258, icmp6.with(178, 1, 1).with(179, 1, 4))
                .flows(259, icmp6.with(139, 2, 32_768), icmp6.with(139, 2, 0)));
        assertThat(run.flows())
                .allMatch(flow -> flow.sourcePort() == 0)
                .extracting(FlowRecord::destinationPort)
                .containsExactly(0, 2048, 771, 260, 32_768, 135 * 256);
    }

    @Test
    void deltasCountEvenWhenZeroAndOtherCountersOnlyWithoutThem() {
        assertThat(rows(TCP.counts(0, 0).with(85, 8, 500).with(86, 8, 5))).isEmpty();
        assertThat(rows(TCP.with(1, 4, 300).with(86, 8, 5))).containsExactly(FORWARD + "0,300");
        assertThat(rows(TCP.with(85, 8, 500).with(86, 8, 5))).containsExactly(FORWARD + "5,500");
        assertThat(rows(FLOW.with(23, 4, 300)
                        .with(24, 4, 3)
                        .with(232, 4, 9)
                        .with(233, 1, 2)
                        .with(61, 1, 1)))
                .containsExactly(FORWARD + "3,300");
        assertThat(rows(TCP.with(23, 4, 700).with(24, 4, 7))).containsExactly(FORWARD + "7,700");
    }

    @Test
    void reverseCountersMakeASecondFlowUnlessEmpty() {
        assertThat(rows(
                        FLOW.reverse(2, 4, 2).reverse(1, 4, 200),
                        FLOW.reverse(2, 4, 0).reverse(1, 4, 0),
                        TCP.counts(0, 0).reverse(2, 4, 1).reverse(1, 4, 60)))
                .containsExactlyInAnyOrder(FORWARD + "3,300", FORWARD + "3,300", BACKWARD + "2,200", BACKWARD + "1,60");
        assertThat(rows(Fields.flow("192.0.2.1", "192.0.2.2", 1, 0, 2048)
                        .counts(1, 84)
                        .reverse(1, 4, 84)))
                .containsExactly("192.0.2.1,192.0.2.2,1,0,2048,1,84", "192.0.2.2,192.0.2.1,1,0,0,0,84");
    }

    @Test
    void aFirewallsTeardownAddsOnlyWhatItsUpdatesLeftOut() {
        Collecting run = Collecting.of(v9(NOW).flows(256, event(7, 1, 0, 0), event(7, 5, 20, 10), event(7, 5, 3, 0)));
        assertThat(run.rows()).containsExactly(FORWARD + "20,2000", FORWARD + "3,300", BACKWARD + "10,1000");
        run.send(v9(NOW).flows(257, event(7, 2, 23, 11), event(8, 2, 4, 0)));
        assertThat(run.rows()).containsExactly(FORWARD + "4,400", BACKWARD + "1,100");
    }

    private static Fields event(int connection, int event, int forward, int back) {
        return TCP.with(148, 4, connection)
                .with(233, 1, event)
                .with(298, 8, forward)
                .with(231, 4, 100L * forward)
                .with(299, 8, back)
                .with(232, 4, 100L * back);
    }

    @Test
    void repeatedTotalsAddOnlyTheirGrowth() {
        Collecting run = Collecting.of(ipfix(NOW)
                .flows(256, total(90, 60, 5), total(90, 30, 8), total(90, 30, 8), total(90, 60, 5), total(20, 10, 9)));
        List<FlowRecord> flows = run.flows();
        assertThat(flows).extracting(FlowRecord::bytes).containsExactly(500L, 300L, 900L);
        assertThat(flows.get(1).firstSeenNanos()).isEqualTo((NOW - 60) * SECOND);
        assertThat(run.send(OTHER, 0, ipfix(NOW).flows(256, total(90, 30, 8)))
                        .flow()
                        .bytes())
                .isEqualTo(800);
    }

    private static Fields total(int began, int ended, int packets) {
        return TCP.millis((NOW - began) * 1000, (NOW - ended) * 1000)
                .with(86, 8, packets)
                .with(85, 8, 100L * packets);
    }

    @Test
    void totalsStartAgainAfterAnEndOrAFallAndSurviveAWrap() {
        assertThat(rows(
                        TCP.with(85, 8, 500).with(136, 1, 3),
                        TCP.with(85, 8, 500).with(136, 1, 2),
                        TCP.with(85, 8, 70).with(136, 1, 2)))
                .containsExactly(FORWARD + "0,500", FORWARD + "0,500", FORWARD + "0,70");
        assertThat(rows(TCP.with(85, 4, 0xFFFF_FF00L), TCP.with(85, 4, 4), TCP.with(85, 4, 9)))
                .containsExactly(FORWARD + "0," + 0xFFFF_FF00L, FORWARD + "0,260", FORWARD + "0,5");
    }

    @Test
    void absurdCountersAreLeftOutAndCounted() {
        Collecting run = Collecting.of(
                ipfix(NOW).flows(256, TCP.counts(1, Long.MIN_VALUE), TCP.counts(Long.MAX_VALUE, 1), FLOW));
        assertThat(run.rows()).containsExactly(FORWARD + "3,300");
        assertThat(run.total().absurdRecords()).isEqualTo(2);
    }

    @Test
    void aSetMayHoldMoreThanABatch() {
        Fields[] records = new Fields[2100];
        Arrays.setAll(
                records,
                i -> Fields.none()
                        .addresses("192.0.2.1", "192.0.2.2")
                        .with(1, 2, i + 1)
                        .reverse(1, 1, 1)
                        .text(96, ""));
        assertThat(Collecting.of(ipfix(NOW).flows(256, records)).flows().stream()
                        .mapToLong(FlowRecord::bytes)
                        .sum())
                .isEqualTo(2100 * 2101 / 2 + 2100);
    }

    @Test
    void readsTheFieldsOfTheExporterAndSwapsThemForTheReverse() {
        Fields record = FLOW.with(10, 4, 3)
                .with(14, 2, 4)
                .address(15, "0.0.0.0")
                .address(62, "fe80::1")
                .with(16, 4, 4_200_000_000L)
                .with(17, 2, 64_500)
                .address(281, "2001:db8::9")
                .address(226, "192.0.2.8")
                .with(227, 2, 11)
                .with(228, 2, 12)
                .with(89, 1, 0x83)
                .with(58, 2, 0xE064)
                .with(5, 1, 0xB9)
                .with(61, 1, 1)
                .with(6, 2, 0x5112)
                .with(136, 1, 3)
                .reverse(1, 4, 40)
                .reverse(6, 1, 4);
        Fields scope = Fields.none().with(10, 4, 3);
        List<FlowRecord> flows = Collecting.of(ipfix(NOW)
                        .flows(256, record)
                        .options(
                                257,
                                scope.text(82, "ge-0/0/3\u001b").text(83, "uplink"),
                                Fields.none().with(10, 4, 4).text(82, "").text(83, "lan")))
                .flows();
        assertThat(context(flows.get(0)))
                .isEqualTo("192.0.2.1 ge-0/0/3 lan fe80::1 2001:db8::9 192.0.2.8 denied egress"
                        + " 3 4 4200000000 64500 11 12 100 46 274 3");
        assertThat(context(flows.get(1)))
                .isEqualTo("192.0.2.1 lan ge-0/0/3 null 192.0.2.8 2001:db8::9 denied ingress"
                        + " 4 3 64500 4200000000 12 11 100 0 4 3");
    }

    @Test
    void readsTheOldIdsOfAnAsaAndVersionNinesInterfaceScope() {
        Fields record = FLOW.with(10, 2, 3)
                .address(40_001, "192.0.2.7")
                .address(40_058, "2001:db8::8")
                .with(40_003, 2, 11)
                .with(40_004, 2, 12)
                .with(40_005, 1, 2);
        byte[] name = Arrays.copyOf("inside".getBytes(StandardCharsets.UTF_8), 16);
        Collecting run =
                Collecting.of(v9(NOW).options(257, Fields.none().with(2, 4, 3).fixed(82, name))
                        .flows(256, record));
        assertThat(context(run.flow()))
                .isEqualTo("192.0.2.1 inside null null 192.0.2.7 2001:db8::8 allowed null 3 0 0 0 11 12 0 0 0 0");
    }

    @Test
    void aNameInADataRecordIsThatRecordsAlone() {
        Fields input = FLOW.with(10, 4, 3);
        Collecting run = Collecting.of(
                ipfix(NOW).flows(256, input.text(82, "eth0"), input.text(82, "eth1"), input.text(82, "")));
        assertThat(run.flows())
                .extracting(flow -> flow.text(FlowField.INTERFACE_NAME))
                .containsExactly("eth0", "eth1", null);
    }

    private static String context(FlowRecord flow) {
        List<String> values = new ArrayList<>();
        for (FlowField field : List.of(
                FlowField.EXPORTER,
                FlowField.INTERFACE_NAME,
                FlowField.OUTPUT_INTERFACE_NAME,
                FlowField.NEXT_HOP,
                FlowField.NAT_SRC_IP,
                FlowField.NAT_DST_IP,
                FlowField.VERDICT,
                FlowField.DIRECTION)) {
            values.add(flow.text(field));
        }
        for (FlowField field : List.of(
                FlowField.INTERFACE,
                FlowField.OUTPUT_INTERFACE,
                FlowField.SRC_AS,
                FlowField.DST_AS,
                FlowField.NAT_SRC_PORT,
                FlowField.NAT_DST_PORT,
                FlowField.VLAN,
                FlowField.DSCP,
                FlowField.TCP_FLAGS,
                FlowField.END_REASON)) {
            values.add(Long.toString(flow.number(field)));
        }
        return String.join(" ", values);
    }
}
