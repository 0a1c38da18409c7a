package dev.weir.internal.store.format.parquet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.capture.Packet;
import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.query.Database;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What we write, as DuckDB and Apache's own reader see it. */
class ParquetWriterTest {
    private static final long NOW = 1_767_225_600_000_000_000L;
    private static final int ROW_GROUP = 131_072;
    private static final Path WRITTEN_BY_DUCKDB =
            Path.of("src/test/resources/data-1/windows/2026-01-01/20260101T000000Z-60s-1.parquet");

    @TempDir
    Path folder;

    private static List<FlowRecord> meter(FlowMeter.Builder builder, Consumer<FlowMeter> traffic) {
        List<FlowRecord> flows = new ArrayList<>();
        try (FlowMeter meter = builder.noIdleTimeout().seed(1).build(flow -> flows.add(flow.copy()))) {
            traffic.accept(meter);
            meter.finish();
        }
        return flows;
    }

    /** Sources repeat at first and then stop repeating, so a row group changes its encoding halfway. */
    private static List<FlowRecord> flows(FlowMeter.Builder builder, int count) {
        SplittableRandom random = new SplittableRandom(count);
        return meter(builder, meter -> {
            for (int i = 0; i < count; i++) {
                boolean ipv6 = i % 1000 > 900;
                IpAddress source =
                        new IpAddress(ipv6, ipv6 ? -i / 5000 : 0, i < 40_000 ? i % 300 : random.nextInt(1 << 30));
                IpAddress destination = new IpAddress(ipv6, ipv6 ? random.nextLong() : 0, 0xC000_0000L + i);
                FlowKey key = new FlowKey(source, destination, i % 3 == 0 ? 6 : 17, random.nextInt(65_536), 443);
                for (int packet = i % 4; packet >= 0; packet--) {
                    meter.accept(
                            new Packet().set(key, NOW + 1000L * i + 4 - packet, 40 + random.nextInt(i + 1), i % 19));
                }
            }
        });
    }

    private Path write(List<FlowRecord> flows, List<FlowField> fields) throws IOException {
        Path file = folder.resolve("flows.parquet");
        try (OutputStream out = Files.newOutputStream(file);
                FlowWriter writer = new ParquetWriter(out, fields)) {
            flows.forEach(writer::accept);
        }
        return file;
    }

    private static List<Object> storedRow(FlowRecord flow) {
        return List.of(
                flow.key().source().toString(),
                flow.key().destination().toString(),
                flow.protocol(),
                flow.sourcePort(),
                flow.destinationPort(),
                flow.packets(),
                flow.bytes(),
                flow.firstSeenNanos(),
                flow.lastSeenNanos(),
                flow.tcpFlags(),
                flow.samplingProbability(),
                flow.estimatedPackets(),
                flow.estimatedBytes(),
                flow.residualPackets() == 1 ? 1 / flow.samplingProbability() : 1.0,
                flow.residualPackets(),
                flow.firstPacketBytes(),
                flow.ipv6() ? 6 : 4,
                flow.sourceHigh(),
                flow.sourceLow(),
                flow.destinationHigh(),
                flow.destinationLow(),
                flow.complete() ? 1 : 0);
    }

    private static void query(String sql, Path file, Consumer<List<Object>> reader) throws IOException {
        try (Database database = Database.forCommand()) {
            database.query(sql.replace("FILE", Database.fileLiteral(file)), rows -> {
                int columns = rows.getMetaData().getColumnCount();
                while (rows.next()) {
                    List<Object> row = new ArrayList<>();
                    for (int column = 1; column <= columns; column++) {
                        row.add(rows.getObject(column));
                    }
                    reader.accept(row);
                }
                return true;
            });
        }
    }

    private static List<List<Object>> query(String sql, Path file) throws IOException {
        List<List<Object>> rows = new ArrayList<>();
        query(sql, file, rows::add);
        return rows;
    }

