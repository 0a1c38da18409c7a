package dev.weir.cli.fleet;

import dev.weir.internal.Arguments;
import dev.weir.internal.text.Units;
import java.time.Duration;
import picocli.CommandLine.Option;

/** The {@code --timeout} option of a transfer. */
final class TimeoutOption {
    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Drop a peer that owes an answer for this long. Default: 30s.")
    Duration timeout = Duration.ofSeconds(30);

    Duration patience() {
        long day = Duration.ofDays(1).toMillis();
        Arguments.range("--timeout in milliseconds", timeout.toMillis(), 500, day);
        return timeout;
    }
}
