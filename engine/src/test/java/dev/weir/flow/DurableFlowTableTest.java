package dev.weir.flow;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.Chronicle;
import dev.weir.testing.Feed;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DurableFlowTableTest {
    @TempDir
    Path folder;

    private static String describe(FlowRecord flow) {
        return List.of(
                        flow.key(),
                        flow.firstSeenNanos(),
                        flow.lastSeenNanos(),
                        flow.packets(),
                        flow.bytes(),
                        flow.tcpFlags(),
                        flow.samplingProbability(),
                        flow.residualPackets(),
                        flow.estimatedBytes())
                .toString();
    }

    private static List<String> contents(DurableFlowTable table) {
        List<String> all = new ArrayList<>();
        table.forEach(flow -> all.add(describe(flow)));
        return all.stream().sorted().toList();
    }

    private static List<String> described(List<FlowRecord> flows) {
        return flows.stream().map(DurableFlowTableTest::describe).sorted().toList();
    }

    /** Skewed keys that fall idle and come back, with checkpoints and halvings at random moments. */
    private static List<FlowRecord> meterInto(DurableFlowTable table, int capacity, int packets, long seed) {
        List<FlowRecord> ended = new ArrayList<>();
        SplittableRandom random = new SplittableRandom(seed);
        try (FlowMeter meter = FlowMeter.builder()
                .maxFlows(capacity)
                .idleTimeout(Duration.ofSeconds(1))
                .seed(seed)
                .journal(changes -> {
                    table.apply(changes);
                    return changes;
                })
                .build(flow -> ended.add(flow.copy()))) {
            Feed feed = new Feed(meter);
            for (int i = 0; i < packets; i++) {
                int flow = (int) Math.pow(20_000, random.nextDouble());
                feed.send(Feed.key(flow), i * Feed.SECOND / 2000, random.nextInt(40, 1500), 1 << random.nextInt(12));
                if (random.nextInt(1500) == 0) {
                    meter.checkpoint();
                } else if (capacity < 10_000 && random.nextInt(20_000) == 0) {
                    meter.halveProbability();
                }
            }
            meter.endWindow();
        }
        return ended;
    }

    @ParameterizedTest
    @ValueSource(ints = {30, 300, 900, 100_000})
    void itHoldsExactlyWhatTheSinkGot(int capacity) throws IOException {
        List<FlowRecord> ended;
        try (DurableFlowTable table = DurableFlowTable.create(folder, 1)) {
            ended = meterInto(table, capacity, 80_000, capacity);
            assertThat(contents(table)).isEqualTo(described(ended));
            assertThat(table.fault()).isEmpty();
        }
        assertThat(ended.stream().anyMatch(flow -> flow.samplingProbability() < 1))
                .isEqualTo(capacity < 10_000);
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(contents(table)).isEqualTo(described(ended));
            ended.stream().collect(Collectors.groupingBy(FlowRecord::key)).entrySet().stream()
                    .filter(key -> key.getKey().source().low() % 37 == 0)
                    .forEach(key -> assertThat(table.get(key.getKey()).stream()
                                    .map(DurableFlowTableTest::describe)
                                    .toList())
                            .isEqualTo(key.getValue().stream()
                                    .map(DurableFlowTableTest::describe)
                                    .toList()));
            assertThat(table.get(Feed.key(99_999))).isEmpty();
        }
    }

    @Test
    void withNoRoomOnDiskItGoesOnInMemory() throws IOException {
        Path blocked = Files.createFile(folder.resolve("file")).resolve("table");
        try (DurableFlowTable table = DurableFlowTable.create(blocked, 1)) {
            List<FlowRecord> ended = meterInto(table, 100_000, 10_000, 1);
            assertThat(table.fault()).isPresent();
            assertThat(contents(table)).isEqualTo(described(ended));
        }
    }

    private static FlowMeter meterOf(DurableFlowTable table, FlowSink sink) {
        return FlowMeter.builder()
                .maxFlows(100_000)
                .idleTimeout(Duration.ofSeconds(3))
                .journal(changes -> {
                    table.apply(changes);
                    return changes;
                })
                .build(sink);
    }

    private static long packetsIn(DurableFlowTable table) {
        long[] packets = {0};
        table.forEach(flow -> packets[0] += flow.packets());
        return packets[0];
    }

    /** Flows 0 and up, which are all open, each with one packet. */
    private void writeOpenFlows(int... countsAtCheckpoints) {
        try (DurableFlowTable table = DurableFlowTable.create(folder, 1);
                FlowMeter meter = meterOf(table, flow -> {})) {
            int flow = 0;
            for (int count : countsAtCheckpoints) {
                for (; flow < count; flow++) {
                    new Feed(meter).send(flow, flow, 100);
                }
                meter.checkpoint();
            }
        }
    }

    private void flipByte(String file, int at) throws IOException {
        byte[] bytes = Files.readAllBytes(folder.resolve(file));
        bytes[at] ^= 1;
        Files.write(folder.resolve(file), bytes);
    }

    @Test
    void valuesOfEveryWidthComeBack() {
        List<FlowRecord> ended = new ArrayList<>();
        SplittableRandom random = new SplittableRandom(1);
        try (DurableFlowTable table = DurableFlowTable.create(folder, 1);
                FlowMeter meter = meterOf(table, flow -> ended.add(flow.copy()))) {
            Feed feed = new Feed(meter);
            for (int bits = 1; bits <= Long.SIZE; bits++) {
                long mask = -1L >>> -bits << random.nextInt(Long.SIZE - bits + 1);
                for (int i = bits == Long.SIZE ? 9000 : 20; i > 0; i--) {
                    IpAddress source = new IpAddress(true, random.nextLong() & mask, random.nextLong() | ~mask);
                    IpAddress destination = new IpAddress(true, random.nextLong(), random.nextLong());
                    FlowKey key = new FlowKey(source, destination, 6, random.nextInt(65_536), random.nextInt(65_536));
                    feed.send(key, random.nextLong(Feed.SECOND), random.nextInt(40, 65_536), random.nextInt(4096));
                }
                meter.checkpoint();
            }
            meter.endWindow();
            assertThat(contents(table)).isEqualTo(described(ended)).hasSize(63 * 20 + 9000);
            assertThat(table.size()).isEqualTo(ended.size());
        }
    }

    @Test
    void aReaderFollowsALongWindowWhoseFilesStayBounded() throws IOException {
        int flows = 20_000;
        try (DurableFlowTable table = DurableFlowTable.create(folder, 1);
                FlowMeter meter = meterOf(table, flow -> {});
                DurableFlowTable reader = DurableFlowTable.open(folder)) {
            Feed feed = new Feed(meter);
            SplittableRandom random = new SplittableRandom(1);
            long early = 0;
            for (int second = 1; second <= 300; second++) {
                // Each second, a few flows fall silent and as many begin.
                for (int flow = 0; flow < flows; flow++) {
                    feed.send(10 * second + flow, second * Feed.SECOND + flow, random.nextInt(40, 1500));
                }
                meter.checkpoint();
                if (second % 20 == 0) {
                    assertThat(packetsIn(reader)).isEqualTo((long) second * flows);
                    assertThat(reader.size()).isEqualTo(flows + 10 * (second - 1));
                    early = second == 100 ? bytesInFolder() : early;
                }
            }
            assertThat(reader.lostRecords()).isZero();
            assertThat(folder.resolve("open-0.map")).doesNotExist();
            assertThat(bytesInFolder()).isLessThan(2 * early);
        }
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(packetsIn(table)).isEqualTo(300L * flows);
        }
    }

    private long bytesInFolder() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.mapToLong(file -> file.toFile().length()).sum();
        }
    }

    @Test
    void theJournalAllocatesNothing() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        FlowKey[] keys = IntStream.range(0, 50_000).mapToObj(Feed::key).toArray(FlowKey[]::new);
        long[] noted = {0};
        long quietest = Long.MAX_VALUE;
        try (FlowMeter meter = FlowMeter.builder()
                .maxFlows(20_000)
                .idleTimeout(Duration.ofSeconds(1))
                .journal(changes -> {
                    noted[0] += changes.size();
                    return changes;
                })
                .build(flow -> {})) {
            Feed feed = new Feed(meter);
            for (int round = 0; round < 10; round++) {
                long before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < keys.length; i++) {
                    feed.send(keys[i], round * 10 * Feed.SECOND + i, 100, 0);
                    if (i % 10_000 == 0) {
                        meter.checkpoint();
                    }
                }
                quietest = Math.min(quietest, threads.getCurrentThreadAllocatedBytes() - before);
            }
        }
        assertThat(noted[0]).isGreaterThan(10 * 20_000);
        assertThat(quietest).as("bytes for some 40 blocks").isLessThan(500);
    }

    @Test
    void aCommitThatAKillToreLeavesTheOneBefore() throws IOException {
        writeOpenFlows(10, 30);
        flipByte("ledger", 128 + 40);
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(contents(table)).hasSize(10);
            assertThat(table.lostRecords()).isZero();
        }
        flipByte("ledger", 256 + 40);
        assertThatThrownBy(() -> DurableFlowTable.recover(folder)).hasMessageContaining("ledger: damaged");
    }

    @Test
    void aDamagedBlockIsCountedAndTheOthersAreRead() throws IOException {
        writeOpenFlows(10, 30, 70);
        String bytes = Files.readString(folder.resolve("open-0.map"), StandardCharsets.ISO_8859_1);
        flipByte("open-0.map", bytes.indexOf("\20\21\22\23\24\25"));
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(contents(table)).hasSize(50);
            assertThat(table.lostRecords()).isEqualTo(20);
        }
        Files.delete(folder.resolve("open-0.map"));
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(contents(table)).isEmpty();
            assertThat(table.lostRecords()).isEqualTo(70);
        }
    }

    @Test
    void damageCostsOnlyItsOwnBlockOfAnEntry() throws IOException {
        writeOpenFlows(2500);
        String bytes = Files.readString(folder.resolve("open-0.map"), StandardCharsets.ISO_8859_1);
        flipByte("open-0.map", bytes.indexOf("\20\0\21\0\22\0\23\0"));
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(contents(table)).hasSize(2500 - 1024);
            assertThat(table.lostRecords()).isEqualTo(1024);
        }
    }

    @Test
    void aReaderThatNeverFreesItsLockDoesNotStopTheWriter() throws Exception {
        try (DurableFlowTable table = DurableFlowTable.create(folder, 1);
                FlowMeter meter = meterOf(table, flow -> {})) {
            new Feed(meter).send(1, 1, 100);
            meter.checkpoint();
            try (var map = Chronicle.open(folder.resolve("open-0.map"), false);
                    var context = map.queryContext(new byte[Long.BYTES])) {
                context.readLock().lock();
                CompletableFuture.runAsync(() -> {
                            new Feed(meter).send(2, 2, 100);
                            meter.checkpoint();
                        })
                        .get();
            }
            assertThat(contents(table)).hasSize(2);
            assertThat(table.fault()).isEmpty();
        }
    }

    /**
     * Each sample has flows that ended, came back and were thinned, and the list that the meter's sink was given. In
     * that of version 1, a kill has torn the entry that was being written.
     */
    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aTableOfEachVersionOpensWhole(int version) throws IOException {
        unpack(version, folder);
        try (DurableFlowTable table = DurableFlowTable.recover(folder)) {
            assertThat(contents(table)).isEqualTo(Files.readAllLines(folder.resolve("records.txt")));
            assertThat(table.lostRecords()).isZero();
        }
    }

    static void unpack(int version, Path into) throws IOException {
        try (ZipInputStream zip =
                new ZipInputStream(DurableFlowTableTest.class.getResourceAsStream("/flows-" + version + ".zip"))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Files.copy(zip, into.resolve(entry.getName()));
            }
        }
    }

    @Test
    void aLaterVersionIsRefusedByName() throws IOException {
        DurableFlowTable.create(folder, 1).close();
        byte[] ledger = Files.readAllBytes(folder.resolve("ledger"));
        ledger[8] = 5;
        Files.write(folder.resolve("ledger"), ledger);
        assertThatThrownBy(() -> DurableFlowTable.open(folder)).hasMessageContaining("version 5 needs a later Weir");
    }
}
