package dev.weir.internal.query;

import java.util.stream.Stream;

/** What is summed over flows. Each has its SQL: the estimate, its certain part, and its variance. */
public enum Measure {
    FLOWS("estimated_flows", "1", "estimated_flows * (estimated_flows - 1)"),
    PACKETS("estimated_packets", "packets", Measure.WEIGHT),
    BYTES("estimated_bytes", "bytes", Measure.WEIGHT + " * first_packet_bytes * first_packet_bytes");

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

    public static Measure parse(String name) {
        return Stream.of(values())
                .filter(measure -> measure.name().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("'" + name + "' is not bytes, packets or flows"));
    }
}
