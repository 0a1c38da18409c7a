package dev.weir.collect;

import static dev.weir.testing.Frames.MACS;
import static dev.weir.testing.Frames.join;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.testing.Frames;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** Datagrams spelled out from the sFlow v5 specification. */
class SflowTest {
    private static final IpAddress SENDER = IpAddress.parse("192.0.2.1");
    private static final String AGENT = "00000001 c6336407";
    private static final long NOW = 1_700_000_000_000_000_000L;
    private static final byte[] HEADER = header(1, Frames.ethernet(Frames.tcp4()));
    private static final String V6 = "20010db8" + "0".repeat(22);

    private final List<FlowRecord> flows = new ArrayList<>();
    private FlowCollector collector = collector(FlowCollector.builder());
    private int sequence;

    private FlowCollector collector(FlowCollector.Builder builder) {
        return builder.build(flow -> flows.add(flow.copy()));
    }

    private static byte[] words(long... values) {
        ByteBuffer bytes = ByteBuffer.allocate(4 * values.length);
        Arrays.stream(values).forEach(value -> bytes.putInt((int) value));
        return bytes.array();
    }

    private static byte[] opaque(byte[] body) {
        return join(words(body.length), body, new byte[-body.length & 3]);
    }

    private static byte[] entry(int format, Object... body) {
        return join(words(format), opaque(join(body)));
    }

    private static byte[] list(byte[]... entries) {
        return join(words(entries.length), join((Object[]) entries));
    }

    /** Its frame length is wrong, as on some Junipers. */
    private static byte[] header(int protocol, byte[] frame) {
        return entry(1, words(protocol, 9999, 4), opaque(frame));
    }

    private static byte[] compact(long input, long output, byte[]... records) {
        return entry(1, words(1, 3, 100, 0, 0, input, output), list(records));
    }

    private static byte[] expanded(long input, long outputKind, long output, byte[]... records) {
        return entry(3, words(1, 0, 3, 100, 0, 0, 0, input, outputKind, output), list(records));
    }

    private static byte[] sample(byte[]... records) {
        return compact(3, 4, records);
    }

    private byte[] datagram(String agent, byte[]... samples) {
        return join("00000005", agent, words(0, sequence++, 1000), list(samples));
    }

    private void send(byte[]... samples) {
        accept(datagram(AGENT, samples));
    }

    private void accept(byte[] datagram) {
        collector.accept(SENDER, 0, ByteBuffer.wrap(datagram), NOW);
        collector.flush();
    }

    private long bad(BadDatagram reason) {
        return collector.statistics().badDatagrams().get(reason);
    }

    @Test
    void aSampleIsOnePacketWithTheLengthOfItsIpHeader() {
        send(sample(HEADER), expanded(3, 0, 4, HEADER));

        assertThat(flows).hasSize(2).allSatisfy(flow -> {
            assertThat(flow.key()).isEqualTo(Frames.TCP4);
            assertThat(List.of(flow.packets(), flow.bytes())).containsExactly(1L, 40L);
            assertThat(flow.tcpFlags()).isEqualTo(0x12);
            assertThat(flow.estimatedBytes()).isEqualTo(4000);
            assertThat(List.of(flow.number(FlowField.FIRST_SEEN), flow.number(FlowField.LAST_SEEN)))
                    .containsOnly(NOW);
            assertThat(flow.text(FlowField.DIRECTION)).isEqualTo("ingress");
        });
    }