    private ParquetMetadata assertBothReadersGetBack(List<FlowRecord> flows) throws IOException {
        Path file = write(flows, Fields.STORED);
        Iterator<FlowRecord> forDuckDb = flows.iterator();
        query(
                "SELECT * REPLACE (epoch_ns(first_seen) AS first_seen, epoch_ns(last_seen) AS last_seen) FROM FILE",
                file,
                row -> assertSameRow(row, forDuckDb.next()));
        assertThat(forDuckDb).isExhausted();
        Iterator<FlowRecord> forApache = flows.iterator();
        ParquetMetadata footer = ApacheReader.read(file, row -> assertSameRow(row, forApache.next()));
        assertThat(forApache).isExhausted();
        int from = 0;
        for (BlockMetaData group : footer.getBlocks()) {
            assertBounds(group, flows.subList(from, from + (int) group.getRowCount()));
            from += (int) group.getRowCount();
        }
        return footer;
    }

    private static void assertSameRow(List<Object> row, FlowRecord flow) {
        if (!row.equals(storedRow(flow))) {
            assertThat(row).isEqualTo(storedRow(flow));
        }
    }

    @SuppressWarnings("unchecked")
    private static void assertBounds(BlockMetaData group, List<FlowRecord> flows) {
        List<List<Object>> rows =
                flows.stream().map(ParquetWriterTest::storedRow).toList();
        Comparator<Object> order = (a, b) -> ((Comparable<Object>) a).compareTo(b);
        for (int column = 2; column < Fields.STORED.size(); column++) {
            int at = column;
            List<Object> values = rows.stream().map(row -> row.get(at)).toList();
            Statistics<?> bounds = group.getColumns().get(column).getStatistics();
            Object least = values.stream().min(order).orElseThrow();
            assertThat(List.<Object>of(bounds.genericGetMin(), bounds.genericGetMax()))
                    .as(Fields.STORED.get(column).label())
                    .containsExactly(
                            least.equals(0.0) ? -0.0 : least,
                            values.stream().max(order).orElseThrow());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 33, 129, 130, 16_384, 16_385, ROW_GROUP})
    void aFileThatEndsAtOrNearABoundaryReadsBack(int count) throws IOException {
        List<FlowRecord> flows = flows(FlowMeter.builder(), count);
        assertThat(flows).hasSize(count);
        assertThat(assertBothReadersGetBack(flows).getBlocks()).hasSize(count == 0 ? 0 : 1);
    }

    @Test
    void severalRowGroupsReadBackInEveryEncoding() throws IOException {
        ParquetMetadata footer = assertBothReadersGetBack(flows(FlowMeter.builder(), 2 * ROW_GROUP + 20_000));
        assertThat(footer.getBlocks())
                .extracting(BlockMetaData::getRowCount)
                .containsExactly(131_072L, 131_072L, 20_000L);
        assertThat(footer.getBlocks().get(0).getColumns())
                .anyMatch(chunk -> chunk.getEncodings()
                        .containsAll(List.of(Encoding.RLE_DICTIONARY, Encoding.DELTA_BINARY_PACKED)));
    }

    @Test
    void sampledAndThinnedFlowsKeepEveryBitOfTheirEstimates() throws IOException {
        List<FlowRecord> flows = flows(FlowMeter.builder().sample(0.3).maxFlows(5000), 30_000);
        assertThat(flows).anyMatch(flow -> flow.samplingProbability() < 0.3);
        assertBothReadersGetBack(flows);
    }

