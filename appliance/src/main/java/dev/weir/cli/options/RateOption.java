package dev.weir.cli.options;

import dev.weir.internal.peer.transfer.Uploads;
import dev.weir.internal.text.Units;
import picocli.CommandLine.Option;

/** The {@code --rate} option of a sender. */
public final class RateOption {
    @Option(
            names = "--rate",
            paramLabel = "SIZE",
            converter = Units.SizeOrNone.class,
            description = "The most bytes a second to send to all peers together, from 4K. Default: none.")
    long rate = Long.MAX_VALUE;

    public long bytesPerSecond() {
        if (rate < Uploads.LEAST_RATE) {
            throw new IllegalArgumentException("--rate must be at least 4K, not " + rate);
        }
        return rate;
    }
}
