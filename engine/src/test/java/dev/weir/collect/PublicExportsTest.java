package dev.weir.collect;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.flow.FlowRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** What real devices sent, against tables that other programs made. */
class PublicExportsTest {
    private static final int TO_PAYLOAD = 42;

    @TestFactory
    Stream<DynamicTest> eachCaptureGivesItsTableRecordsAndRate() throws IOException {
        Path folder = Path.of(System.getProperty("weir.root", ".."))
                .toAbsolutePath()
                .normalize()
                .resolveSibling("shared/exports");
        assumeTrue(Files.isDirectory(folder), "the public exports are not in " + folder);
        return Files.readAllLines(folder.resolve("manifest.csv")).stream()
                .skip(1)
                .map(line -> line.split(","))
                .map(about -> DynamicTest.dynamicTest(about[0], () -> check(folder.resolve(about[0]), about)));
    }

    private static void check(Path capture, String[] about) throws IOException {
        Collecting run = new Collecting();
        ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(capture)).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 24; at < file.limit(); at += 16 + file.getInt(at + 8)) {
            ByteBuffer datagram = file.slice(at + 16 + TO_PAYLOAD, file.getInt(at + 8) - TO_PAYLOAD);
            run.collector.accept(Collecting.ROUTER, 0, datagram, file.getInt(at) * Collecting.SECOND);
        }
        Map<String, long[]> sums = new TreeMap<>();
        for (FlowRecord flow : run.flows()) {
            long[] sum = sums.computeIfAbsent(Collecting.key(flow), key -> new long[2]);
            sum[0] += flow.packets();
            sum[1] += flow.bytes();
        }
        List<String> table = Files.readAllLines(Path.of(capture + ".flows.csv"));
        assertThat(sums.entrySet().stream()
                        .map(row -> row.getKey() + "," + row.getValue()[0] + "," + row.getValue()[1]))
                .containsExactlyInAnyOrderElementsOf(table.subList(1, table.size()));
        assertThat(run.exporter().protocols()).extracting(ExportProtocol::label).containsExactly(about[1]);
        assertThat(run.total().records()).isEqualTo(Long.parseLong(about[4]));
        assertThat(run.total().badDatagrams()).isZero();
        assertThat(run.exporter().samplingRate()).isEqualTo(about[6].isEmpty() ? 1 : Double.parseDouble(about[6]));
    }
}
