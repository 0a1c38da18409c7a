package dev.weir.collect;

import dev.weir.capture.IpAddress;
import java.util.Set;

/**
 * What a collector has seen of one exporter.
 *
 * @param address where its messages come from; 0.0.0.0 for those of a file
 * @param protocols those that it has sent
 * @param lastHeardNanos when its latest message arrived, since 1970
 * @param counts its messages, records and losses
 * @param samplingRate the N of "1 packet in N" that its latest flow was given, or that it announced if it has no flow
 * @param templates how many of its templates are kept
 * @param waitingSets its sets of data that wait for their template
 * @param clockOffsetNanos how far its times were ahead of their arrival, or behind if negative, when a record was last
 *     booked by arrival. It is 0 if that has not happened for ten minutes of its messages
 */
public record ExporterStatistics(
        IpAddress address,
        Set<ExportProtocol> protocols,
        long lastHeardNanos,
        ExportCounts counts,
        double samplingRate,
        int templates,
        int waitingSets,
        long clockOffsetNanos) {}
