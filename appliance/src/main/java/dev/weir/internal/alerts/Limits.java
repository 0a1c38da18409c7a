package dev.weir.internal.alerts;

import dev.weir.internal.addresses.Prefix;
import java.time.Duration;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * What raises an alert. A limit of zero turns its kind off.
 *
 * @param flood unanswered packets a second toward one host
 * @param scan hosts, or ports of one host, that one host tries in vain
 * @param scanners those that may scan
 * @param silence the shortest pause of an exporter or a link that can be an alert
 */
public record Limits(long flood, long scan, List<Prefix> scanners, List<RateLimit> rates, Duration silence) {
    public static final Limits DEFAULT = new Limits(2000, 100, List.of(), List.of(), Duration.ofMinutes(1));

    /** The same limits for traffic whose addresses have been replaced. */
    public Limits mapped(UnaryOperator<Prefix> mapping) {
        return new Limits(
                flood,
                scan,
                scanners.stream().map(mapping).toList(),
                rates.stream()
                        .map(rate -> rate.of(mapping.apply(rate.network())))
                        .toList(),
                silence);
    }
}
