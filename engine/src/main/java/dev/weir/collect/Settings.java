package dev.weir.collect;

import dev.weir.capture.IpAddress;
import java.util.Map;
import java.util.function.Predicate;

/** What a {@link FlowCollector.Builder} was told. */
record Settings(
        double defaultRate,
        Map<IpAddress, Double> overrides,
        Predicate<IpAddress> allowed,
        int maxExporters,
        long memory,
        long templateLifetime) {
    /** For templates, sampling rates and names. */
    long knownBytes() {
        return memory / 2;
    }

    long waitingBytes() {
        return memory / 4;
    }

    long totalsBytes() {
        return memory / 4;
    }
}
