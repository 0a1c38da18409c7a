package dev.weir.collect;

import static dev.weir.collect.RecordLayout.read;

/**
 * The elements in which a data record or an options record can state its sampling. A <i>sampling</i> is one number: N
 * for one packet in N, -N for one flow in N, and 0 if nothing is stated.
 */
final class SamplingPlan {
    static final double HIGHEST_RATE = 0x1p32;

    /** The place of the sampler's or selector's id. */
    final int sampler;

    /** The place of the probability of a Weir, whose counters are estimates already. */
    final int admission;

    /** Whether any record can state a sampling. */
    final boolean states;

    private final int observed;
    private final int selected;
    private final int interval;
    private final int samplerInterval;
    private final int size;
    private final int population;
    private final int probability;
    private final int flowAlgorithm;
    private final int run;
    private final int space;
    private final boolean runOfFlows;

    SamplingPlan(RecordLayout layout) {
        sampler = layout.number(Element.SAMPLER_ID, Element.SELECTOR_ID);
        interval = layout.number(Element.SAMPLING_INTERVAL);
        samplerInterval = layout.number(Element.SAMPLER_INTERVAL);
        size = layout.number(Element.SAMPLE_SIZE);
        observed = layout.number(Element.PACKETS_OBSERVED);
        selected = layout.number(Element.PACKETS_SELECTED);
        population = layout.number(Element.POPULATION);
        probability = layout.number(Element.PROBABILITY);
        flowAlgorithm = layout.number(Element.FLOW_SELECTOR_ALGORITHM);
        runOfFlows = layout.number(Element.FLOW_SPACING) != 0;
        run = layout.number(runOfFlows ? Element.FLOW_INTERVAL : Element.PACKET_INTERVAL, Element.TIME_INTERVAL);
        space = layout.number(Element.FLOW_SPACING, Element.PACKET_SPACE, Element.TIME_SPACE);
        // A device that samples packets with a probability also names its selector, which Weir does not.
        admission = (sampler | flowAlgorithm | layout.number(Element.SELECTOR_ALGORITHM)) == 0 ? probability : 0;
        states = (interval | samplerInterval | population | probability | space) != 0;
    }

    double sampling(Message message, int record) {
        double rate = 0;
        boolean ofFlows = read(message, record, flowAlgorithm) != 0;
        if (read(message, record, size) > 0) {
            rate = sane((double) read(message, record, population) / (double) read(message, record, size));
        }
        if (rate == 0 && space != 0 && read(message, record, run) > 0) {
            rate = sane(1 + (double) read(message, record, space) / (double) read(message, record, run));
            ofFlows |= runOfFlows;
        }
        rate = rate != 0 ? rate : sane((double) read(message, record, interval));
        rate = rate != 0 ? rate : sane((double) read(message, record, samplerInterval));
        rate = rate != 0 || probability == 0 ? rate : sane(1 / RecordLayout.real(message, record, probability));
        return ofFlows ? -rate : rate;
    }

    /** Of a record that a Weir has collected and passes on, the rate of the device that made it; else 0. */
    double originalRate(Message message, int record) {
        long count = read(message, record, selected);
        return count > 0 ? sane((double) read(message, record, observed) / (double) count) : 0;
    }

    /** The rate, or 0 if it is none. */
    static double sane(double rate) {
        return rate >= 1 && rate <= HIGHEST_RATE ? rate : 0;
    }
}
