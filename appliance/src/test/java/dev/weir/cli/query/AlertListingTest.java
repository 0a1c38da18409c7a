package dev.weir.cli.query;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.internal.alerts.Alert;
import dev.weir.internal.alerts.AlertKind;
import dev.weir.internal.alerts.AlertList;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class AlertListingTest {
    private static final Instant START = Instant.parse("2024-05-01T10:00:00.900Z");

    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();

    @Test
    void csvHasWholeSecondsRoundedRatesAndQuotedText() throws IOException {
        List<Alert> alerts = List.of(alert(2, null, "a, \"b\""), alert(1, START.plusSeconds(61), "c"));

        assertThat(print(new AlertList(alerts, null), QueryCommand.Format.CSV)).isEqualTo(ExitStatus.DONE);
        assertThat(out.toString(UTF_8).lines())
                .containsExactly(
                        "id,kind,address,start,end,peak_packets_per_second,peak_bits_per_second,text",
                        "2,flood,192.0.2.1,2024-05-01T10:00:00Z,,1001,40000000000,\"a, \"\"b\"\"\"",
                        "1,flood,192.0.2.1,2024-05-01T10:00:00Z,2024-05-01T10:01:01Z,1001,40000000000,c");
    }

    @Test
    void textShowsALastingAlertAsOpenAndNoControlCharacters() throws IOException {
        print(new AlertList(List.of(alert(2, null, "heavy\033[2J")), null), QueryCommand.Format.TEXT);

        assertThat(out.toString(UTF_8))
                .containsPattern("2 +2024-05-01T10:00:00Z +open +heavy")
                .doesNotContain("\033");
    }

    @Test
    void anUnreadableFileGivesAWarningAndItsExitStatus() throws IOException {
        assertThat(print(new AlertList(List.of(), List.of("7: damaged")), QueryCommand.Format.TEXT))
                .isEqualTo(ExitStatus.DAMAGED_INPUT);
        assertThat(out.toString(UTF_8)).isEqualTo("No alerts\n");
        assertThat(err.toString(UTF_8).lines())
                .containsExactly("weir: warning: 7: damaged; the result leaves that out");
    }

    private int print(AlertList list, QueryCommand.Format format) throws IOException {
        Console console = new Console(out, new PrintStream(err, true, UTF_8), false, false);
        try (Output output = Output.open(null, console, List.of())) {
            return AlertListing.print(list, format, output, console);
        }
    }

    private static Alert alert(long id, @Nullable Instant end, String text) {
        return new Alert(
                id,
                AlertKind.FLOOD,
                "192.0.2.1",
                null,
                null,
                null,
                START,
                end,
                START,
                1000.6,
                4e10,
                1,
                1,
                null,
                null,
                List.of(),
                List.of(),
                text,
                "",
                null);
    }
}
