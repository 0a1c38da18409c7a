package dev.weir.cli;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.MeteredWindows.Sent;
import dev.weir.internal.store.SampleWindows;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code weir query} prints for --where and --list. */
class WhereOptionTest {
    @TempDir
    static Path data;

    @BeforeAll
    static void store() throws IOException {
        FlowKey asks = FlowKey.of("2001:db8::1", "2001:db8::2", 6, 50_000, 443);
        FlowKey answers = FlowKey.of("2001:db8::2", "2001:db8::1", 6, 443, 50_000);
        List<Sent> traffic = List.of(
                new Sent(asks, 0, true, 0, 80, 2, "\u001b[2j.test"),
                new Sent(answers, 0, false, 1_000_000, 60, 18, null),
                new Sent(FlowKey.of("10.0.0.1", "10.0.0.2", 6, 50_000, 22), 1, true, 2_000_000, 44, 2, null));
        MeteredWindows.close(new SampleWindows(data), minute(0), MeteredWindows.meter(true), traffic);
    }

    @Test
    void aListShowsWhatWasAnswered() {
        String text = Run.weir("query --list --sort time --data", data).ok().out();
        assertThat(text.replaceAll(" +", " ").lines())
                .endsWith(
                        " 2026-01-01T00:00:00.000Z tcp [2001:db8::1]:50000 [2001:db8::2]:443 S SA established ?[2j.test"
                                + " 1 ms 1 80 B 1 60 B",
                        " 2026-01-01T00:00:00.002Z tcp 10.0.0.1:50000 10.0.0.2:22 S unanswered 0 ms 1 44 B 0 0 B");
    }

    @Test
    void recordsHaveTheFieldsOfWeirFlows() {
        String written =
                Run.weir("flows --biflow --format jsonl", Run.SAMPLE).ok().out();
        assertThat(Run.query(data, "--list --where", Run.whole("not ip6")).get("records"))
                .singleElement()
                .satisfies(record -> assertThat(record.fieldNames())
                        .toIterable()
                        .containsAll(() -> Run.parse(written).fieldNames()));
    }

    @Test
    void aBadExpressionIsShownWithCarets() {
        Run run = Run.weir("query --data", data, "--where", Run.whole("tcp and byts > 1"));
        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err().lines())
                .containsExactly(
                        "weir: --where: 'byts' is not a field; did you mean bytes?",
                        "  tcp and byts > 1",
                        "          ^^^^");
    }
}
