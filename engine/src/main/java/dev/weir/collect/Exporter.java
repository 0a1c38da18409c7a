package dev.weir.collect;

import dev.weir.capture.IpAddress;
import java.util.EnumSet;
import java.util.Set;

/** All that is kept of one sender. */
final class Exporter {
    final IpAddress address;
    final String name;
    final InterfaceNames interfaces = new InterfaceNames();
    final Set<ExportProtocol> protocols = EnumSet.noneOf(ExportProtocol.class);
    long lastHeardNanos;
    long datagrams;
    long badDatagrams;

    /** Decoders add their data records and flow samples, whether or not those make a flow. */
    long records;

    long flows;
    double latestRate = 1;
    private final double defaultRate;
    private final double override;

    Exporter(IpAddress address, double defaultRate, double override) {
        this.address = address;
        this.defaultRate = defaultRate;
        this.override = override;
        name = address.toString();
    }

    /** The sampling rate that holds for a flow, given what the device says of it, or 0 if it says nothing. */
    double rate(double announced) {
        return override > 0 ? override : announced >= 1 ? announced : defaultRate;
    }

    /** Follows the sequence number of a protocol that counts datagrams. sFlow's domain is its sub-agent. */
    void countDatagram(ExportProtocol protocol, long domain, Message message, long sequence) {}

    ExporterStatistics statistics() {
        ExportCounts counts = new ExportCounts(datagrams, badDatagrams, records, flows, 0, 0, 0, 0, 0);
        return new ExporterStatistics(address, Set.copyOf(protocols), lastHeardNanos, counts, latestRate, 0, 0, 0);
    }
}