    @Test
    void extremeValuesReadBack() throws IOException {
        long[] words = {0, -1, Long.MIN_VALUE, Long.MAX_VALUE, 1, 0xFFFF_0102_0304L, 1L << 56, 1L << 57};
        List<FlowRecord> flows = meter(FlowMeter.builder(), meter -> {
            meter.accept(new Packet().set(FlowKey.of("0.0.0.0", "255.255.255.255", 0, 0, 0), 0, 0, 0));
            int port = 65_535;
            for (long high : words) {
                for (long low : words) {
                    IpAddress one = new IpAddress(true, high, low);
                    FlowKey key = new FlowKey(one, new IpAddress(true, low + port, high - port), 255, port--, 65_535);
                    meter.accept(new Packet().set(key, Long.MAX_VALUE - 1 - port, 0xFFFF_FFFFL, 0xFFF));
                }
            }
        });
        assertThat(flows).hasSize(65);
        assertBothReadersGetBack(flows);
    }

    @Test
    void theSchemaStartsWithThatOfTheFirstReleaseAndTheMetadataIsTheSame() throws IOException {
        Path file = write(List.of(), Fields.STORED);
        for (String sql : List.of(
                "SELECT * EXCLUDE (file_name) FROM parquet_schema(FILE) LIMIT 21 OFFSET 1",
                "SELECT decode(key), decode(value) FROM parquet_kv_metadata(FILE)")) {
            assertThat(query(sql, file)).isNotEmpty().isEqualTo(query(sql, WRITTEN_BY_DUCKDB));
        }
        assertThat(ApacheReader.read(file, row -> {}).getFileMetaData().getKeyValueMetaData())
                .isEqualTo(Map.of("format", "weir-flows", "version", "1"));
    }

    @Test
    void onlyTheChosenFieldsAreWrittenInTheirOrder() throws IOException {
        FlowKey key = FlowKey.of("128.232.110.120", "66.35.250.204", 6, 34_855, 80);
        Path file = write(
                meter(FlowMeter.builder(), meter -> meter.accept(new Packet().set(key, NOW, 60, 0))),
                List.of(FlowField.PORT, FlowField.COMMUNITY_ID, FlowField.DST_IP, FlowField.END_REASON));
        List<List<Object>> rows = query("FROM FILE", file);
        ApacheReader.read(file, rows::add);
        assertThat(rows).hasSize(2).containsOnly(List.of(80, "1:LQU9qZlK+B5F3KDmev6m5PMibrg=", "66.35.250.204", 4));
    }

    @Test
    void theBytesDoNotDependOnHowTheFlowsWereBatched() throws IOException {
        List<FlowRecord> flows = flows(FlowMeter.builder(), 50_000);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (FlowWriter writer = new ParquetWriter(out, Fields.STORED)) {
            FlowBatch batch = new FlowBatch();
            for (int from = 0; from < flows.size(); from += 1000) {
                writer.accept(flows.get(from));
                flows.subList(from + 1, from + 1000).forEach(batch::add);
                writer.acceptAll(batch);
                batch.clear();
            }
        }
        assertThat(write(flows, Fields.STORED)).hasBinaryContent(out.toByteArray());
    }

    @Test
    void aChangedByteFailsItsPagesChecksum() throws IOException {
        Path file = write(flows(FlowMeter.builder(), 1000), List.of(FlowField.SRC_PORT));
        byte[] bytes = Files.readAllBytes(file);
        bytes[1000] ^= 1;
        Files.write(file, bytes);
        assertThatThrownBy(() -> ApacheReader.read(file, row -> {})).hasMessageContaining("CRC");
    }

    @Test
    void afterAFailedWriteNoFooterFollows() throws IOException {
        FlowRecord flow = flows(FlowMeter.builder(), 1).get(0);
        int[] writes = {0};
        FlowWriter writer = new ParquetWriter(
                new OutputStream() {
                    @Override
                    public void write(int b) throws IOException {
                        writes[0]++;
                        throw new IOException("No space left on device");
                    }
                },
                Fields.STORED);
        assertThatThrownBy(
                        () -> Stream.generate(() -> flow).limit(2 * ROW_GROUP).forEach(writer::accept))
                .isInstanceOf(UncheckedIOException.class)
                .hasRootCauseMessage("No space left on device");
        writer.close();
        assertThat(writes[0]).isOne();
    }
}
