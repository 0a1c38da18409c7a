package dev.weir.internal.kafka;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.weir.internal.join.Joiner;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FlowRecordsTest {
    @Test
    void recordsHaveTheDetailsOfTheirWindow(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        List<MeteredWindows.Sent> traffic = MeteredWindows.traffic(200, 1);
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(true), traffic);
        WindowSummary summary = SealedJson.WINDOW.read(store.data.summary(minute(0)), WindowSummary.class);
        try (MockProducer<String, byte[]> kafka =
                new MockProducer<>(true, null, new StringSerializer(), new ByteArraySerializer())) {
            assertThat(FlowRecords.send(
                            kafka, "flows", "p", new WindowSource.Stored(summary, store.flowsOf(minute(0)))))
                    .isEmpty();
            ObjectMapper json = new ObjectMapper();
            Set<String> names = new HashSet<>();
            long packets = 0;
            for (ProducerRecord<String, byte[]> sent : kafka.history()) {
                JsonNode flow = json.readTree(sent.value());
                packets += flow.get("packets").asLong()
                        + flow.get("reverse_packets").asLong();
                names.add(flow.get("server_name").textValue());
            }
            assertThat(packets).isEqualTo(traffic.size());
            assertThat(names).containsAll(MeteredWindows.NAMES).containsNull();
        }
    }

    @Test
    void aJoinedWindowSendsOnlyItsOwnRecords(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        for (int minute : new int[] {0, 1, 2, 60}) {
            MeteredWindows.close(store, minute(minute), MeteredWindows.meter(false), MeteredWindows.traffic(9, minute));
        }
        InstantSource clock = InstantSource.fixed(SampleWindows.START);
        Catalog catalog = new Catalog(store.data, clock);
        WindowSource.Stored single = catalog.find(minute(1), new ArrayList<>()).orElseThrow();
        List<String> before = sent(single);

        new Joiner(store.data, catalog, new Retention(store.data, null, Long.MAX_VALUE, clock), step -> {}).catchUp();

        assertThatThrownBy(() -> sent(single)).isInstanceOf(NoSuchFileException.class);
        assertThat(sent(catalog.find(minute(1), new ArrayList<>()).orElseThrow()))
                .isNotEmpty()
                .isEqualTo(before);
    }

    private static List<String> sent(WindowSource.Stored window) throws IOException {
        try (MockProducer<String, byte[]> kafka =
                new MockProducer<>(true, null, new StringSerializer(), new ByteArraySerializer())) {
            assertThat(FlowRecords.send(kafka, "flows", "p", window)).isEmpty();
            return kafka.history().stream()
                    .map(record -> new String(record.value(), StandardCharsets.UTF_8))
                    .toList();
        }
    }

    @Test
    void aWindowIsSentWholeOrNamedAsDamaged(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        List<SampleWindows.Flow> flows = SampleWindows.random(100, 1);
        store.close(minute(0), flows);
        WindowSummary summary = SampleWindows.summary(minute(0), flows, Totals.Ending.WINDOW, 1);
        Path file = store.flowsOf(minute(0));
        try (MockProducer<String, byte[]> kafka =
                new MockProducer<>(true, null, new StringSerializer(), new ByteArraySerializer())) {
            assertThat(FlowRecords.send(kafka, "flows", "p", new WindowSource.Stored(summary, file)))
                    .isEmpty();
            assertThat(kafka.history()).hasSize(100);

            kafka.clear();
            byte[] bytes = Files.readAllBytes(file);
            Arrays.fill(bytes, 4, 64, (byte) 0);
            Files.write(file, bytes);
            assertThat(FlowRecords.send(kafka, "flows", "p", new WindowSource.Stored(summary, file))
                            .orElseThrow())
                    .startsWith(file + ": damaged");
            assertThat(kafka.history()).isEmpty();
        }
    }
}
