package dev.weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.cli.io.Console;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.format.SealedJson;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries that fail, find nothing, or meet damaged windows. The store has three, and the middle one suffers. */
class QueryFaultsIT {
    private static final String EVERY_FLOW = "--ip 0.0.0.0/0,::/0";
    private static final String FAILS_LATE = "SELECT if(i = 400000, error('boom'), i) AS i FROM range(500000) t(i)";

    @TempDir
    static Path shared;

    private static Served service;
    private static long otherPackets;

    @TempDir
    Path data;

    private Path flows;
    private Path summary;

    @BeforeAll
    static void replay() throws Exception {
        Path capture = shared.resolve("a.pcap");
        Run.weir("synth --flows 3k --max-size 100 --duration 3m -o", capture).ok();
        otherPackets = Run.weir("flows --window 60s", capture).rows().stream()
                .filter(row -> !row[7].startsWith("2026-01-01T00:01"))
                .mapToLong(row -> Long.parseLong(row[5]))
                .sum();
        service = Served.start(shared.resolve("data"), "--speed max --replay", capture)
                .finished();
    }

    @AfterAll
    static void stop() throws IOException {
        service.close();
    }

    @BeforeEach
    void copy() throws Exception {
        Run.process("cp -rT", shared.resolve("data"), data).ok();
        flows = Run.files(data, ".parquet").get(1);
        summary = Run.files(data.resolve("windows"), ".json").get(1);
    }

    private Run sql(String options, String sql) {
        return Run.weir("query " + options + " --data", data, "--sql", Run.whole(sql));
    }

    private static void flip(Path file, byte[] sound, int offset) throws IOException {
        byte[] bytes = sound.clone();
        bytes[offset] ^= 4;
        Files.write(file, bytes);
    }

    private void assertLeftOut(Path file) {
        Run run = sql("--format csv", "SELECT * FROM flows");
        assertThat(run.status()).as(run.err()).isEqualTo(3);
        assertThat(run.err())
                .hasLineCount(1)
                .contains(file.getFileName().toString().split("\\.")[0]);
        assertThat(run.sum(5)).isEqualTo(otherPackets);
    }

