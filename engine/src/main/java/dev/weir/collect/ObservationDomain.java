package dev.weir.collect;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * An observation domain of one exporter and protocol: over UDP from any port, or in one stream.
 *
 * <p>Two processes on one host can give an id different layouts, and a device can change its source port at any time.
 * So data is read by the template that its own port defined, and by the newest one if its port has defined none.
 */
final class ObservationDomain {
    static final int MOST_PORTS = 8;

    /** No less than its heap with all its sequences, but without templates and rates. */
    static final int BYTES = 1800;

    private static final int SPARSE = 8;

    final ExportProtocol protocol;
    final long id;

    /** Its {@link Message#channel}, or 0 over UDP. */
    final int stream;

    final SamplingRates rates;
    long bootMillis;
    long heardNanos;
    private final Exporter exporter;
    private final Int2ObjectHashMap<Template> newest = new Int2ObjectHashMap<>();
    private final List<SequenceTracker> sequences = new ArrayList<>(1);

    ObservationDomain(Exporter exporter, ExportProtocol protocol, long id, int stream) {
        this.exporter = exporter;
        this.protocol = protocol;
        this.id = id;
        this.stream = stream;
        rates = new SamplingRates(exporter.memory);
    }

    @Nullable
    Template template(int templateId, int port) {
        Template first = newest.get(templateId);
        for (Template template = first; template != null; template = template.older) {
            if (template.port == port) {
                return template;
            }
        }
        return first;
    }

    /** Makes a template the newest of its id, in place of its port's own. Returns false if there is no room. */
    boolean define(Template template) {
        Template before = newest.get(template.id);
        boolean news = before == null;
        int ports = 0;
        for (Template other = before; other != null; other = other.older) {
            news |= !other.isDefinedAs(template.scopes, template.definition, 0, template.definition.length);
            if (other.port == template.port || ++ports == MOST_PORTS) {
                remove(other);
            }
        }
        if (exporter.templates == Exporter.MOST_TEMPLATES || !exporter.memory.take(template.bytes())) {
            return false;
        }
        exporter.templates++;
        template.older = newest.put(template.id, template);
        if (news && stream == 0) {
            exporter.changed();
        }
        return true;
    }

    /** A template that its port has repeated is the newest again. */
    void repeat(Template template) {
        if (newest.get(template.id) != template) {
            unlink(template);
            template.older = newest.put(template.id, template);
        }
    }

    void remove(Template template) {
        unlink(template);
        exporter.templates--;
        exporter.memory.giveBack(template.bytes());
        if (newest.capacity() > SPARSE * (newest.size() + 1)) {
            newest.compact();
        }
    }

    private void unlink(Template template) {
        Template first = newest.get(template.id);
        if (first == template && template.older == null) {
            newest.remove(template.id);
        } else if (first == template) {
            newest.put(template.id, template.older);
        }
        for (Template other = first; other != null; other = other.older) {
            if (other.older == template) {
                other.older = template.older;
            }
        }
    }

    /** Returns whether it has removed any. */
    boolean removeIf(Predicate<Template> test) {
        int before = exporter.templates;
        for (Template template : templates()) {
            if (test.test(template)) {
                remove(template);
            }
        }
        return exporter.templates < before;
    }

    /** Those of one id come oldest first. */
    List<Template> templates() {
        List<Template> all = new ArrayList<>();
        for (Template first : newest.values()) {
            int at = all.size();
            for (Template template = first; template != null; template = template.older) {
                all.add(at, template);
            }
        }
        return all;
    }

    /** Each process counts by itself, so each source port has its own. */
    SequenceTracker sequence(int port) {
        for (int i = 0; i < sequences.size(); i++) {
            if (sequences.get(i).port == port) {
                return sequences.get(i);
            }
        }
        if (sequences.size() == MOST_PORTS) {
            sequences.remove(0);
        }
        SequenceTracker sequence = new SequenceTracker(port);
        sequences.add(sequence);
        return sequence;
    }

    /**
     * The sampling announced for a record, or 0. The most exact match counts, and then its own domain before another.
     *
     * @param sampler the key of the sampler that it names, or {@link SamplingRates#ANY_SAMPLER}
     */
    double sampling(long sampler, long input) {
        boolean named = sampler != SamplingRates.ANY_SAMPLER;
        double found = named ? inAnyDomain(sampler) : 0;
        found = found != 0 ? found : inAnyDomain(SamplingRates.ofInterface(input));
        found = found != 0 ? found : rates.get(SamplingRates.GENERAL);
        found = found != 0 || named ? found : rates.get(sampler);
        found = found != 0 ? found : exporter.rates.get(SamplingRates.GENERAL);
        return found != 0 || named ? found : exporter.rates.get(sampler);
    }

    private double inAnyDomain(long key) {
        double own = rates.get(key);
        return own != 0 ? own : exporter.rates.get(key);
    }
}