    @Test
    void headersAreEthernetWithAnyTagsOrBareIpAndMayBeCutShort() {
        byte[] long4 = Frames.ipv4(17, Frames.udp(1, 2, new byte[1000]));
        long4[1] = (byte) (46 << 2);
        send(
                sample(header(1, join(MACS, "88a8 0064 8100 00c8 8100 0003 0800", Frames.tcp4()))),
                sample(header(11, Arrays.copyOf(long4, 30))),
                sample(header(12, Frames.udp6())),
                sample(entry(1, words(13, 48, 4), opaque(join("00064140", Frames.tcp4())))),
                sample(header(1, join(MACS, "0806", new byte[28]))),
                sample(header(99, Frames.tcp4())));

        assertThat(flows)
                .extracting(
                        FlowRecord::bytes,
                        flow -> flow.number(FlowField.VLAN),
                        flow -> flow.number(FlowField.INNER_VLAN),
                        flow -> flow.number(FlowField.DSCP))
                .containsExactly(
                        tuple(40L, 100L, 200L, 0L),
                        tuple(1028L, 0L, 0L, 46L),
                        tuple(48L, 0L, 0L, 0L),
                        tuple(40L, 0L, 0L, 0L));
        assertThat(flows.get(2).key()).isEqualTo(Frames.UDP6);
        assertThat(collector.statistics().total().records()).isEqualTo(6);
    }

    @Test
    void aDecodedRecordCountsOnlyWithoutARawHeader() {
        byte[] four = entry(3, words(1500, 17), "0a000001 0a000002", words(53, 5353, 0, 0xB8));
        byte[] six = entry(4, words(1280, 6), V6, "01", V6, "02", words(443, 50_000, 0x18, 0));
        byte[] icmp = entry(3, words(84, 1), "0a000001 0a000002", words(3, 1, 0, 0));
        byte[] gre = entry(3, words(84, 47), "0a000001 0a000002", words(3, 1, 0, 0));
        send(sample(four, HEADER, HEADER), sample(four), sample(six), sample(icmp), sample(gre), sample());

        assertThat(flows)
                .extracting(FlowRecord::key, FlowRecord::bytes, FlowRecord::tcpFlags)
                .containsExactly(
                        tuple(Frames.TCP4, 40L, 0x12),
                        tuple(FlowKey.of("10.0.0.1", "10.0.0.2", 17, 53, 5353), 1500L, 0),
                        tuple(FlowKey.of("2001:db8::1", "2001:db8::2", 6, 443, 50_000), 1280L, 0x18),
                        tuple(FlowKey.of("10.0.0.1", "10.0.0.2", 1, 0, 0x0301), 84L, 0),
                        tuple(FlowKey.of("10.0.0.1", "10.0.0.2", 47, 0, 0), 84L, 0));
        assertThat(flows.get(1).number(FlowField.DSCP)).isEqualTo(46);
    }

    @Test
    void anInterfaceMayBeTheDeviceADiscardOrSeveral() {
        send(
                compact(0x3FFFFFFF, 3, HEADER),
                compact(3, 0x40000102, HEADER),
                compact(3, 0x80000007L, HEADER),
                expanded(0x3FFFFFFF, 0, 0x40000102, HEADER),
                expanded(3, 1, 258, HEADER),
                expanded(3, 2, 7, HEADER));

        assertThat(flows)
                .extracting(
                        flow -> flow.number(FlowField.INTERFACE),
                        flow -> flow.number(FlowField.OUTPUT_INTERFACE),
                        flow -> flow.text(FlowField.VERDICT))
                .containsExactly(
                        tuple(0L, 3L, null),
                        tuple(3L, 0L, "denied"),
                        tuple(3L, 0L, null),
                        tuple(0L, 0x40000102L, null),
                        tuple(3L, 0L, "denied"),
                        tuple(3L, 0L, null));
        assertThat(flows.get(0).text(FlowField.DIRECTION)).isEqualTo("egress");
    }

    private static byte[] extendedSample() {
        return sample(
                entry(1001, words(42, 0, 43, 0)),
                entry(
                        1003,
                        "00000001 0a000009",
                        words(64_496, 64_497, 64_498, 2, 2, 1, 64_499, 2, 2, 64_500, 64_501, 0, 0)),
                entry(1002, "00000002", V6, "09", words(24, 24)),
                HEADER,
                entry(1007, "00000001 cb007101 00000001 cb007102"),
                entry(1020, words(4000, 8080)));
    }

