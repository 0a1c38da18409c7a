package dev.weir.collect;

import dev.weir.capture.IpAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** All that is kept of one sender. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class Exporter {
    static final int MOST_DOMAINS = 256;
    static final int MOST_TEMPLATES = 1024;

    /** No less than the heap of one that has no domain. */
    static final int BYTES = 1400;

    private static final long MARK_LASTS = TimeUnit.MINUTES.toNanos(10);

    final IpAddress address;

    /** Its flows' exporter. A file has none. */
    final @Nullable String name;

    final MemoryQuota memory;
    final InterfaceNames interfaces;

    /** What any of its domains has announced, as a device may do so in one that has no data. */
    final SamplingRates rates;

    final WaitingSets waiting;
    final Set<ExportProtocol> protocols = EnumSet.noneOf(ExportProtocol.class);
    /** Whether it is known to be on the allow list. An sFlow agent need not be, as it may send from elsewhere. */
    boolean maySend;

    long firstHeardNanos;
    long lastHeardNanos;
    long datagrams;
    long badDatagrams;

    /** Decoders add their data records and flow samples, whether or not those make a flow. */
    long records;

    long flows;
    long lostRecords;
    long absurdRecords;
    long flowsWithoutRate;
    int templates;
    double latestRate;
    private final Long2ObjectHashMap<ObservationDomain> domains = new Long2ObjectHashMap<>();
    private final Exporters all;
    private final double override;
    private long lostDatagrams;
    private long bookedByArrival;
    private long clockOffsetNanos;
    private long markedNanos;

    Exporter(IpAddress address, @Nullable String name, Exporters all) {
        this.address = address;
        this.name = name;
        this.all = all;
        override = all.settings.overrides().getOrDefault(address, 0.0);
        latestRate = rate(0);
        memory = new MemoryQuota(all.known);
        memory.take(BYTES);
        interfaces = new InterfaceNames(memory, this::changed);
        rates = new SamplingRates(memory);
        waiting = new WaitingSets(new MemoryQuota(all.waiting));
    }

    /** The sampling rate that holds for a flow, given what the device says of it, or 0 if it says nothing. */
    double rate(double announced) {
        return override > 0 ? override : announced >= 1 ? announced : all.settings.defaultRate();
    }

    boolean isOverridden() {
        return override > 0;
    }

    /** Whether the operator has said how it samples, in case it does not. */
    boolean hasGivenRate() {
        return isOverridden() || all.settings.defaultRate() > 1;
    }

    /** Notes news that is worth saving. */
    void changed() {
        all.changes++;
    }

    /** Finds or makes the domain of a message, unless there is no room. */
    @Nullable
    ObservationDomain domain(ExportProtocol protocol, long id, int channel, long nanos) {
        int stream = channel >= Message.STREAM ? channel : 0;
        long key = key(protocol, id, stream);
        ObservationDomain domain = domains.get(key);
        if (domain == null) {
            if (domains.size() == MOST_DOMAINS || !memory.take(ObservationDomain.BYTES)) {
                return null;
            }
            domain = new ObservationDomain(this, protocol, id, stream);
            domains.put(key, domain);
        }
        domain.heardNanos = nanos;
        return domain;
    }

    private static long key(ExportProtocol protocol, long id, int stream) {
        return ((long) protocol.ordinal() << 56) | ((long) stream << 32) | (id & 0xFFFF_FFFFL);
    }

    List<ObservationDomain> domains() {
        return new ArrayList<>(domains.values());
    }

    boolean hasStream() {
        for (ObservationDomain domain : domains.values()) {
            if (domain.stream != 0) {
                return true;
            }
        }
        return false;
    }

    /** Follows the sequence number of a protocol that counts datagrams. sFlow's domain is its sub-agent. */
    void countDatagram(ExportProtocol protocol, long id, Message message, long sequence) {
        ObservationDomain domain = domain(protocol, id, message.channel, message.arrivalNanos);
        if (domain != null) {
            countDatagram(domain, message, sequence, 0);
        }
    }

    void countDatagram(ObservationDomain domain, Message message, long sequence, int recordCount) {
        lostDatagrams += domain.sequence(message.channel).next((int) sequence, 1, 0, recordCount);
    }

    /** Counts a flow that was booked by arrival. */
    void mark(long offsetNanos) {
        bookedByArrival++;
        clockOffsetNanos = offsetNanos;
        markedNanos = lastHeardNanos;
    }

    /** Forgets what has been neither sent nor used since a time. What a stream has sent holds until it ends. */
    void expire(long before) {
        for (ObservationDomain domain : domains()) {
            if (domain.stream == 0 && domain.removeIf(template -> template.usedNanos < before)) {
                changed();
            }
        }
        forget(domain -> domain.stream == 0 && domain.heardNanos < before);
        if (domains.isEmpty()) {
            rates.clear();
        }
    }

    void forget(Predicate<ObservationDomain> test) {
        for (ObservationDomain domain : domains()) {
            if (test.test(domain)) {
                domain.removeIf(template -> true);
                domain.rates.clear();
                waiting.giveUp(held -> held.domain() == domain);
                domains.remove(key(domain.protocol, domain.id, domain.stream));
                domains.compact();
                memory.giveBack(ObservationDomain.BYTES);
            }
        }
    }

    ExportCounts counts() {
        return new ExportCounts(
                datagrams,
                badDatagrams,
                records,
                flows,
                lostRecords,
                lostDatagrams,
                waiting.givenUp,
                bookedByArrival,
                absurdRecords,
                flowsWithoutRate);
    }

    ExporterStatistics statistics() {
        return new ExporterStatistics(
                address,
                Collections.unmodifiableSet(EnumSet.copyOf(protocols)),
                lastHeardNanos,
                counts(),
                latestRate,
                templates,
                waiting.size(),
                lastHeardNanos - markedNanos > MARK_LASTS ? 0 : clockOffsetNanos);
    }
}
