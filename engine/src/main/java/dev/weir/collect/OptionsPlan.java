package dev.weir.collect;

import static dev.weir.collect.RecordLayout.read;

/** Learns from options records: sampling rates, the names of interfaces, and the time of the exporter's boot. */
final class OptionsPlan {
    /** softflowd works its boot time out anew for each record, and a change that small is not worth saving. */
    private static final long BOOT_JITTER_MILLIS = 1000;

    private final SamplingPlan sampling;
    private final int scopedInterface;
    private final int anyInterface;
    private final int name;
    private final int description;
    private final int boot;

    OptionsPlan(RecordLayout layout) {
        sampling = new SamplingPlan(layout);
        scopedInterface = layout.scope(Element.INPUT);
        anyInterface = layout.number(Element.INPUT, Element.OUTPUT);
        name = layout.octets(Element.INTERFACE_NAME);
        description = layout.octets(Element.INTERFACE_DESCRIPTION);
        boot = layout.number(Element.BOOT_MILLIS);
    }

    void learn(Exporter exporter, ObservationDomain domain, Message message, int record) {
        double stated = sampling.sampling(message, record);
        if (stated != 0) {
            long number = read(message, record, scopedInterface);
            if (sampling.sampler != 0) {
                announce(exporter, domain, SamplingRates.ofSampler(read(message, record, sampling.sampler)), stated);
                domain.rates.put(SamplingRates.ANY_SAMPLER, stated);
                exporter.rates.put(SamplingRates.ANY_SAMPLER, stated);
            } else {
                announce(
                        exporter,
                        domain,
                        number == 0 ? SamplingRates.GENERAL : SamplingRates.ofInterface(number),
                        stated);
            }
            if (exporter.flows == 0) {
                exporter.latestRate = exporter.rate(Math.max(1, stated));
            }
        }
        if (anyInterface != 0 && (name | description) != 0) {
            long number = read(message, record, anyInterface);
            if (exporter.interfaces.learn(number, message, record, name) == null) {
                exporter.interfaces.learn(number, message, record, description);
            }
        }
        long bootMillis = read(message, record, boot);
        if (bootMillis > 0) {
            if (Math.abs(bootMillis - domain.bootMillis) > BOOT_JITTER_MILLIS) {
                exporter.changed();
            }
            domain.bootMillis = bootMillis;
        }
    }

    private static void announce(Exporter exporter, ObservationDomain domain, long key, double stated) {
        if (domain.rates.put(key, stated)) {
            exporter.changed();
        }
        exporter.rates.put(key, stated);
    }
}
