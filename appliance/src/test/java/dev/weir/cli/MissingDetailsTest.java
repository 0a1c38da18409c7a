package dev.weir.cli;

import static dev.weir.cli.Run.weir;
import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.store.SampleWindows;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A query for fields that the store lacks says which option stores them. */
class MissingDetailsTest {
    @TempDir
    static Path plain;

    @BeforeAll
    static void store() throws Exception {
        new SampleWindows(plain).close(minute(0), SampleWindows.random(20, 1));
    }

    @ParameterizedTest
    @CsvSource({
        "--by server_name, --names",
        "--name example.org, --names",
        "--list --fields dns_name, --names",
        "--by tcp_state, --biflow",
        "--sender client, --biflow",
        "--by vlan, --link-fields",
        "--by src_mac, --macs",
        "--by dst_country, --geoip and a file of countries",
        "--by src_as, --geoip and a file of AS numbers",
        "--by locality, --networks FILE",
        "--by exporter, --receive"
    })
    void theOptionIsNamed(String question, String option) {
        assertThat(weir("query --data", plain, question).ok().err().lines())
                .singleElement()
                .asString()
                .endsWith("weir serve runs with " + option);
    }

    @ParameterizedTest
    @ValueSource(strings = {"--by port", "--list", "--where bytes>1", "--list --fields duration"})
    void aQuestionThatNeedsNoneGetsNoHint(String question) {
        assertThat(weir("query --data", plain, question).ok().err()).isEmpty();
    }

    @Test
    void aRangeWithoutFlowsGetsNoHint() {
        assertThat(weir("query --by server_name --from 2030-01-01T00:00:00Z --data", plain)
                        .ok()
                        .err())
                .isEmpty();
    }
}
