package dev.weir.capture;

import static dev.weir.testing.Frames.MACS;
import static dev.weir.testing.Frames.ethernet;
import static dev.weir.testing.Frames.join;
import static dev.weir.testing.Frames.tcp4;
import static dev.weir.testing.Frames.udp6;
import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.KernelChoice;
import dev.weir.testing.CaptureBytes;
import dev.weir.testing.Frames;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The decoding kernels against the general decoder, on frames and files that are damaged at random. */
class FramePathTest {
    private static final List<byte[]> FRAMES = List.of(
            ethernet(tcp4()),
            ethernet(udp6()),
            ethernet(Frames.ipv4(1, "0800 0000 0001 0001")),
            ethernet(Frames.ipv4(17, join("0009 12b5 0046 0000 08000000 00000100", ethernet(tcp4())))),
            ethernet(Frames.ipv4(17, Frames.udp(1, 2))),
            ethernet(Frames.ipv6(6, "04d2 0050 00000000 00000000 5fff ffff 0000 0000")),
            join(MACS, "8100 0001 0800", tcp4()),
            join(MACS, "88a8 0001 8100 0002 86dd", udp6()),
            join(MACS, "88a8 0001 8100 0002 8100 0003 0800", tcp4()),
            join(MACS, "0800 4600 0020 00002000 4011 0000 c0000201 c0000202 01010101", Frames.udp(3, 4)));
    private static final int[] TELLING_BYTES = {0, 1, 6, 8, 17, 20, 0x20, 0x44, 0x45, 0x4F, 0x60, 0x81, 0xFF};

    private final SplittableRandom random = new SplittableRandom(9);

    /** Notes each packet as text. */
    private record Noted(KernelChoice decodingKernels, List<String> packets) implements PacketSink {
        Noted(KernelChoice kernels) {
            this(kernels, new ArrayList<>());
        }

        @Override
        public void accept(Packet p) {
            packets.add(List.of(p.key(), p.timeNanos(), p.bytes(), p.tcpFlags()).toString());
        }
    }

    private byte[] frame() {
        byte[] frame = FRAMES.get(random.nextInt(FRAMES.size())).clone();
        for (int changes = random.nextInt(3); changes > 0; changes--) {
            int value = random.nextBoolean() ? random.nextInt() : TELLING_BYTES[random.nextInt(TELLING_BYTES.length)];
            frame[random.nextInt(12, frame.length)] = (byte) value;
        }
        return random.nextInt(4) == 0 ? Arrays.copyOf(frame, random.nextInt(frame.length + 8)) : frame;
    }

    private byte[] pcap(int frames) {
        int magic = random.nextBoolean() ? 0xA1B2C3D4 : 0xA1B23C4D;
        CaptureBytes capture = CaptureBytes.pcap(order(), magic, 1);
        for (int i = 0; i < frames; i++) {
            byte[] frame = frame();
            int onWire = frame.length + (random.nextBoolean() ? 0 : random.nextInt(-4, 1500));
            capture.recordHeader(random.nextLong(1L << 32), random.nextInt(), frame.length, onWire)
                    .raw(frame);
        }
        return capture.bytes();
    }

    private byte[] pcapng(int frames) {
        CaptureBytes capture = new CaptureBytes().section(order()).iface(1, 6, 0);
        for (int i = 0, interfaces = 1; i < frames; i++) {
            long ticks = random.nextLong() >>> random.nextInt(30);
            switch (random.nextInt(200)) {
                case 0 -> {
                    capture.section(order()).iface(1, 9, 0);
                    interfaces = 1;
                }
                case 1, 2, 3 -> {
                    capture.iface(random.nextInt(4) == 0 ? 101 : 1, 3 * random.nextInt(1, 5), random.nextInt(3) / 2);
                    interfaces++;
                }
                case 4, 5, 6 -> capture.simple(frame());
                case 7 -> capture.obsolete(0, ticks, frame());
                case 8 -> capture.block(5, new byte[random.nextInt(40)]);
                default -> capture.enhanced(random.nextBoolean() ? 0 : random.nextInt(interfaces + 1), ticks, frame());
            }
        }
        return capture.bytes();
    }

    private ByteOrder order() {
        return random.nextBoolean() ? BIG_ENDIAN : LITTLE_ENDIAN;
    }

    private static String outcome(InputStream capture, PacketSink sink) throws IOException {
        try {
            CaptureStatistics read = new CaptureReader().read(capture, "test", sink);
            return List.of(read.frames(), read.packets(), read.notIp(), read.malformed(), read.damage())
                    .toString();
        } catch (CaptureException e) {
            return e.getMessage();
        }
    }

    /** The same frame behind another link's header, which may be damaged too. */
    private byte[] on(int linkType, byte[] frame) {
        if (linkType == 1 || frame.length < 14) {
            return frame;
        }
        byte[] type = Arrays.copyOfRange(frame, 12, 14);
        byte[] rest = Arrays.copyOfRange(frame, 14, frame.length);
        String device = List.of("0001", "0304", "0323", "0338").get(random.nextInt(4));
        return switch (linkType) {
            case 113 -> join("0000", device, "0006 0000000000000000", type, rest);
            case 276 -> join(type, "0000 00000001", device, "0006 0000000000000000", rest);
            default -> rest;
        };
    }

