package dev.weir.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the collector makes of parts, and how many it reads for that. */
class MergeProcessorTest {
    private static final WindowId ID = SampleWindows.minute(0);
    private static final String KEY = ProbeWindow.keyOf(ID);
    private static final WindowSummary SUMMARY = summary(ID);
    private static final long PACKETS = SUMMARY.totals().packets();

    private final MemoryCollector collector = new MemoryCollector();

    private static WindowSummary summary(WindowId id) {
        return SampleWindows.summary(id, SampleWindows.random(3, 1), Totals.Ending.WINDOW, 1);
    }

    private static byte[] part(String probe) throws IOException {
        return new ProbeWindow(probe, SUMMARY).toBytes();
    }

    private long packets(String prefix) throws IOException {
        byte[] window = collector.output.get(prefix + KEY);
        return window == null
                ? 0
                : MergedWindow.parse(window).summary().totals().packets();
    }

    private long fleetPackets() throws IOException {
        return packets(MergeProcessor.FLEET);
    }

    /** Sends more than one turn can merge, and waits until the first turn is over. Returns the number of parts. */
    private int startLongMerge() throws IOException {
        int aTurn = MergeProcessor.BYTES_A_TURN / part("p").length + 1;
        int probes = aTurn + 50;
        for (int probe = 0; probe < probes; probe++) {
            collector.receive(KEY, part("p" + probe));
        }
        long before = collector.parts.entriesRead;
        while (collector.parts.entriesRead == before) {
            collector.pass(1);
        }
        assertThat(collector.parts.entriesRead - before).isLessThanOrEqualTo(aTurn);
        assertThat(fleetPackets()).isZero();
        return probes;
    }

    /** From a backlog to parts that trickle in over two minutes. Each is read once for its probe's own window. */
    @ParameterizedTest
    @ValueSource(ints = {3, 30, 120})
    void aThousandPartsAreEachReadAFewTimes(int millisApart) throws IOException {
        for (int probe = 0; probe < 1000; probe++) {
            collector.receive(KEY, part("p" + probe));
            collector.pass(millisApart);
        }
        collector.pass(12_000);
        assertThat(fleetPackets()).isEqualTo(1000 * PACKETS);
        assertThat(collector.parts.entriesRead).isLessThan(5 * 1000);
    }

    @Test
    void aSmallFleetShowsWithinASecondAndARepeatCountsOnce() throws IOException {
        for (int round = 0; round < 2; round++) {
            for (int probe = 0; probe < 50; probe++) {
                collector.receive(KEY, part("p" + probe));
            }
            assertThat(packets("probe/p1/")).isEqualTo(PACKETS);
            collector.pass(1000);
            assertThat(fleetPackets()).isEqualTo(50 * PACKETS);
        }
    }

    @Test
    void theResultDependsOnNeitherOrderNorPauses() throws IOException {
        byte[] secondHalf = new ProbeWindow("a", summary(new WindowId(ID.start(), 60, 2))).toBytes();
        List<byte[]> parts = List.of(part("a"), part("a-1"), secondHalf, part("b"));
        MemoryCollector other = new MemoryCollector();
        for (int i = 0; i < parts.size(); i++) {
            collector.receive(KEY, parts.get(i));
            other.receive(KEY, parts.get(parts.size() - 1 - i));
            other.pass(1000);
        }
        collector.pass(1000);
        assertThat(packets("probe/a/")).isEqualTo(2 * PACKETS);
        assertThat(collector.output.entries).hasSize(4).containsExactlyEntriesOf(other.output.entries);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPartThatALongMergeHasPassedIsNotLost(boolean restart) throws IOException {
        int probes = startLongMerge();
        collector.receive(KEY, part("a"));
        collector.pass(1000);
        assertThat(fleetPackets()).isEqualTo(probes * PACKETS);
        if (restart) {
            collector.restart();
        }
        collector.pass(60_000);
        assertThat(fleetPackets()).isEqualTo((probes + 1) * PACKETS);
        assertThat(collector.parts.entries.keySet()).noneMatch(key -> key.startsWith("stale/"));
    }

    @Test
    void aMergeThatWasCutShortStartsAgain() throws IOException {
        int probes = startLongMerge();
        collector.restart();
        collector.pass(1000);
        assertThat(fleetPackets()).isEqualTo(probes * PACKETS);
    }

    @Test
    void whatAnEarlierReleaseLeftUnmergedIsMergedAndLaterForgotten() throws IOException {
        for (String probe : List.of("a", "b")) {
            String name = new ProbeWindow(probe, SUMMARY).part();
            collector.parts.put("part/" + KEY + "/" + name, Zstd.compress(part(probe), 1));
            collector.parts.put("stale/" + KEY + "/" + probe, new byte[] {1});
        }
        collector.parts.put("touched/" + KEY, ByteBuffer.allocate(8).putLong(1).array());
        collector.restart();
        collector.receive(KEY, part("c"));
        collector.pass(1000);
        assertThat(List.of(packets("probe/a/"), packets("probe/b/"), packets("probe/c/")))
                .containsOnly(PACKETS);
        assertThat(fleetPackets()).isEqualTo(3 * PACKETS);

        collector.pass(3_700_000);
        assertThat(collector.output.entries).isEmpty();
        assertThat(collector.parts.entries).isEmpty();
    }
}
