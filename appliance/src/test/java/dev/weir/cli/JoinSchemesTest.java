package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** plan --join and --scheme. */
class JoinSchemesTest {
    @TempDir
    Path folder;

    private Path members(String lines) throws IOException {
        return Files.writeString(folder.resolve("members"), lines.replace('|', '\n'));
    }

    private static Map<String, JsonNode> schemes(Object members, String options) {
        Map<String, JsonNode> schemes = new HashMap<>();
        for (JsonNode row : Run.weir("plan --format json --members", members, options)
                .ok()
                .json()
                .get("schemes")) {
            schemes.put(row.get("scheme").asText(), row);
        }
        return schemes;
    }

    @Test
    void theThirdMemberGetsAThirdOrHalfOfAHalf() throws IOException {
        Map<String, JsonNode> schemes = schemes(members("a:1|b:1"), "--join c:1");
        assertThat(schemes).hasSize(7);
        assertEquals(1.0 / 3, schemes.get("balanced").get("share").asDouble(), 1e-9);
        assertEquals(
                "[\"a:1\",\"b:1\"]",
                schemes.remove("balanced").get("takes_from").toString());
        assertEquals(1, schemes.remove("random-split").get("takes_from").size());
        schemes.forEach((name, row) -> {
            assertEquals(0.25, row.get("share").asDouble(), 1e-9, name);
            assertEquals(1.5, row.get("largest_load").asDouble(), 1e-9, name);
            assertEquals(0.25, row.get("zones").get(0).get("start").asDouble() % 0.5, 1e-9, name);
        });
        assertEquals(schemes(members("a:1|b:1"), "--join c:1"), schemes(members("a:1|b:1|c:1"), "--scheme all"));
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 5, 30, 1000})
    void loadsAreWithinTheirBounds(int members) {
        Map<String, JsonNode> schemes = schemes(members, "--scheme all");
        double ofRandomSplits = Math.min(members, Math.log(members / 0.01));
        assertEquals(ofRandomSplits, schemes.get("random-split").get("bound").asDouble(), 1e-9);
        schemes.forEach((name, row) -> {
            assertEquals(name.endsWith("walk"), row.get("bound").isNull(), name);
            assertThat(row.get("largest_load").asDouble())
                    .isBetween(1 - 1e-9, row.get("bound").asDouble(members));
        });
    }

    @Test
    void manySamplesReachTheBestThatHalvingCan() {
        JsonNode row = schemes(100, "--scheme random-samples --samples 200").get("random-samples");
        assertEquals(100.0 / 64, row.get("largest_load").asDouble(), 1e-9);
    }

    @Test
    void noBoundIsClaimedAfterALeave() throws IOException {
        Path file = members("a:1|b:1 3|c:1|- a:1");
        assertThat(schemes(file, "--join d:1").values())
                .allMatch(row -> row.get("bound").isNull());
        assertThat(Run.weir("plan --join d:1 --members", file).ok().out())
                .contains("d:1 joins 2 members", "once a member has left", "Only balanced uses the weights");
    }

    @ParameterizedTest
    @CsvSource({
        "a:1|b:1, --join a:1, a:1 is a member already",
        "a:1|b:1, --join c, is not HOST:PORT",
        "a:1|b:1, --scheme best, one of balanced",
        "a:1|b:1, --samples 0, --samples must be",
        "a:1|b:1, --join c:1 --before x, not both",
        "a:1, --scheme all, name one with --join",
        "a:1|b:1|c:1|-a:1, --scheme all, name one with --join"
    })
    void mistakesAreNamed(String lines, String options, String cause) throws IOException {
        Run run = Run.weir("plan --members", members(lines), options);
        assertEquals(2, run.status());
        assertThat(run.err()).contains(cause).hasLineCount(1);
    }
}