    @ParameterizedTest
    @CsvSource({"JAVA, 1", "AUTO, 1", "JAVA, 101", "AUTO, 101", "JAVA, 113", "AUTO, 113", "JAVA, 276", "AUTO, 276"})
    void kernelsDecodeAndShardAsTheGeneralDecoderDoes(KernelChoice kernels, int linkType) throws IOException {
        for (int variant = 0; variant < 4; variant++) {
            boolean decapsulate = variant % 2 == 1;
            KeyShard shard = variant < 2 ? KeyShard.ALL : new KeyShard(2, 3);
            FrameDecoder general = new FrameDecoder(linkType, decapsulate);
            Noted expected = new Noted(kernels);
            CaptureBytes capture = CaptureBytes.pcap(order(), 0xA1B23C4D, linkType);
            Packet packet = new Packet();
            for (int i = 0; i < 20_000; i++) {
                byte[] frame = on(linkType, frame());
                int onWire = frame.length + random.nextInt(2) * random.nextInt(1500);
                capture.recordHeader(0, i, frame.length, onWire).raw(frame);
                if (general.decode(ByteBuffer.wrap(frame), onWire, i, packet) && shard.contains(packet)) {
                    expected.accept(packet);
                }
            }
            CaptureReader reader =
                    (decapsulate ? new CaptureReader().withDecapsulation() : new CaptureReader()).withShard(shard);
            Noted actual = new Noted(kernels);
            reader.read(new ByteArrayInputStream(capture.bytes()), "test", actual);
            assertThat(actual.packets).hasSizeGreaterThan(1000).isEqualTo(expected.packets);
        }
    }

    /** A stream of one byte at a time leaves the kernels no run to walk, so the parser checks every record. */
    private static int packetsEitherWay(KernelChoice kernels, byte[] capture) throws IOException {
        Noted inRuns = new Noted(kernels);
        Noted singly = new Noted(KernelChoice.JAVA);
        InputStream trickle = new ByteArrayInputStream(capture) {
            @Override
            public synchronized int read(byte[] into, int at, int length) {
                return super.read(into, at, Math.min(1, length));
            }

            @Override
            public synchronized int available() {
                return 0;
            }
        };
        assertThat(outcome(new ByteArrayInputStream(capture), inRuns)).isEqualTo(outcome(trickle, singly));
        assertThat(inRuns.packets).isEqualTo(singly.packets);
        return inRuns.packets.size();
    }

    @ParameterizedTest
    @EnumSource(names = {"JAVA", "AUTO"})
    void oddAndDamagedFilesComeOutAlikeHoweverTheyArrive(KernelChoice kernels) throws IOException {
        assertThat(packetsEitherWay(kernels, pcap(20_000))).isGreaterThan(8000);
        assertThat(packetsEitherWay(kernels, pcapng(20_000))).isGreaterThan(8000);
        int decoded = 0;
        for (int file = 0; file < 2000; file++) {
            byte[] capture = file % 2 == 0 ? pcap(12) : pcapng(12);
            capture[random.nextInt(capture.length)] = (byte) random.nextInt();
            decoded += packetsEitherWay(kernels, Arrays.copyOf(capture, capture.length - random.nextInt(60)));
        }
        assertThat(decoded).as("packets of 24,000 frames").isGreaterThan(5_000);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "tcp",
                "not port 53",
                "vlan and (ip or vlan)",
                "ip6 protochain 17 or ip protochain 6",
                "tcp[tcpflags] & tcp-syn != 0 or greater 70",
                "ip[2:2] - ((ip[0] & 15) << 2) >= ip[8] / (ip[1] + ip[9] % 4) * 3 ^ 5 or -ip[4] | 1 > ip[5] >> ip[8]"
            })
    void filtersKeepWhatTcpdumpKeeps(String filter, @TempDir Path folder) throws Exception {
        Path all = Files.write(folder.resolve("all.pcap"), pcap(5000));
        Path kept = folder.resolve("kept.pcap");
        boolean found = Files.isExecutable(Path.of("/usr/bin/tcpdump"));
        assumeTrue(found || Boolean.getBoolean("weir.noSkips"), "tcpdump is not installed");
        ProcessBuilder tcpdump = new ProcessBuilder("/usr/bin/tcpdump", "-r", "-", "-w", "-", filter);
        assertThat(tcpdump.redirectInput(all.toFile())
                        .redirectOutput(kept.toFile())
                        .start()
                        .waitFor())
                .isZero();
        Noted expected = new Noted(KernelChoice.JAVA);
        long frames = new CaptureReader().read(kept, expected).frames();
        for (KernelChoice kernels : List.of(KernelChoice.JAVA, KernelChoice.AUTO)) {
            Noted actual = new Noted(kernels);
            assertThat(new CaptureReader().withFilter(filter).read(all, actual).filteredOut())
                    .isPositive()
                    .isEqualTo(5000 - frames);
            assertThat(actual.packets).hasSameSizeAs(expected.packets).isNotEmpty();
        }
    }

    @Test
    void aFileThatShrinksOrGrowsWhileItIsReadGivesWhatWasThere(@TempDir Path folder) throws IOException {
        CaptureBytes capture = CaptureBytes.pcap(LITTLE_ENDIAN, 0xA1B2C3D4, 1);
        byte[] frame = FRAMES.get(0);
        for (int i = 0; i < 50_000; i++) {
            capture.recordHeader(i, 0, frame.length, frame.length).raw(frame);
        }
        byte[] whole = capture.bytes();
        byte[] part = Arrays.copyOf(whole, 24 + 20_000 * (16 + frame.length) + 5);
        for (boolean grows : List.of(true, false)) {
            Path file = Files.write(folder.resolve("changing.pcap"), grows ? part : whole);
            CaptureStatistics read = new CaptureReader().read(file, packet -> {
                if (packet.timeNanos() == 0) {
                    assertDoesNotThrow(() -> Files.write(file, grows ? whole : part));
                }
            });
            assertThat(read.packets()).isEqualTo(grows ? 50_000 : 20_000);
            assertThat(read.damage()).hasSize(grows ? 0 : 1);
        }
    }
}
