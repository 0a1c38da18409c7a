package dev.weir.capture;

import static dev.weir.testing.CaptureBytes.gzip;
import static dev.weir.testing.Frames.ethernet;
import static dev.weir.testing.Frames.join;
import static dev.weir.testing.Frames.tcp4;
import static dev.weir.testing.Frames.udp6;
import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.ZstdOutputStream;
import dev.weir.KernelChoice;
import dev.weir.testing.CaptureBytes;
import dev.weir.testing.CaptureBytes.Result;
import dev.weir.testing.CaptureBytes.Seen;
import dev.weir.testing.Frames;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

class CaptureFormatsTest {
    @TempDir
    Path folder;

    private static Result read(byte[] capture) throws IOException {
        return CaptureBytes.read(new CaptureReader(), capture);
    }

    private static byte[] pcap(long second) {
        return CaptureBytes.pcap(101).record(second, 0, tcp4()).bytes();
    }

    private static byte[] pack(Compression kind, byte[] plain) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out =
                switch (kind) {
                    case GZIP -> new GZIPOutputStream(packed);
                    case ZSTD -> new ZstdOutputStream(packed);
                    case XZ -> new XZOutputStream(packed, new LZMA2Options(0));
                    case BZIP2 -> new BZip2CompressorOutputStream(packed, 1);
                    case LZ4 ->
                        new FramedLZ4CompressorOutputStream(
                                packed,
                                new FramedLZ4CompressorOutputStream.Parameters(
                                        FramedLZ4CompressorOutputStream.BlockSize.K64));
                }) {
            out.write(plain);
        }
        return packed.toByteArray();
    }

    @ParameterizedTest
    @EnumSource
    void everyMemberIsReadAndALaterOneThatIsCutAnywhereIsDamage(Compression kind) throws IOException {
        byte[] first = pack(kind, pcap(1));
        byte[] whole = join(first, pack(kind, pcap(2)));
        assertThat(read(whole).packets()).hasSize(2);
        assertThat(read(whole).statistics().damage()).isEmpty();
        for (int length = first.length + 1; length < whole.length; length++) {
            Result cut = read(Arrays.copyOf(whole, length));
            assertThat(cut.packets()).as("cut at " + length).isNotEmpty();
            assertThat(cut.statistics().damage())
                    .as("cut at " + length)
                    .hasSize(1)
                    .noneMatch(l -> l.endsWith("null"));
        }
        whole[first.length] ^= 0x40;
        assertThat(read(whole).packets()).hasSize(1);
        assertThat(read(whole).statistics().damage()).hasSize(1);
    }

    @Test
    void onlyZerosMayFollowGzip() throws IOException {
        byte[] padded = join(gzip(pcap(1)), new byte[100_000]);
        assertThat(read(padded).statistics().damage()).isEmpty();
        assertThat(read(join(padded, gzip(pcap(2)))).statistics().damage()).hasSize(1);
    }

    @Test
    void zstdMayHaveALongWindow() throws IOException {
        byte[] packed = pack(Compression.ZSTD, pcap(1));
        packed[5] = (byte) ((28 - 10) << 3); // The window descriptor of RFC 8878
        assertThat(read(packed).packets()).hasSize(1);
    }

    @Test
    void readsSnoopAndErfWithTheirDrops() throws IOException {
        byte[] frame = ethernet(tcp4());
        byte[] snoop = join(
                "736e6f6f70000000 00000002 00000004",
                join("00000036 00000036 00000050 00000002 6955b900 0007a120", frame, "0000"),
                join("00000036 00000036 00000050 00000005 6955b901 00000000", frame, "0000"));
        byte[] erf = join(
                join("0000008000b95569 02 04 0048 0002 0036 0000", frame),
                "0000008000b95569 30 04 0018 0000 0000 0000000000000000",
                join("0000000001b95569 82 04 0050 0003 0036 0300000000000000 0000", frame));
        for (byte[] capture : new byte[][] {snoop, erf, gzip(erf)}) {
            Result result = read(capture);
            assertThat(result.packets())
                    .containsExactly(
                            new Seen(Frames.TCP4, 1_767_225_600_500_000_000L, 40, 0x12),
                            new Seen(Frames.TCP4, 1_767_225_601_000_000_000L, 40, 0x12));
            assertThat(result.statistics().dropped()).isEqualTo(5);
            assertThat(read(Arrays.copyOf(capture, capture.length - 1))
                            .statistics()
                            .damage())
                    .hasSize(1);
        }
    }

    @Test
    void textIsNeverTakenForErf() throws IOException {
        for (String line : new String[] {"0", "\n", "10.0.0.1\n", "00000000\n"}) {
            assertThat(CaptureReader.isCapture(line.repeat(50_000).getBytes(US_ASCII)))
                    .isFalse();
        }
    }

    @Test
    void aFormatThatIsNotReadIsNamedWithWhatToDo() {
        assertThatThrownBy(() -> read("GMBU\0\2".getBytes(US_ASCII)))
                .hasMessageContainingAll("Network Monitor", "editcap -F pcapng test test.pcapng");
        assertThatThrownBy(() -> read(new byte[] {0x0c, (byte) 0xa5, 2, 0, 0, 0}))
                .hasMessageContaining("nfdump's flows");
        assertThatThrownBy(() -> read(gzip(gzip(pcap(1))))).hasMessageContaining("compressed twice");
    }

    @ParameterizedTest
    @EnumSource(names = {"JAVA", "AUTO"})
    void dropsThatPcapngTellsInTwoWaysCountOnce(KernelChoice kernels) throws IOException {
        byte[] told = join(
                "00000000 00000000 00000001 00000030 00000030",
                udp6(),
                "0002 0004 00000001 0004 0008 0000000000000064 00000000");
        CaptureBytes capture =
                new CaptureBytes().section(BIG_ENDIAN).iface(101, 6, 0).iface(101, 6, 0);
        capture.enhanced(0, 1, udp6()).block(6, told).block(6, told);
        assertThat(dropped(capture, kernels)).isEqualTo(200);
        capture.block(5, join("00000000 0000000000000001 0005 0008 00000000000000c8"));
        assertThat(dropped(capture, kernels)).isEqualTo(200);
        capture.block(5, join("00000000 0000000000000001 0005 0008 00000000000000c8 0007 0008 0000000000000007"));
        capture.block(5, join("00000001 0000000000000001 0005 0008 ffffffffffffffff 0007 0008 0000000000000003"));
        assertThat(dropped(capture, kernels)).isEqualTo(210);
    }

    private long dropped(CaptureBytes capture, KernelChoice kernels) throws IOException {
        Result result = CaptureBytes.read(kernels, Files.write(folder.resolve("drops"), capture.bytes()));
        assertThat(result.packets()).hasSize(3);
        return result.statistics().dropped();
    }

    @Test
    void aFolderIsReadToItsDepthAndEachFileOnce() throws IOException {
        Path day = Files.createDirectories(folder.resolve("2026/01/02"));
        Files.write(day.resolve("a"), pcap(1));
        Files.write(folder.resolve("b"), pcap(2));
        Files.write(Files.createDirectory(folder.resolve(".trash")).resolve("c"), pcap(3));
        Files.createSymbolicLink(day.resolve("up"), folder);
        Files.createSymbolicLink(folder.resolve("latest"), day.resolve("a"));
        Files.createSymbolicLink(folder.resolve("today"), day);
        Map<String, String> skipped = Map.of(
                Files.createSymbolicLink(folder.resolve("gone"), Path.of("nothing"))
                                .toString(),
                        "it links to nothing",
                Files.createFile(day.resolve("new")).toString(), "it is empty",
                Files.writeString(day.resolve("notes"), "the border router").toString(), "it is not a capture");
        Result result = CaptureBytes.read(KernelChoice.JAVA, folder);
        assertThat(result.packets()).extracting(Seen::time).containsExactly(1_000_000_000L, 2_000_000_000L);
        assertThat(result.statistics().whySkipped()).isEqualTo(skipped);
    }

    @Test
    void anEmptyFileIsSkippedOnlyAmongOthers() throws IOException {
        Path empty = Files.createFile(folder.resolve("empty"));
        Path packed = Files.write(folder.resolve("empty.gz"), gzip(new byte[0]));
        Result result = CaptureBytes.read(KernelChoice.JAVA, empty, Files.write(folder.resolve("a"), pcap(1)), packed);
        assertThat(result.packets()).hasSize(1);
        assertThat(result.statistics().skippedFiles()).containsExactly(empty.toString(), packed.toString());
        assertThatThrownBy(() -> CaptureBytes.read(KernelChoice.JAVA, empty)).hasMessageContaining("it is empty");
        assertThatThrownBy(() -> CaptureBytes.read(KernelChoice.JAVA, empty, packed))
                .hasMessageContaining("it is empty");
    }
}
