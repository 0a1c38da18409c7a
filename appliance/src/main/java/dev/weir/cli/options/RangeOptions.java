package dev.weir.cli.options;

import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Units;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose stored windows by time. */
public final class RangeOptions {
    @Option(
            names = "--from",
            paramLabel = "TIME",
            converter = Units.Moment.class,
            description =
                    "The start of the range, as in 2026-01-31 or 2026-01-31T14:00Z; UTC unless it has an" + " offset.")
    @Nullable
    Instant from;

    @Option(
            names = "--to",
            paramLabel = "TIME",
            converter = Units.Moment.class,
            description = "The range ends before this.")
    @Nullable
    Instant to;

    @Option(
            names = "--last",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Only this much time, such as 1h, back from the newest stored flows.")
    @Nullable
    Duration last;

    public TimeRange range() {
        return new TimeRange(from, to, last);
    }
}
