package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.lifetime.Churn;
import dev.weir.lifetime.LifetimeLaw;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code weir lifetimes} on one population, logged in many ways. */
class LifetimesTest {
    private static final LifetimeLaw LAW =
            LifetimeLaw.of(LifetimeLaw.Family.WEIBULL, 0.7, 1).withMean(1800);
    /** The log runs into the 13th, which shows the order of day and month. */
    private static final Instant START = Instant.parse("2026-01-12T12:00:00Z");

    private static final List<List<Integer>> POLLS =
            Churn.stationary(LAW, 100).polls(300, 200, new SplittableRandom(1));

    private static JsonNode clean;

    @TempDir
    Path folder;

    private static Instant time(int poll) {
        return START.plusSeconds(300L * poll);
    }

    private static List<String> rows(List<List<Integer>> polls, BiFunction<Integer, Integer, String> row) {
        return IntStream.range(0, polls.size())
                .boxed()
                .flatMap(poll -> polls.get(poll).stream().map(member -> row.apply(poll, member)))
                .collect(Collectors.toCollection(ArrayList::new));
    }

    private static List<String> cleanRows() {
        return rows(POLLS, (poll, member) -> time(poll) + ",é" + member);
    }

    private Path save(String header, List<String> rows) throws IOException {
        return Files.writeString(folder.resolve("log"), header + String.join("\n", rows));
    }

    private static JsonNode estimate(Path log, String options) {
        return Run.weir("lifetimes --format json " + options, log).ok().json();
    }

    @BeforeAll
    static void estimateCleanLog(@TempDir Path own) throws IOException {
        clean = estimate(Files.writeString(own.resolve("clean"), "time,id\n" + String.join("\n", cleanRows())), "");
    }

    private static JsonNode assertAsClean(Path log, String options) {
        JsonNode result = estimate(log, options);
        for (String field : List.of("interval_seconds", "polls", "stays", "mean_seconds", "survival")) {
            assertThat(result.get(field)).as(field).isEqualTo(clean.get(field));
        }
        return result;
    }

    /** Within twice the 95% margin, which is about four standard errors, and that margin within a bound. */
    static void assertMean(JsonNode result, double truth, double largestMargin) {
        JsonNode mean = result.get("mean_seconds");
        double width = mean.get("high").asDouble() - mean.get("low").asDouble();
        assertThat(mean.get("estimate").asDouble()).isCloseTo(truth, within(width));
        assertThat(width / 2 / truth).isLessThan(largestMargin);
    }

    @Test
    void itFindsTheIntervalAndTheTruth() throws IOException {
        JsonNode result = estimate(save("time,id\n", cleanRows()), "");
        assertMean(result, 1800, 0.12);
        assertThat(result.get("interval_seconds").asInt()).isEqualTo(300);
        assertThat(result.at("/survival/5/seconds").asInt()).isEqualTo(1800);
        assertThat(LAW.survival(1800))
                .isBetween(
                        result.at("/survival/5/low").asDouble(),
                        result.at("/survival/5/high").asDouble());
        assertThat(result.get("warnings")).isEmpty();
        for (String method : List.of("u-ride", "ride", "cbm")) {
            assertThat(Run.weir("lifetimes --method", method, folder.resolve("log"))
                            .ok()
                            .out())
                    .contains("biased");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "yyyy-MM-dd HH:mm:ss",
                "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
                "dd/MM/yyyy HH:mm",
                "M/d/yy h:mm a",
                "dd.MM.yyyy HH:mm:ss",
                "yyyy/M/d H:mm",
                "yyyyMMdd'T'HHmmssXX",
                "yyyyMMddHHmmss",
                "EEE, d MMM yyyy HH:mm:ss Z",
                "dd/MMM/yyyy:HH:mm:ss Z",
                "EEE MMM d HH:mm:ss 'UTC' yyyy",
                "dd-MMM-yy HH:mm"
            })
    void timesAsPeopleWriteThem(String pattern) throws IOException {
        DateTimeFormatter format = DateTimeFormatter.ofPattern(pattern, Locale.US)
                .withZone(ZoneOffset.ofHours(pattern.matches(".*[XZ]") ? -5 : 0));
        Path log = save("time;id\n", rows(POLLS, (poll, member) -> format.format(time(poll)) + ";é" + member));
        assertThat(assertAsClean(log, "").get("from").asText()).isEqualTo(START.toString());
    }