    @ParameterizedTest
    @ValueSource(strings = {"csv", "json"})
    void anErrorAfterTheFirstRowsIsAFailureAndLeavesNoFile(String format) {
        Path out = data.resolve("out");
        Run run = sql("--format " + format + " -o " + out, FAILS_LATE);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).hasLineCount(1).contains("boom");
        assertThat(out).doesNotExist();
    }

    @Test
    void aFailedScriptIsNotRunTwiceAndItsJsonIsNotClosed() {
        Run run = sql("--format json", "CREATE TABLE once(i INT); " + FAILS_LATE);
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err()).contains("boom", "failed after its first rows");
        assertThat(run.out()).isNotEmpty().doesNotContain("]");
    }

    @Test
    void aFlippedBitAnywhereInAWindowIsFound() throws IOException {
        byte[] sound = Files.readAllBytes(flows);
        for (int offset : List.of(0, 6, sound.length / 3, sound.length / 2, sound.length - 300, sound.length - 1)) {
            flip(flows, sound, offset);
            assertLeftOut(flows);
        }
        Run total = Run.weir("query --format json " + EVERY_FLOW + " --data", data);
        assertThat(total.status()).isEqualTo(3);
        assertThat(total.json().at("/packets/estimate").asLong()).isEqualTo(otherPackets);
        assertThat(total.json().at("/coverage/exact").asBoolean()).isFalse();
        assertThat(Run.weir("query --by src_ip --data", data).out()).contains("Incomplete");
    }

    @Test
    void lifetimesNameADamagedWindow() throws IOException {
        Path last = Run.files(data, ".parquet").get(2);
        flip(last, Files.readAllBytes(last), 1000);
        Run run = Run.weir("lifetimes --data", data);
        assertThat(run.err() + run.out()).contains(last + ": damaged");
        assertThat(run.status()).isEqualTo(3);
    }

    @Test
    void aWindowWithoutAChecksumIsCheckedByItsPages() throws IOException {
        Map<?, ?> content = (Map<?, ?>)
                new ObjectMapper().readValue(summary.toFile(), Map.class).get("content");
        assertThat(content.remove("flows_checksum")).isNotNull();
        SealedJson.WINDOW.write(summary, content, false);
        sql("--format csv", "SELECT * FROM flows").ok();
        byte[] sound = Files.readAllBytes(flows);
        for (int offset : new SplittableRandom(1).ints(4, 100, sound.length / 2).toArray()) {
            flip(flows, sound, offset);
            assertLeftOut(flows);
        }
        // The footer has no CRC, so this shows only when DuckDB fails.
        sound[sound.length - 1] = 0;
        Files.write(flows, sound);
        assertLeftOut(flows);
    }

    @Test
    void aWindowOfTheFirstReleaseIsCheckedByDecodingIt() throws Exception {
        Run.process("rm -r", data.resolve("windows")).ok();
        Run.process("cp -r", Needs.ROOT.resolve("appliance/src/test/resources/data-1/windows"), data)
                .ok();
        sql("--format csv", "SELECT count(*) FROM flows").ok();
        Path file = Run.files(data, ".parquet").get(0);
        byte[] bytes = Files.readAllBytes(file);
        Arrays.fill(bytes, 4, 64, (byte) 0);
        Files.write(file, bytes);
        Run run = sql("--format csv", "SELECT count(*) FROM flows");
        assertThat(run.status()).isEqualTo(3);
        assertThat(run.err()).contains(file + ": damaged");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWindowThatLacksEitherFileIsNamed(boolean lacksSummary) throws IOException {
        Files.delete(lacksSummary ? summary : flows);
        assertLeftOut(flows);
    }

    @Test
    void theApiNamesAWindowThatIsDamagedAfterItWasRead() throws Exception {
        Path file = Run.files(shared.resolve("data"), ".parquet").get(1);
        byte[] sound = Files.readAllBytes(file);
        assertThat(service.api("overview").at("/coverage/warnings")).isEmpty();
        try {
            flip(file, sound, sound.length / 2);
            for (String route : List.of("query", "overview")) {
                JsonNode answer = service.api(route + "?ip=0.0.0.0/0,::/0");
                assertThat(answer.at("/coverage/warnings/0").asText()).contains(file + ": damaged");
                assertThat(answer.at("/packets/estimate").asLong()).isEqualTo(otherPackets);
            }
        } finally {
            Files.write(file, sound);
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "text | '' | 0 B",
                "text | --by src_ip | No flow matches",
                "text | --sql FROM\"flows\" | No rows",
                "csv | '' | 0,0,0,0,0,0,0,0,0",
                "csv | --top 3 | bytes_high",
                "json | '' | \"estimate\"",
                "json | --by port | \"rows\""
            })
    void aFilterThatMatchesNothingIsAnEmptyAnswer(String format, String options, String shown) {
        Run run = Run.weir(("query --ip 9.9.9.9 --format " + format + " " + options).strip(), "--data", data);
        assertThat(run.ok().out()).contains(shown).doesNotContain("NaN");
        assertThat(run.err()).isEmpty();
    }

    @Test
    void theApiAnswersEmptyQuestionsAndRefusesABackwardRange() throws Exception {
        for (String parameters : List.of("?ip=9.9.9.9", "?from=2030-01-01", "?to=1999-01-01&port=53")) {
            assertThat(service.api("query" + parameters).at("/bytes/high").asText())
                    .isEqualTo("0");
            assertThat(service.api("query" + parameters + "&by=dst_port").get("rows"))
                    .isEmpty();
            assertThat(service.api("overview" + parameters).at("/top/sources")).isEmpty();
        }
        assertThat(service.get("/api/v1/query?from=2026-01-02&to=2026-01-01").status())
                .isEqualTo(400);
    }

    @Test
    void clientsThatLeaveHoldNoOthersUp() throws Exception {
        for (int i = 0; i < 4; i++) {
            try (Socket socket =
                    new Socket(InetAddress.getLoopbackAddress(), service.url().getPort())) {
                socket.setSoLinger(true, 0);
                socket.getOutputStream()
                        .write("GET /api/v1/query?top=10000 HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".getBytes(UTF_8));
            }
        }
        assertThat(service.api("query?top=3").get("rows")).hasSize(3);
        assertThat(service.log()).doesNotContain("Exception");
    }

    @Test
    void anEmptyStoreIsEmptyAndAMissingOneIsAnError() throws IOException {
        Path empty = DataFolder.create(data.resolve("empty")).root();
        for (String options : List.of("--last 1h", "--port 53", "--by src_ip")) {
            assertThat(Run.weir("query", options, "--data", empty).ok().out()).contains("Nothing is stored");
        }
        for (Path wrong : List.of(data.resolve("absent"), data.resolve("windows"), flows)) {
            Run run = Run.weir("query --data", wrong);
            assertThat(run.status()).isEqualTo(2);
            assertThat(run.err()).hasLineCount(1).contains(wrong.toString());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"--format csv --by flow", "--format json --sql FROM\"flows\""})
    void aClosedPipeEndsAQueryQuietly(String options) {
        OutputStream closed = new OutputStream() {
            @Override
            public void write(int b) throws IOException {
                throw new IOException("Broken pipe");
            }
        };
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        Console console = new Console(closed, new PrintStream(err, true, UTF_8), false, false);
        assertThat(Main.run(console, Run.words("query", options, "--data", data)))
                .isZero();
        assertThat(err.toString(UTF_8)).isEmpty();
    }

    @Test
    void sqlForDuckDb1KeepsItsMeaning() {
        String sql = "SELECT list_transform([1], x -> x + 1)[1], 1 / 0, 1 // 0, 'abc' ~ 'b', 'abc' ~ 'a.*'";
        assertThat(sql("--format csv", sql).ok().out()).endsWith("\n2,Infinity,,false,true\n");
    }

    @Test
    void sqlWorksInUtcAndComparesStoredTimesWithNow() throws Exception {
        // The last two times do not exist on New York's clocks.
        String sql = "SELECT bool_and(first_seen < now()), bool_or(last_seen > now() - INTERVAL 1 HOUR),"
                + " hour(min(first_seen)::TIMESTAMPTZ), hour(to_timestamp(0)), typeof(min(first_seen)),"
                + " TIMESTAMP_NS '2026-03-08 02:30:00', TIMESTAMPTZ '2026-03-08 02:30:00' FROM flows";
        Run run = Run.process(
                "env TZ=America/New_York", Run.LAUNCHER, "query --format csv --data", data, "--sql", Run.whole(sql));
        assertThat(run.ok().out())
                .endsWith("\ntrue,false,0,0,TIMESTAMP_NS,2026-03-08T02:30:00Z,2026-03-08T02:30:00Z\n");
    }
}
