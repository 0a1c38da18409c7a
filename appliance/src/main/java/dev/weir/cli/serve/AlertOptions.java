package dev.weir.cli.serve;

import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.Prefix;
import dev.weir.internal.alerts.AlertSettings;
import dev.weir.internal.alerts.Limits;
import dev.weir.internal.alerts.ProgramRecipient;
import dev.weir.internal.alerts.RateLimit;
import dev.weir.internal.alerts.Webhook;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** What raises an alert, and who is told. A reload applies all of them. */
final class AlertOptions {
    static final Set<String> NAMES = Set.of(
            "--alert-flood",
            "--alert-scan",
            "--alert-scan-exempt",
            "--alert-rate",
            "--alert-silence",
            "--alert-webhook",
            "--alert-program",
            "--page-url");

    private static final String WEBHOOK_VARIABLE = "WEIR_ALERT_WEBHOOK";
    private static final int MOST_RATES = 64;

    @Option(
            names = "--alert-flood",
            paramLabel = "PACKETS|off",
            converter = CountOrOff.class,
            description = "Alert at this many unanswered packets a second toward one host. Default: 2000.")
    long flood = Limits.DEFAULT.flood();

    @Option(
            names = "--alert-scan",
            paramLabel = "TARGETS|off",
            converter = CountOrOff.class,
            description = "Alert when a host tries this many hosts or ports without success. Default: 100.")
    long scan = Limits.DEFAULT.scan();

    @Option(
            names = "--alert-scan-exempt",
            paramLabel = "NETWORK",
            split = "\\s*,\\s*|\\s+",
            splitSynopsisLabel = ",",
            converter = Network.class,
            description = "Hosts or networks that may scan.")
    List<Prefix> scanners = new ArrayList<>();

    @Option(
            names = "--alert-rate",
            paramLabel = "RULE",
            converter = Rule.class,
            description = "Alert above a rate, as in '10.1.0.0/16 in 800Mb/s' for a network's sum, or"
                    + " 'each 10.1.0.0/16 out 20kpps' for each of its hosts. Give it once for each rule.")
    List<RateLimit> rates = new ArrayList<>();

    @Option(
            names = "--alert-silence",
            paramLabel = "DURATION|off",
            converter = TimeOrOff.class,
            description = "Alert when an exporter or a live link is silent for this long, and for longer than is"
                    + " usual for it. Default: 60s.")
    Duration silence = Limits.DEFAULT.silence();

    @Option(
            names = "--alert-webhook",
            paramLabel = "URL",
            converter = Url.class,
            description = "Post each alert's start and end here, as JSON. Default: $" + WEBHOOK_VARIABLE + ".")
    @Nullable
    URI webhook;

    @Option(
            names = "--alert-program",
            paramLabel = "FILE",
            description = "Run this at each alert's start and end, with the JSON on its standard input.")
    @Nullable
    Path program;

    @Option(
            names = "--page-url",
            paramLabel = "URL",
            converter = PageUrl.class,
            description = "The page's address from outside, for the links in alerts. Default: from --listen.")
    @Nullable
    URI pageUrl;

    private static boolean isOff(String text) {
        return List.of("off", "none", "no", "false", "0").contains(text.strip().toLowerCase(Locale.ROOT));
    }

    private static <T> T converted(String text, Function<String, T> parser) {
        try {
            return parser.apply(text);
        } catch (IllegalArgumentException e) {
            throw new TypeConversionException(e.getMessage());
        }
    }

    static final class CountOrOff implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            try {
                return isOff(text) ? Long.valueOf(0) : new Units.Count().convert(text);
            } catch (TypeConversionException e) {
                throw new TypeConversionException(
                        "'" + Text.excerpt(text) + "' is not 'off', or a whole number such as 500 or 10k");
            }
        }
    }

    static final class TimeOrOff implements ITypeConverter<Duration> {
        @Override
        public Duration convert(String text) {
            Duration time = isOff(text) ? Duration.ZERO : new Units.Time().convert(text);
            if (!time.isZero() && (time.toSeconds() < 2 || time.compareTo(Duration.ofDays(1)) > 0)) {
                throw new TypeConversionException("'" + Text.excerpt(text) + "' is not 'off', or from 2s to 1d");
            }
            return time;
        }
    }

    static final class Network implements ITypeConverter<Prefix> {
        @Override
        public Prefix convert(String text) {
            return converted(text, Prefix::parse);
        }
    }

    static final class Rule implements ITypeConverter<RateLimit> {
        @Override
        public RateLimit convert(String text) {
            return converted(text, RateLimit::parse);
        }
    }

    static final class Url implements ITypeConverter<URI> {
        @Override
        public URI convert(String text) {
            return converted(text, Webhook::parse);
        }
    }

    static final class PageUrl implements ITypeConverter<URI> {
        @Override
        public URI convert(String text) {
            URI url = converted(text, Webhook::parse);
            if (url.getRawQuery() != null || url.getRawFragment() != null || url.getRawUserInfo() != null) {
                throw new TypeConversionException("give the page's address with no user name, '?' or '#'");
            }
            return url;
        }
    }

    /** Networks are given as they really are, and the limits have them as they are stored. */
    AlertSettings settings(Addresses addresses) throws IOException {
        if (rates.size() > MOST_RATES) {
            throw new IllegalArgumentException(
                    "--alert-rate is given " + rates.size() + " times, and takes at most " + MOST_RATES + " rules");
        }
        Limits limits = new Limits(
                flood, scan, List.copyOf(scanners), rates.stream().distinct().toList(), silence);
        URI url = webhook == null ? webhookOfEnvironment() : webhook;
        return new AlertSettings(
                limits.mapped(addresses::asStored),
                url == null ? null : Webhook.at(url),
                program == null ? null : ProgramRecipient.at(program),
                pageUrl == null ? "" : pageUrl.toString());
    }

    private static @Nullable URI webhookOfEnvironment() {
        String url = System.getenv(WEBHOOK_VARIABLE);
        try {
            return url == null || url.isBlank() ? null : Webhook.parse(url);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(WEBHOOK_VARIABLE + ": " + e.getMessage(), e);
        }
    }
}
