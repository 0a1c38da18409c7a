package dev.weir.cli.options;

import dev.weir.capture.IpAddress;
import dev.weir.collect.FlowCollector;
import dev.weir.internal.addresses.PrefixList;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options for decoding routers' exports, from sockets or from a capture. */
public final class CollectorOptions {
    /** A sampling rate for one exporter, or with no exporter the default. */
    record Rate(@Nullable IpAddress exporter, long oneIn) {}

    @Option(
            names = "--allow-exporter",
            paramLabel = "PREFIX",
            split = "\\s*,\\s*",
            splitSynopsisLabel = ",",
            converter = Network.class,
            description = "Take exports only from these addresses or networks. Default: from any.")
    List<String> allowed = new ArrayList<>();

    @Option(
            names = "--sampling-rate",
            paramLabel = "[EXPORTER=]N",
            split = "\\s*,\\s*",
            splitSynopsisLabel = ",",
            converter = RateText.class,
            description = "N: assume 1 packet in N for exporters that announce no rate. Default: 1. EXPORTER=N:"
                    + " assume it for that exporter, whatever it announces.")
    List<Rate> rates = new ArrayList<>();

    static final class Network implements ITypeConverter<String> {
        @Override
        public String convert(String text) {
            try {
                PrefixList.check(text.strip());
                return text.strip();
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(e.getMessage());
            }
        }
    }

    static final class RateText implements ITypeConverter<Rate> {
        @Override
        public Rate convert(String text) {
            int equals = text.indexOf('=');
            String number = text.substring(equals + 1).strip();
            // With no leading zero, "1,000" is refused and not read as two rates.
            if (!number.matches("[1-9]\\d{0,8}")) {
                throw new TypeConversionException(
                        "'" + Text.excerpt(text) + "' is not a rate such as 1000 or 192.0.2.1=1000");
            }
            try {
                return new Rate(
                        equals < 0
                                ? null
                                : IpAddress.parse(text.substring(0, equals).strip()),
                        Long.parseLong(number));
            } catch (IllegalArgumentException e) {
                throw new TypeConversionException(e.getMessage());
            }
        }
    }

    /** For a run that decodes no exports. {@code needed} names the options that would. */
    public void refuseWithout(String needed) {
        if (!allowed.isEmpty() || !rates.isEmpty()) {
            throw new IllegalArgumentException(
                    (allowed.isEmpty() ? "--sampling-rate" : "--allow-exporter") + " needs " + needed);
        }
    }

    /** Who may send. Any thread may ask it. */
    public Predicate<IpAddress> senders() {
        return new PrefixList(allowed.isEmpty() ? List.of("0.0.0.0/0", "::/0") : allowed);
    }

    public FlowCollector.Builder builder() {
        FlowCollector.Builder builder = FlowCollector.builder().allow(senders());
        Map<String, Long> given = new HashMap<>();
        for (Rate rate : rates) {
            IpAddress exporter = rate.exporter();
            String whose = exporter == null ? "as the default" : "for " + exporter;
            Long earlier = given.put(whose, rate.oneIn());
            if (earlier != null && earlier != rate.oneIn()) {
                throw new IllegalArgumentException(
                        "--sampling-rate gives both " + earlier + " and " + rate.oneIn() + " " + whose);
            }
            if (exporter == null) {
                builder.defaultSamplingRate(rate.oneIn());
            } else {
                builder.samplingRate(exporter, rate.oneIn());
            }
        }
        return builder;
    }
}
