package dev.weir.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.WindowSummary;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecordsTest {
    private record Sample(long bigCount, boolean flag, TimeUnit unit, Instant time, List<Double> shares, Row row) {}

    private static <T> T read(String json, Class<T> type) throws IOException {
        byte[] bytes = json.replace('\'', '"').getBytes(UTF_8);
        return Records.fromJson(bytes, 0, bytes.length, type);
    }

    /** Jackson's object mapper wrote the sample. One field has been added since. */
    @Test
    void theReleasedSummaryIsWrittenAgainAsItWas() throws IOException {
        String name = "/data-1/windows/2026-01-01/20260101T000000Z-60s-1.json";
        JsonNode content = new ObjectMapper()
                .readTree(RecordsTest.class.getResourceAsStream(name))
                .get("content");
        byte[] again = Records.toJson(read(content.toString(), WindowSummary.class));
        assertThat(new String(again, UTF_8))
                .isEqualTo(content.toString().replace("\"surge\"", "\"counts_missed\":false,\"surge\""));
    }

    @Test
    void unknownFieldsAreSkippedAndAbsentOnesAreEmpty() throws IOException {
        Sample sample =
                read("{'later': {'flag': [true]}, 'unit': 'days', 'time': null, 'shares': [1, 0.5]}", Sample.class);
        assertThat(sample).isEqualTo(new Sample(0, false, TimeUnit.DAYS, null, List.of(1.0, 0.5), null));
        assertThat(new String(Records.toJson(sample), UTF_8))
                .isEqualTo("{\"big_count\":0,\"flag\":false,\"unit\":\"days\",\"shares\":[1,0.5]}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "[]",
                "{'shares': [1",
                "{'shares': [null]}",
                "{'shares': 1}",
                "{'big_count': 99999999999999999999}",
                "{'flag': 'yes'}",
                "{'unit': 'ages'}",
                "{'time': 'noon'}",
                "{'row': {'src_ip': 5}}",
                "{'row': {'port': {}}}",
                "{'row': {'bytes': {'estimate': 1, 'low': 2, 'high': 3}}}"
            })
    void whatDoesNotFitIsRefused(String json) {
        assertThatThrownBy(() -> read(json, Sample.class)).isInstanceOf(IOException.class);
    }
}
