package dev.weir.internal.store;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.weir.Estimate;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.RollupMaker;
import dev.weir.internal.store.MeteredWindows.Sent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.GenerationMode;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;

/** Sums over rollups, each sampled twice, against plain sums over the packets that were sent. */
class RollupPropertiesTest {
    enum Kind {
        EXACT,
        SAMPLED,
        BIFLOW,
        SAMPLED_BIFLOW,
        COLLECTED
    }

    private record Question(FlowFilter filter, Predicate<Sent> matches) {}

    private static final int HOURS = Integer.getInteger("weir.rollupHours", 12);
    private static final int KEPT = 150;
    private static final List<Sent> TRAFFIC = MeteredWindows.traffic(600, 3);

    /** A large share, the small packets of one side, and a single flow, which is mostly left out. */
    private static final List<Question> QUESTIONS = List.of(
            new Question(
                    FlowFilter.ALL.and("protocol", "tcp"), sent -> sent.key().protocol() == 6),
            new Question(
                    FlowFilter.ALL.and("src_port", "53"), sent -> sent.key().sourcePort() == 53),
            new Question(
                    FlowFilter.ALL.and("src_port", "32768-32771"),
                    sent -> sent.key().sourcePort() / 4 == 8192));

    @Property(seed = "1", generation = GenerationMode.EXHAUSTIVE, shrinking = ShrinkingMode.OFF)
    void sumsAreUnbiasedAndTheirIntervalsCover(@ForAll Kind kind) throws IOException {
        Path folder = Files.createTempDirectory("rollups");
        try (Database database = Database.forStreaming()) {
            SampleWindows windows = new SampleWindows(folder);
            rollUp(windows, kind, database);
            Queries queries = new Queries(
                    new WithRollups(new Catalog(windows.data, RolledStore.YEARS_LATER), windows.data), () -> database);
            List<Boolean> covered = new ArrayList<>();
            for (Question question : QUESTIONS) {
                List<Queries.Total> hours = new ArrayList<>();
                for (int hour = 0; hour < HOURS; hour++) {
                    TimeRange range = new TimeRange(
                            minute(60 * hour).start(), minute(60 * hour + 60).start(), null);
                    hours.add(queries.total(range, question.filter));
                    assertThat(hours.get(hour).coverage().rollups().keptRecords())
                            .isEqualTo(KEPT);
                }
                List<Sent> sent = TRAFFIC.stream().filter(question.matches).toList();
                boolean often = sent.size() > 100;
                check(hours, Queries.Total::packets, sent.size(), often, covered);
                check(
                        hours,
                        Queries.Total::bytes,
                        sent.stream().mapToLong(Sent::bytes).sum(),
                        often,
                        covered);
                // A router that samples packets gives no count of the flows that it missed.
                if (kind != Kind.COLLECTED) {
                    Function<Sent, Object> flow = isBiflow(kind) ? Sent::conversation : Sent::key;
                    check(
                            hours,
                            Queries.Total::flows,
                            sent.stream().map(flow).distinct().count(),
                            often,
                            covered);
                }
            }
            assertThat(covered.stream().filter(hit -> hit).count()).isGreaterThanOrEqualTo(covered.size() * 9L / 10);
        } finally {
            try (Stream<Path> files = Files.walk(folder)) {
                files.sorted(Comparator.reverseOrder())
                        .forEach(file -> file.toFile().delete());
            }
        }
    }

    /** With many records behind a sum, its interval must also be no wider than its errors call for. */
    private static void check(
            List<Queries.Total> hours,
            Function<Queries.Total, Estimate> measure,
            long ofWindow,
            boolean often,
            List<Boolean> covered) {
        double truth = 2.0 * ofWindow;
        double sum = 0;
        double squaredMargins = 0;
        double squaredErrors = 0;
        for (Queries.Total hour : hours) {
            Estimate value = measure.apply(hour);
            covered.add(value.low() <= truth && truth <= value.high());
            sum += value.estimate();
            squaredErrors += Math.pow(value.estimate() - truth, 2);
            squaredMargins += Math.pow(value.high() - value.estimate(), 2);
        }
        double standardError = Math.sqrt(squaredMargins) / 1.96 / HOURS;
        assertThat(sum / HOURS).isCloseTo(truth, within(3.5 * standardError));
        if (often) {
            assertThat(Math.sqrt(squaredMargins) / 1.96).isLessThan(3 * Math.sqrt(squaredErrors));
        }
    }

    private static boolean isBiflow(Kind kind) {
        return kind == Kind.BIFLOW || kind == Kind.SAMPLED_BIFLOW;
    }

    private static void rollUp(SampleWindows windows, Kind kind, Database database) throws IOException {
        Rollups rollups = new Rollups(
                windows.data,
                new Catalog(windows.data, RolledStore.YEARS_LATER),
                new RollupMaker(database, KEPT, kind.ordinal()));
        for (int hour = 0; hour < HOURS; hour++) {
            for (WindowId id : List.of(minute(60 * hour), minute(60 * hour + 1))) {
                store(windows, id, kind);
                rollups.add(List.of(id));
            }
        }
    }

    private static void store(SampleWindows windows, WindowId id, Kind kind) throws IOException {
        if (kind != Kind.COLLECTED) {
            var meter = MeteredWindows.meter(isBiflow(kind)).seed(id.number());
            boolean sampled = kind == Kind.SAMPLED || kind == Kind.SAMPLED_BIFLOW;
            MeteredWindows.close(windows, id, sampled ? meter.sample(0.3) : meter, TRAFFIC);
            return;
        }
        SplittableRandom random = new SplittableRandom(id.number());
        long nanos = id.start().getEpochSecond() * 1_000_000_000L;
        var flows = TRAFFIC.stream().collect(Collectors.groupingBy(Sent::key, LinkedHashMap::new, Collectors.toList()));
        CollectedWindows.close(
                windows,
                id,
                0,
                out -> flows.forEach((key, packets) -> {
                    int[] sizes = packets.stream()
                            .mapToInt(sent -> (int) sent.bytes())
                            .toArray();
                    out.sample("192.0.2.1", 3, key, nanos, sizes, random);
                }));
    }
}