    @Test
    void extendedRecordsGiveVlanNextHopSystemsAndNat() {
        send(extendedSample(), sample(HEADER, entry(1003, "00000001 0a000009", words(64_496, 0, 0, 0, 0, 0))));

        FlowRecord flow = flows.get(0);
        assertThat(List.of(
                        FlowField.VLAN,
                        FlowField.SRC_AS,
                        FlowField.DST_AS,
                        FlowField.NAT_SRC_PORT,
                        FlowField.NAT_DST_PORT))
                .map(flow::number)
                .containsExactly(42L, 64_497L, 64_501L, 4000L, 8080L);
        assertThat(List.of(FlowField.NEXT_HOP, FlowField.NAT_SRC_IP, FlowField.NAT_DST_IP))
                .map(flow::text)
                .containsExactly("2001:db8::9", "203.0.113.1", "203.0.113.2");
        assertThat(flows.get(1).number(FlowField.DST_AS)).isEqualTo(64_496);
        assertThat(flows.get(1).text(FlowField.NEXT_HOP)).isEqualTo("10.0.0.9");
    }

    @Test
    void samplesAndRecordsAreSteppedOverByTheirStatedLengths() {
        byte[] padded = entry(1, words(1, 60, 4), opaque(Frames.ethernet(Frames.tcp4())), "ffffffff ffffffff");
        byte[] vendors = entry((4413 << 12) | 1, "ffffffff ffff");
        send(vendors, entry(1, words(1, 3, 100, 0, 0, 3, 4), list(vendors, padded), "ffffffff"), sample(HEADER));

        assertThat(flows).extracting(FlowRecord::key).containsExactly(Frames.TCP4, Frames.TCP4);
        assertThat(collector.statistics().total().badDatagrams()).isZero();
    }

    @Test
    void aBadSampleCostsOnlyItselfAndACutDatagramOnlyItsEnd() {
        send(entry(1, words(1, 3)), entry(1, words(1, 3, 100, 0, 0, 3, 4, 1, 1, 5000)), sample(HEADER));
        byte[] whole = datagram(AGENT, sample(HEADER), sample(HEADER));
        accept(Arrays.copyOf(whole, whole.length - 4));

        assertThat(flows).hasSize(2);
        assertThat(List.of(bad(BadDatagram.MALFORMED), bad(BadDatagram.TRUNCATED)))
                .containsExactly(1L, 1L);
    }

    private static byte[] portName(String name) {
        return list(entry(1, new byte[88]), entry(1005, opaque(name.getBytes(StandardCharsets.UTF_8))));
    }

    @Test
    void counterSamplesMakeNoFlowButNameTheInterfaces() {
        send(entry(2, words(1, 3), portName("swp3")), entry(4, words(1, 0, 4), portName("uplink")), sample(HEADER));

        assertThat(flows)
                .extracting(
                        flow -> flow.text(FlowField.INTERFACE_NAME), flow -> flow.text(FlowField.OUTPUT_INTERFACE_NAME))
                .containsExactly(tuple("swp3", "uplink"));
        assertThat(collector.statistics().total().records()).isEqualTo(1);
    }

    @Test
    void theExporterIsTheAgentUnlessItNamesNoRealAddress() {
        for (String agent :
                List.of(AGENT, "00000002" + V6 + "07", "00000000", "00000001 00000000", "00000001 7f000001")) {
            accept(datagram(agent, sample(HEADER)));
        }

        assertThat(flows)
                .extracting(flow -> flow.text(FlowField.EXPORTER))
                .containsExactly("198.51.100.7", "2001:db8::7", "192.0.2.1", "192.0.2.1", "192.0.2.1");
    }

