package dev.weir.compatibility;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdInputStream;
import dev.weir.internal.Envelope;
import dev.weir.internal.store.format.SealedJson;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Every version of every stored format has a sample. The tests of the formats read them. */
class FormatSamplesTest {
    private static final List<Path> MODULES = List.of(Path.of("../appliance"), Path.of("../engine"));
    /** The bytes of each sample, unpacked, a character for each. */
    private static final List<String> SAMPLES = new ArrayList<>();

    @BeforeAll
    static void readSamples() throws IOException {
        for (Path file : filesUnder("src/test/resources")) {
            byte[] bytes = Files.readAllBytes(file);
            SAMPLES.add(new String(bytes, ISO_8859_1));
            if (file.toString().endsWith(".zst")) {
                add(new ZstdInputStream(new ByteArrayInputStream(bytes)));
            } else if (Envelope.REPORT.starts(bytes)) {
                add(new InflaterInputStream(new ByteArrayInputStream(bytes, 9, bytes.length)));
            } else if (file.toString().endsWith(".zip")) {
                try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(bytes))) {
                    while (zip.getNextEntry() != null) {
                        SAMPLES.add(new String(zip.readNBytes(16), ISO_8859_1));
                    }
                }
            }
        }
    }

    private static void add(InputStream unpacked) throws IOException {
        try (unpacked) {
            SAMPLES.add(new String(unpacked.readAllBytes(), ISO_8859_1));
        }
    }

    private static List<Path> filesUnder(String folder) throws IOException {
        List<Path> files = new ArrayList<>();
        for (Path module : MODULES) {
            try (Stream<Path> all = Files.walk(module.resolve(folder))) {
                all.filter(Files::isRegularFile).forEach(files::add);
            }
        }
        return files;
    }

    /** The versions that no sample has. In the expression, {@code <V>} is its digits and {@code <B>} its byte. */
    private static List<Integer> lacking(String start, int latest) {
        return IntStream.rangeClosed(1, latest)
                .filter(version -> {
                    Pattern pattern = Pattern.compile(
                            start.replace("<V>", "" + version)
                                    .replace("<B>", "\\x{" + Integer.toHexString(version) + "}"),
                            Pattern.DOTALL);
                    return SAMPLES.stream()
                            .noneMatch(sample -> pattern.matcher(sample).find());
                })
                .boxed()
                .toList();
    }

    @ParameterizedTest
    @EnumSource
    void everyBinaryFormatHasItsSamples(Envelope format) {
        byte[] empty = format.seal(ByteBuffer.allocate(0));
        assertThat(lacking(new String(empty, 0, 4, ISO_8859_1) + "<B>", empty[4]))
                .as("versions without a sample")
                .isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void everyJsonFormatHasItsSamples(SealedJson format) throws IOException {
        Matcher head = Pattern.compile("(\"format\":\"[^\"]+\",\"version\":)(\\d+)")
                .matcher(new String(format.seal(Map.of()), ISO_8859_1));
        assertThat(head.find()).isTrue();
        assertThat(lacking(head.group(1) + "<V>,", Integer.parseInt(head.group(2))))
                .as("versions without a sample")
                .isEmpty();
    }

    /** The formats that have a frame of their own: the class that holds the version, and how a sample shows it. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "DataFolder  | ^weir-data <V>\\n",
                "ParquetFile | weir-flows version <V>",
                "TableLedger | ^WEIROPEN<B>",
                "SketchNotes | ^WSKT.{5}@<B>",
                "Study       | ^# weir-probe <V> start",
                "FleetKey    | ^# weir-key <V>\\n",
                "SymbolBatch | ^\\x00\\x00\\x05\\x84.{8}<B>"
            })
    void everyOtherFormatHasItsSamples(String owner, String start) throws IOException {
        Pattern constant = Pattern.compile(" (?:VERSION = |FORMAT = \"weir-data )(\\d+)");
        List<Integer> versions = new ArrayList<>();
        for (Path source : filesUnder("src/main/java")) {
            if (source.endsWith(owner + ".java")) {
                constant.matcher(Files.readString(source))
                        .results()
                        .forEach(found -> versions.add(Integer.valueOf(found.group(1))));
            }
        }
        assertThat(versions).as("the version in " + owner).hasSize(1);
        assertThat(lacking(start, versions.get(0)))
                .as("versions without a sample")
                .isEmpty();
    }

    @Test
    void aNewVersionWouldBeMissed() {
        assertThat(lacking("WSIG<B>", 7)).contains(7).doesNotContain(1);
    }
}
