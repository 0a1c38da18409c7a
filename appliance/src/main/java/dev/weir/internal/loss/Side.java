package dev.weir.internal.loss;

import dev.weir.internal.text.Text;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one of the two places counted in all.
 *
 * @param from when it began to count; null, as is {@code to}, if that is not known
 * @param doubts why its counts may not be those of the traffic
 */
public record Side(
        String name,
        long flows,
        long packets,
        @Nullable Instant from,
        @Nullable Instant to,
        List<String> doubts) {
    /** Says at which ends the two sides' times are further apart than a packet's way can explain. */
    public List<String> timesUnlike(Side far, Duration slack) {
        List<String> unlike = new ArrayList<>();
        addIfApart(unlike, "starts", from, far.from, far, slack);
        addIfApart(unlike, "ends", to, far.to, far, slack);
        return unlike;
    }

    private void addIfApart(
            List<String> unlike,
            String verb,
            @Nullable Instant here,
            @Nullable Instant there,
            Side far,
            Duration slack) {
        Duration apart = here == null || there == null ? Duration.ZERO : Duration.between(here, there);
        if (apart.abs().compareTo(slack) > 0) {
            double seconds = (double) apart.abs().toMillis() / 1000;
            unlike.add(far.name + " " + verb + " " + Text.duration(seconds)
                    + (apart.isNegative() ? " before " : " after ") + name
                    + "; unless a clock is wrong, the packets of that time count as differences");
        }
    }
}
