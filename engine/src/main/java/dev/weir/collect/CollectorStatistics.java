package dev.weir.collect;

import java.util.List;
import java.util.Map;

/**
 * A collector's counters at one moment. Any thread may read them.
 *
 * @param exporters those that have been heard and are not yet forgotten, by address
 * @param total the counts of all senders, also of those that were refused or forgotten
 * @param badDatagrams the count for every reason, in the order of the reasons
 * @param strayDatagrams those of the bad ones that cost no flow: from a sender that is not allowed, in no known
 *     protocol, or shorter than a header
 * @param memoryBytes how much of the {@linkplain FlowCollector.Builder#memory memory} is in use
 */
public record CollectorStatistics(
        List<ExporterStatistics> exporters,
        ExportCounts total,
        Map<BadDatagram, Long> badDatagrams,
        long strayDatagrams,
        long memoryBytes) {}
