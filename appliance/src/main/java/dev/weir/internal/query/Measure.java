package dev.weir.internal.query;

import dev.weir.internal.SampleWeights;
import java.util.Locale;
import java.util.stream.Stream;

/** What is summed, as SQL: a record's estimate, a group's certain part, and a record's variance. */
public enum Measure {
    FLOWS("estimated_flows", "count(*)", "estimated_flows * (estimated_flows - 1)"),
    PACKETS("estimated_packets", "sum(packets)", Measure.WEIGHT),
    BYTES("estimated_bytes", "sum(bytes)", Measure.WEIGHT + " * first_packet_bytes * first_packet_bytes");

    /** (1 - q) / q^2: the variance that a record adds for each unit of its first packet's worth. */
    static final String WEIGHT = "(1 - sampling_probability) / (sampling_probability * sampling_probability)";

    final String estimate;
    final String counted;
    final String variance;

    Measure(String estimate, String counted, String variance) {
        this.estimate = estimate;
        this.counted = counted;
        this.variance = variance;
    }

    String column() {
        return name().toLowerCase(Locale.ROOT);
    }

    double padding(SampleWeights weights) {
        return weights.padding(this == FLOWS ? 0 : this == PACKETS ? 1 : 2);
    }

    public static Measure parse(String name) {
        return Stream.of(values())
                .filter(measure -> measure.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("'" + name + "' is not bytes, packets or flows"));
    }
}
