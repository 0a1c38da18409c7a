package dev.weir.internal.alerts;

import dev.weir.capture.IpAddress;
import dev.weir.capture.Protocols;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Text;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An alert in words, and the link to its view on the page. */
public final class AlertText {
    /** The view shows this much of the time before and after. */
    private static final Duration MARGIN = Duration.ofMinutes(5);

    private static final int NAMED = 3;

    private AlertText() {}

    /** For the log and for chat. */
    public static String line(Alert alert) {
        Instant end = alert.end();
        return end == null
                ? "alert " + alert.id() + " started at " + second(alert.start()) + ": " + alert.text()
                : "alert " + alert.id() + " ended at " + second(end) + ", after "
                        + length(alert.start(), end) + ": "
                        + alert.text();
    }

    private static String length(Instant start, Instant end) {
        return Text.duration(Math.max(
                1, Math.rint((double) Duration.between(start, end).toMillis() / 1e3)));
    }

    static String text(Alert alert) {
        if (alert.summarized() != null) {
            return "a storm of " + alert.kind().label() + " alerts: at least " + Text.count(alert.summarized())
                    + " more than are listed" + named(", such as ", peers(alert));
        }
        String rates = ", up to " + Text.rounded(alert.peakPacketsPerSecond()) + " packets/s and "
                + Text.scaled(alert.peakBitsPerSecond(), "b/s") + named("; ports ", ports(alert))
                + named("; peers ", peers(alert));
        String address = alert.address();
        return switch (alert.kind()) {
            case FLOOD -> "flood toward " + address + counted(" from about ", alert, "source") + rates;
            case SCAN -> "scan by " + address + counted(" of about ", alert, "target") + rates;
            case RATE ->
                "over " + alert.limit() + ("in".equals(alert.direction()) ? " to " : " from ") + address + rates;
            case SILENCE ->
                (isExporter(alert) ? "silence of exporter " : "silence on link ")
                        + address
                        + (alert.cause() == null ? "" : " (" + alert.cause() + ")");
        };
    }

    private static String counted(String before, Alert alert, String noun) {
        Long count = alert.count();
        return count == null ? "" : before + Text.count(count) + " " + noun + (count == 1 ? "" : "s");
    }

    private static List<String> ports(Alert alert) {
        List<String> names = new ArrayList<>();
        for (Alert.Port port : alert.ports()) {
            int protocol = port.protocol();
            names.add(Protocols.hasPorts(protocol) ? Names.port(protocol, port.port()) : Names.protocol(protocol));
        }
        return names;
    }

    private static List<String> peers(Alert alert) {
        return alert.peers().stream().map(Alert.Peer::address).toList();
    }

    private static String named(String before, List<String> names) {
        return names.isEmpty() ? "" : before + String.join(", ", names.subList(0, Math.min(NAMED, names.size())));
    }

    private static boolean isExporter(Alert alert) {
        try {
            IpAddress.parse(alert.address());
            return true;
        } catch (IllegalArgumentException nameOfLink) {
            return false;
        }
    }

    /** Without an end, the view follows the data. */
    static String link(Alert alert, @Nullable Instant end) {
        String link = "/?from=" + second(alert.start().minus(MARGIN))
                + (end == null ? "" : "&to=" + second(end.plus(MARGIN)));
        if (alert.summarized() != null || (alert.kind() == AlertKind.SILENCE && !isExporter(alert))) {
            return link;
        }
        String side = alert.direction() == null ? "" : alert.direction().equals("in") ? "dst " : "src ";
        String field = alert.kind() == AlertKind.SILENCE
                ? "exporter = "
                : side + (alert.address().contains("/") ? "net " : "host ");
        String where = URLEncoder.encode(field + alert.address(), StandardCharsets.UTF_8);
        return link + "&where=" + where.replace("+", "%20");
    }

    private static Instant second(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS);
    }
}