    @Test
    void theAllowListGoesByTheSenderWhateverAgentItNames() {
        collector = collector(FlowCollector.builder().allow(SENDER::equals));
        send(sample(HEADER));
        collector.accept(IpAddress.parse("203.0.113.9"), 0, ByteBuffer.wrap(datagram(AGENT, sample(HEADER))), NOW);
        collector.flush();

        assertThat(flows).hasSize(1);
        assertThat(bad(BadDatagram.NOT_ALLOWED)).isEqualTo(1);
    }

    private static byte[] fromSource(int source, int rate, long drops) {
        return entry(1, words(1, source, rate, 0, drops, 3, 4), list(HEADER));
    }

    @Test
    void eachSampleHasItsOwnRateUnlessTheAgentHasAnOverride() {
        collector = collector(FlowCollector.builder().defaultSamplingRate(7));
        send(fromSource(1, 512, 0), fromSource(2, 4096, 0), fromSource(3, 0, 0));
        collector = collector(FlowCollector.builder().samplingRate(IpAddress.parse("198.51.100.7"), 9));
        send(fromSource(1, 512, 0));

        assertThat(flows).extracting(FlowRecord::estimatedPackets).containsExactly(512.0, 4096.0, 7.0, 9.0);
    }

    @Test
    void dropsAndMissingDatagramsAreCountedAndAddedToNoEstimate() {
        send(fromSource(1, 10, 500), fromSource(2, 10, 0));
        send(fromSource(1, 10, 503), fromSource(2, 10, 4));
        sequence += 2;
        send(fromSource(1, 10, 0), fromSource(2, 10, 4));

        ExportCounts counts = collector.statistics().total();
        assertThat(List.of(counts.lostRecords(), counts.lostDatagrams())).containsExactly(7L, 2L);
        assertThat(flows).extracting(FlowRecord::estimatedPackets).containsOnly(10.0);
    }

    @Test
    void damagedDatagramsGiveSoundFlowsOrNoneAndLeaveNothingBehind() {
        byte[] decoded = entry(4, words(1280, 6), V6, "01", V6, "02", words(443, 50_000, 0x18, 0));
        byte[] sound =
                datagram(AGENT, extendedSample(), entry(2, words(1, 3), portName("swp3")), expanded(3, 1, 2, decoded));
        long[] odd = {0, 1, 2, 3, 4, 5, 11, 15, 1003, 1005, 0xFFFF, 0x7FFFFFFF, 0x80000000L, 0xFFFFFFFCL, 0xFFFFFFFFL};
        SplittableRandom random = new SplittableRandom(16);
        collector = collector(FlowCollector.builder().memory(4 << 20).maxExporters(64));
        long made = 0;
        for (int round = 0; round < 40_000; round++) {
            byte[] bytes = sound.clone();
            for (int faults = random.nextInt(1, 4); faults > 0; faults--) {
                long value = random.nextBoolean() ? odd[random.nextInt(odd.length)] : random.nextLong();
                ByteBuffer.wrap(bytes).putInt(4 * random.nextInt(1, bytes.length / 4), (int) value);
            }
            int length = random.nextInt(4) == 0 ? random.nextInt(bytes.length) : bytes.length;
            collector.accept(SENDER, 0, ByteBuffer.wrap(bytes, 0, length), NOW);
            made += flows.stream()
                    .filter(flow -> flow.packets() == 1 && flow.key() != null)
                    .count();
            flows.clear();
        }
        collector.flush();
        made += flows.size();
        assertThat(made)
                .isGreaterThan(20_000)
                .isEqualTo(collector.statistics().total().flows());
        assertThat(collector.statistics().memoryBytes()).isLessThanOrEqualTo(4 << 20);

        flows.clear();
        send(sample(HEADER));
        assertThat(flows)
                .extracting(FlowRecord::key, flow -> flow.text(FlowField.NEXT_HOP), flow -> flow.number(FlowField.VLAN))
                .containsExactly(tuple(Frames.TCP4, null, 0L));
    }
}
