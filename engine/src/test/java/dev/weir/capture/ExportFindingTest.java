package dev.weir.capture;

import static dev.weir.testing.Frames.hex16;
import static dev.weir.testing.Frames.join;
import static dev.weir.testing.Frames.udp;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.capture.ExportMessage.Kind;
import dev.weir.collect.Exports;
import dev.weir.collect.Exports.Fields;
import dev.weir.testing.CaptureBytes;
import dev.weir.testing.Frames;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExportFindingTest {
    private static final Fields FLOW =
            Fields.flow("10.0.0.1", "10.0.0.2", 6, 1, 2).counts(3, 300);
    private static final byte[] V5 = Exports.v5(1).data(0, FLOW, FLOW).bytes();
    private static final byte[] V9 = Exports.v9(1).flows(256, FLOW).bytes();
    private static final byte[] IPFIX = ipfix(1);
    private static final byte[] SFLOW =
            join("00000005 00000001 0a000001", new byte[12], "00000001 00000002 00000004 00000000");

    private final CaptureBytes capture = CaptureBytes.pcap(101);
    private final List<byte[]> found = new ArrayList<>();
    private final List<ExportMessage> messages = new ArrayList<>();

    @TempDir
    Path folder;

    private static byte[] ipfix(long seconds) {
        return Exports.ipfix(seconds).flows(256, FLOW).bytes();
    }

    private void take(ExportMessage message) {
        messages.add(message);
        if (message.kind() != Kind.END_OF_STREAM) {
            byte[] bytes = new byte[message.bytes().remaining()];
            message.bytes().get(bytes);
            found.add(bytes);
        }
    }

    private static Captures stream(byte[] bytes) {
        return new Captures(new ByteArrayInputStream(bytes), "pipe");
    }

    private CaptureStatistics read() throws IOException {
        return new CaptureReader().readExports(stream(capture.bytes()), this::take);
    }

    private void add(byte[]... packets) {
        for (byte[] packet : packets) {
            capture.record(1, 0, packet);
        }
    }

    private static byte[] datagram(int port, byte[] payload) {
        return Frames.ipv4(17, udp(999, port, payload));
    }

    private static byte[] fragment(boolean ipv6, int id, byte[] whole, int from, int to) {
        byte[] part = Arrays.copyOfRange(whole, from, Math.min(to, whole.length));
        int more = to < whole.length ? 1 : 0;
        if (ipv6) {
            return Frames.ipv6(44, "1100", hex16(from | more), "0000", hex16(id), part);
        }
        byte[] packet = Frames.ipv4(17, part);
        ByteBuffer.wrap(packet).putChar(4, (char) id).putChar(6, (char) ((more << 13) | (from / 8)));
        return packet;
    }

    private static byte[] segment(int sequence, byte[] stream, int from, int to) {
        return Frames.ipv4(
                6,
                "03e7 1283 %08x 00000000 5010 ffff 00000000".formatted(sequence + from),
                Arrays.copyOfRange(stream, from, to));
    }

    @Test
    void findsEveryProtocolOnAnyPort() throws IOException {
        add(datagram(53, V5), datagram(80, V9), Frames.ipv6(17, udp(7, 123, IPFIX)), datagram(1, SFLOW));
        add(datagram(2, join(V9, new byte[6])), datagram(3, join(IPFIX, new byte[8])));

        read();

        assertThat(found.subList(0, 4)).containsExactly(V5, V9, IPFIX, SFLOW);
        assertThat(found).hasSize(6);
        assertThat(messages.get(2).sender()).hasToString("2001:db8::1");
        assertThat(messages.get(2).port()).isEqualTo(7);
    }

    @Test
    void takesNoOtherTrafficThatStartsWithAVersion() throws IOException {
        SplittableRandom random = new SplittableRandom(16);
        for (String id : List.of("0000", "0005", "0009", "000a")) {
            for (String flags : List.of("0000", "0005", "0010", "0100", "0120", "8180")) {
                for (int padding = 0; padding < 300; padding++) {
                    add(datagram(
                            53,
                            join(
                                    id,
                                    flags,
                                    "0001 0000 0000 0000 03777777 076578616d706c65 00 0001 0001",
                                    new byte[padding])));
                    byte[] noise = new byte[random.nextInt(1400)];
                    random.nextBytes(noise);
                    add(datagram(443, join(id, noise)), segment(random.nextInt(), join(id, noise), 0, noise.length));
                }
            }
        }

        CaptureStatistics statistics = read();

        assertThat(messages).isEmpty();
        assertThat(statistics.exportsCutShort() + statistics.exportsLackingParts())
                .isZero();
    }

    @Test
    void passesOnADamagedDatagramOnlyWhereExportsHaveGone() throws IOException {
        byte[] damaged = Arrays.copyOf(V9, 30);
        add(datagram(2055, V9), datagram(2055, damaged), datagram(514, damaged));

        read();

        assertThat(found).containsExactly(V9, damaged);
    }

    @Test
    void joinsFragmentsInAnyOrderAndCountsWhatLacksOne() throws IOException {
        byte[] whole = udp(999, 2055, V5);
        byte[] other = udp(999, 53, new byte[100]);
        for (boolean ipv6 : new boolean[] {false, true}) {
            add(fragment(ipv6, 1, whole, 96, 999), fragment(ipv6, 2, whole, 0, 48), fragment(ipv6, 1, whole, 0, 48));
            add(fragment(ipv6, 1, whole, 0, 48), fragment(ipv6, 3, other, 0, 48), fragment(ipv6, 1, whole, 48, 96));
        }

        assertThat(read().exportsLackingParts()).isEqualTo(2);
        assertThat(found).containsExactly(V5, V5);
    }

    @Test
    void fragmentsWaitOnlyWithinTheirBounds() throws IOException {
        byte[] whole = udp(999, 2055, V5);
        for (int id = 0; id <= Fragments.MOST_WAITING; id++) {
            add(fragment(false, id, whole, 0, 48));
        }
        add(fragment(false, 1, whole, 48, 999), fragment(false, 0, whole, 48, 999));
        capture.record(40, 0, fragment(false, 2, whole, 48, 999));

        read();

        assertThat(found).containsExactly(V5);
    }

    @Test
    void countsWhatTheSnapLengthCut() throws IOException {
        byte[] whole = udp(999, 2055, V5);
        for (byte[] packet : List.of(
                datagram(1, V5),
                datagram(2, V9),
                datagram(3, IPFIX),
                datagram(4, SFLOW),
                fragment(false, 1, whole, 0, 96))) {
            capture.recordHeader(1, 0, 54, packet.length).raw(Arrays.copyOf(packet, 54));
        }
        add(fragment(false, 1, whole, 96, 999));

        assertThat(read().exportsCutShort()).isEqualTo(5);
        assertThat(found).isEmpty();
    }

    @Test
    void followsTcpThroughSplitsRetransmissionsAndAGap() throws IOException {
        byte[] stream = join(ipfix(1), ipfix(2), ipfix(3), ipfix(4), ipfix(5));
        int each = IPFIX.length;
        int first = -50;
        add(segment(first, stream, 0, 30), segment(first, stream, 0, 30), segment(first, stream, 20, each + 2));
        add(segment(first, stream, each + 2, 2 * each + 9), segment(first, stream, 3 * each + 1, 4 * each));
        add(segment(first, stream, 4 * each, 5 * each));

        assertThat(read().exportsLackingParts()).isEqualTo(1);
        assertThat(found).containsExactly(ipfix(1), ipfix(2), ipfix(5));
        assertThat(messages)
                .extracting(ExportMessage::kind)
                .containsExactly(Kind.STREAM, Kind.STREAM, Kind.STREAM, Kind.END_OF_STREAM);
    }

    @Test
    void damagedPacketsNeverStopTheReading() throws IOException {
        byte[] whole = udp(999, 2055, IPFIX);
        List<byte[]> sound = List.of(
                datagram(1, V9),
                datagram(2, SFLOW),
                fragment(false, 1, whole, 0, 48),
                fragment(false, 1, whole, 48, 999),
                fragment(true, 1, whole, 0, 48),
                fragment(true, 1, whole, 48, 999),
                segment(0, IPFIX, 0, IPFIX.length));
        SplittableRandom random = new SplittableRandom(16);
        for (int round = 0; round < 50_000; round++) {
            byte[] packet = sound.get(random.nextInt(sound.size())).clone();
            for (int faults = random.nextInt(3); faults > 0; faults--) {
                packet[random.nextInt(60)] = (byte) (random.nextBoolean() ? random.nextInt() : random.nextInt(-1, 2));
            }
            int length = random.nextInt(4) == 0 ? random.nextInt(1, packet.length) : packet.length;
            capture.recordHeader(1, 0, length, packet.length).raw(Arrays.copyOf(packet, length));
        }

        assertThat(read().frames()).isEqualTo(50_000);
        assertThat(found).hasSizeGreaterThan(10_000);
    }

    @Test
    void aPipeLosesNothingByBeingAskedWhatItHolds() throws IOException {
        Captures files = stream(CaptureBytes.gzip(join(ipfix(1), ipfix(2))));
        add(Frames.tcp4());
        Captures packets = stream(capture.bytes());

        assertThat(List.of(files.areIpfix(), packets.areIpfix())).containsExactly(true, false);
        new CaptureReader().readIpfix(files, this::take);
        assertThat(found).containsExactly(ipfix(1), ipfix(2));
        assertThat(new CaptureReader().read(packets, packet -> {}).packets()).isEqualTo(1);
    }

    @Test
    void ipfixFilesAreMergedByTimeAndToldApart() throws IOException {
        Files.write(folder.resolve("a"), join(ipfix(2), ipfix(4)));
        Files.write(folder.resolve("b"), join(ipfix(1), ipfix(3), Arrays.copyOf(ipfix(5), 30)));

        CaptureStatistics statistics = new CaptureReader().readIpfix(new Captures(List.of(folder)), this::take);

        assertThat(found).containsExactly(ipfix(1), ipfix(2), ipfix(3), ipfix(4));
        assertThat(messages).extracting(ExportMessage::port).containsExactly(0, 1, 0, 1);
        assertThat(statistics.damage()).singleElement().asString().contains("cut short in a message (30 of");
    }

    @Test
    void packetsAndIpfixFilesMixOnlyInASearchForExports() throws IOException {
        add(datagram(2055, V5));
        List<Path> both =
                List.of(Files.write(folder.resolve("a"), ipfix(2)), Files.write(folder.resolve("b"), capture.bytes()));
        CaptureReader reader = new CaptureReader();

        assertThatThrownBy(() -> reader.read(both, packet -> {})).hasMessageContaining("a: it is an IPFIX file");
        assertThatThrownBy(() -> reader.readIpfix(new Captures(both), this::take))
                .hasMessageContaining("b: it holds packets");
        assertThat(reader.read(folder, packet -> {}).skippedFiles())
                .containsExactly(both.get(0).toString());
        reader.readExports(new Captures(both), this::take);
        assertThat(found).containsExactly(V5, ipfix(2));
    }
}
