package dev.weir.internal.service;

import static dev.weir.testing.Frames.ethernet;
import static dev.weir.testing.Frames.tcp4;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.CaptureReader;
import dev.weir.capture.Packet;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.ingest.ReplaySource;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Overview;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.TimeRange;
import dev.weir.testing.CaptureBytes;
import dev.weir.testing.Frames;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WrongClockTest {
    private static final long SECOND = 1_000_000_000;
    private static final long NOW = 1_772_409_600;
    private static final long YEAR_2031 = 1_930_089_600;
    private static final TimeRange LAST_HOUR = new TimeRange(null, null, Duration.ofHours(1));

    @TempDir
    Path folder;

    private final List<String> log = new CopyOnWriteArrayList<>();

    /** A packet every 10 s. */
    private static LongStream minutes(long from, int count) {
        return LongStream.range(0, 6L * count).map(i -> from + 10 * i);
    }

    private Overview replay(LongStream... parts) throws Exception {
        CaptureBytes capture = CaptureBytes.pcap(1);
        Stream.of(parts).flatMapToLong(part -> part).forEach(time -> capture.record(time, 0, ethernet(tcp4())));
        Path file = Files.write(folder.resolve("in.pcap"), capture.bytes());
        Source source = new ReplaySource(new CaptureReader(), List.of(file), ReplaySource.MAX_SPEED, log::add);
        return serve(source, () -> log.stream().anyMatch(line -> line.contains("has ended")));
    }

    private Overview live(LongStream... parts) throws Exception {
        long[] times = Stream.of(parts).flatMapToLong(part -> part).toArray();
        Source link = new ScriptedLink(true, windows -> {
            windows.begin(times[0] * SECOND);
            for (long time : times) {
                windows.tick(time * SECOND);
                windows.accept(new Packet().set(Frames.TCP4, time * SECOND, 100, 0));
            }
        });
        return serve(link, () -> true);
    }

    private Overview serve(Source source, BooleanSupplier stop) throws Exception {
        var settings = ServiceSettings.of(
                FlowMeter.builder().maxFlows(100), 60, List.of(), Duration.ofHours(2), Long.MAX_VALUE);
        InstantSource clock = InstantSource.fixed(Instant.ofEpochSecond(NOW).plus(Duration.ofDays(100)));
        try (Service service = new Service(
                DataFolder.create(folder.resolve("data")), source, null, settings, log::add, System::nanoTime, clock)) {
            service.run(() -> {}, stop);
            return service.queries().overview(LAST_HOUR, FlowFilter.ALL, 5);
        }
    }

    private static void assertShows(Overview shown, int packets) {
        assertThat(shown.packets().estimate()).isEqualTo(packets);
        assertThat(shown.packetsPerSecond().stepSeconds()).isLessThanOrEqualTo(10);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, NOW - 86_400, NOW + 3 * 3600, YEAR_2031, 0xFFFFFFFFL})
    void oneWildPacketStaysInTheWindowAroundIt(long wild) throws Exception {
        Overview shown = replay(minutes(NOW, 3), LongStream.of(wild), minutes(NOW + 180, 3));
        assertShows(shown, 37);
        assertThat(shown.coverage().windows()).isEqualTo(6);
        assertThat(shown.coverage().gaps()).isEmpty();
        assertThat(log).anyMatch(line -> line.contains(Instant.ofEpochSecond(wild) + " lies among"));
    }

    @Test
    void soDoesEverySecondPacket() throws Exception {
        Overview shown = replay(minutes(NOW, 6).flatMap(time -> LongStream.of(time, YEAR_2031 + time % 1000)));
        assertShows(shown, 72);
        assertThat(shown.coverage().windows()).isEqualTo(6);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, NOW + 30 * 86_400, YEAR_2031})
    void aWildLastPacketHidesNothing(long wild) throws Exception {
        assertShows(replay(minutes(NOW, 4), LongStream.of(wild)), 25);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, YEAR_2031})
    void aWildFirstOneHidesNoOther(long wild) throws Exception {
        // Nothing came before it, so it has a window of its own. One of 1970 is simply long ago.
        assertShows(replay(LongStream.of(wild), minutes(NOW, 4)), wild == 0 ? 24 : 25);
    }

    @Test
    void norAFileThatEndsInTheFuture() throws Exception {
        assertShows(replay(minutes(NOW, 4), minutes(YEAR_2031, 2)), 36);
    }

    @Test
    void aRealSilenceIsNotPartOfTheLastHour() throws Exception {
        assertShows(replay(minutes(NOW, 2), minutes(NOW + 3 * 86_400, 3)), 18);
    }

    @ParameterizedTest
    @ValueSource(longs = {60, NOW - 7200, NOW + 7200, YEAR_2031})
    void aStepOfTheHostsClockHidesNothing(long wrong) throws Exception {
        assertShows(live(minutes(NOW, 3), minutes(wrong, 2)), 30);
    }

    @Test
    void norOneThatIsPutRightAgain() throws Exception {
        assertShows(live(minutes(NOW, 2), minutes(YEAR_2031, 2), minutes(NOW + 240, 2)), 36);
    }

    @Test
    void aQuietLinkFollowsAClockThatIsSetBack() throws Exception {
        Source link = new ScriptedLink(true, windows -> {
            windows.begin(YEAR_2031 * SECOND);
            minutes(NOW, 2).forEach(time -> windows.tick(time * SECOND));
        });
        assertThat(serve(link, () -> true).coverage().windows()).isEqualTo(3);
    }
}