    @ParameterizedTest
    @CsvSource({
        "1, 1768219200, %.0f",
        "1000, 1768219200000, %.0f",
        "1e9, 1.7682192e18, %.0f",
        "1, 0, %.1f",
        "1, 40000, %.0f",
        "1.1574074074074e-5, 46034.5, %.6f"
    })
    void timesAsNumbers(double perSecond, double first, String format) throws IOException {
        List<String> rows = rows(
                POLLS,
                (poll, member) ->
                        String.format(Locale.GERMANY, format, first + 300 * perSecond * poll) + "\té" + member);
        assertAsClean(save("time\tid\n", rows), "");
        Collections.reverse(rows);
        assertAsClean(save("time\tid\n", rows), "");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "windows-1252"})
    void filesAsPeopleSaveThem(String charset) throws IOException {
        List<String> rows = rows(
                POLLS,
                (poll, member) -> "x; \"é" + member + "\" ;" + time(poll) + (member % 50 == 0 ? "\r\n;;\r\n" : ""));
        String text =
                "Leases, by \"time\";;\r\n\r\nNote; \"MAC Address\";TIME\r\n" + String.join("\r\n", rows) + "\r\n";
        Path log = folder.resolve("log");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(log))) {
            out.write(((charset.equals("UTF-8") ? "\uFEFF" : "") + text).getBytes(charset));
        }
        assertAsClean(log, "--id-column mac_address");
    }

    @Test
    void jsonLinesAndFoldersOfLists() throws IOException {
        assertAsClean(
                save(
                        "",
                        rows(
                                POLLS,
                                (poll, member) -> "{\"more\":{\"id\":1},\"ID\":\"é" + member + "\",\"time\":"
                                        + time(poll).getEpochSecond() + "}")),
                "");
        Path lists = Files.createDirectory(folder.resolve("lists"));
        for (int poll = 0; poll < POLLS.size(); poll++) {
            Files.write(
                    lists.resolve("leases-" + time(poll).toString().replace(':', '-') + ".txt"),
                    POLLS.get(poll).stream().map(member -> "é" + member).toList());
        }
        assertAsClean(lists, "");
    }

    @Test
    void jitterRepeatsAndDisorderChangeNothing() throws IOException {
        Random random = new Random(1);
        int[] late = random.ints(POLLS.size(), -40, 40).toArray();
        List<String> rows = rows(
                POLLS,
                (poll, member) ->
                        time(poll).plusMillis(1000 * late[poll] + random.nextInt(60_000)) + ",other-name-" + member);
        rows.addAll(List.copyOf(rows.subList(500, 9000)));
        Collections.shuffle(rows, random);
        assertAsClean(save("time,id\n", rows), "");
    }

    @Test
    void aLargeLogStreamsAndOneLateRowMakesItSort() throws IOException {
        List<List<Integer>> polls = Churn.stationary(LAW, 3000).polls(300, 120, new SplittableRandom(2));
        List<String> rows = rows(polls, (poll, member) -> poll % 17 == 9 ? "" : 300 * poll + "," + member);
        JsonNode streamed = estimate(save("time,id\n", rows), "");
        assertMean(streamed, 1800, 0.03);
        assertThat(streamed.get("missed_polls").asInt()).isEqualTo(7);
        rows.add(rows.remove(5000));
        assertThat(estimate(save("time,id\n", rows), "")).isEqualTo(streamed);
    }

    @Test
    void flickerIsBridgedByMisses() throws IOException {
        Path log = save("time,id\n", rows(POLLS, (poll, member) -> {
            boolean inside = poll % 3 == 1
                    && poll < 198
                    && POLLS.get(poll - 1).contains(member)
                    && POLLS.get(poll + 1).contains(member);
            return inside && member % 2 == 0 ? "" : time(poll) + "," + member;
        }));
        assertMean(estimate(log, "--misses 2"), 1800, 0.12);
        assertThat(estimate(log, "").at("/mean_seconds/high").asDouble()).isLessThan(1500);
    }

    @Test
    void linksGroupsAndIdsThatStayText() throws IOException {
        Path log = save(
                "time,a,b,site\n",
                rows(
                        POLLS,
                        (poll, member) -> time(poll)
                                + (poll % 2 == 0 ? ",<i>," + member : "," + member + ",<i>")
                                + (member % 2 == 0 ? ",=1+1" : ",<b>")));
        String options = "--id-column a,b --group-by site";
        JsonNode result = estimate(log, options);
        assertThat(result.get("stays").asLong())
                .isEqualTo(POLLS.stream().flatMap(List::stream).distinct().count());
        assertThat(result.get("groups")).hasSize(2).allSatisfy(group -> assertMean(group, 1800, 0.2));
        assertThat(Run.weir("lifetimes --format html", options, log).ok().out())
                .contains("&lt;i&gt;", "&lt;b&gt;", "<polyline")
                .doesNotContain("<i>", "<b><");
        assertThat(Run.weir("lifetimes --format csv", options, log).ok().out()).contains("\n'=1+1,300,");
        assertThat(estimate(log, options + " --directed").get("warnings").toString())
                .contains("too coarse");
    }

    @Test
    void aCoarseOrShortLogIsWarnedOf() throws IOException {
        List<String> hourly = rows(POLLS, (poll, member) -> poll % 12 == 0 ? time(poll) + "," + member : "");
        assertThat(Run.weir("lifetimes", save("time,id\n", hourly)).ok().err()).contains("too coarse");
        for (int polls = 2; polls < 9; polls++) {
            List<String> few = rows(POLLS.subList(0, polls), (poll, member) -> time(poll) + "," + member);
            assertThat(Run.weir("lifetimes --format html", save("time,id\n", few))
                            .ok()
                            .err())
                    .contains("too short");
        }
        assertThat(estimate(save("time,id\n", List.of("0,7", "0,007", "60,7", "60,007")), "")
                        .toString())
                .contains("\"stays\":2", "\"mean_seconds\":null");
    }

    @Test
    void aGzipThatIsCutGivesWhatCameBefore() throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            Files.copy(save("time,id\n", cleanRows()), out);
        }
        Run run = Run.weir(
                "lifetimes --format json",
                Files.write(folder.resolve("cut"), Arrays.copyOf(packed.toByteArray(), packed.size() * 3 / 4)));
        assertThat(run.status()).isEqualTo(3);
        assertMean(run.json(), 1800, 0.15);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "time,id/0,a//60 | line 4: 'id' is missing",
                "title/time,id/0,a/soon,b | line 4: 'soon' is not a time",
                "time,id/2026-02-30 10:00,a | line 2: '2026-02-30 10:00' is not a time",
                "time,id/0,a,b | line 2: there are more cells",
                "time,id/0,\"a/60,b/120,b | line 2: a cell runs over several lines",
                "time,id/01-02-2026 10:00,a/01-02-2026 10:05,a | line 2: '01-02-2026 10:00' can be read in more"
                        + " than one order",
                "time,id/1.76723E+09,a | line 2: '1.76723E+09' was rounded",
                "time,id/1768219200,a/1768219500000,a | line 3",
                "time,id/0,a/1,a/2,a/99999999,a | more than 1,000,000 polls",
                "time,id/0,a/0,b | at least two polls",
                "when,who/0,a | --time-column",
                "{\"time\":0,\"id\":1}/{\"time\":60} | line 2: 'id' is missing",
                "{\"time\":0,\"id\":1}/{\"time\":60,id} | line 2: not JSON"
            })
    void aBadLogGetsItsLineAndCause(String lines, String cause) throws IOException {
        Run run = Run.weir("lifetimes", save("", List.of(lines.split("/"))));
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).hasLineCount(1).contains("log: ", cause);
    }

    /** Hosts send every second for a minute on average, in an hour of traffic. */
    static Path hostsInTraffic(Path folder) throws IOException {
        List<List<Integer>> seconds =
                Churn.stationary(LifetimeLaw.exponential(60), 50).polls(1, 3600, new SplittableRandom(3));
        ByteBuffer capture = ByteBuffer.allocate(16 << 20)
                .putInt(0xA1B2C3D4)
                .putInt(0x20004)
                .putLong(0)
                .putInt(99)
                .putInt(101);
        for (int second = 0; second < seconds.size(); second++) {
            for (int host : seconds.get(second)) {
                capture.putInt((int) START.getEpochSecond() + second)
                        .putInt(0)
                        .putInt(20)
                        .putInt(20);
                capture.putInt(0x45000014)
                        .putInt(0)
                        .putInt(0x40FD0000)
                        .putInt((10 << 24) + host)
                        .putInt(0xC0000201);
            }
        }
        return Files.write(folder.resolve("hosts.pcap"), Arrays.copyOf(capture.array(), capture.position()));
    }

    @Test
    void aCaptureShorterThanTwoIntervalsNamesTheOption() throws IOException {
        Run run = Run.weir("lifetimes", "--interval", "2h", "--capture", hostsInTraffic(folder));
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains("at least two polls", "a shorter --interval");
    }

    @Test
    void hostsInACaptureAreNotGivenAnIntervalTooMuch() throws IOException {
        assertMean(estimate(hostsInTraffic(folder), "--interval 20s --capture"), 60, 0.12);
    }

    @Test
    void planPricesAStudyAsTableOneDoes() {
        JsonNode probes = Run.weir("plan --members 1M --sample 0.01 --alpha 2 --format json")
                .ok()
                .json()
                .get("probes");
        assertThat(probes.get("cbm").asDouble() / probes.get("ride").asDouble()).isCloseTo(319.5, within(0.1));
        assertThat(probes.get("u_ride").asDouble())
                .isBetween(8e6, 8 * probes.get("ride").asDouble());
    }
}
