package dev.weir.internal.service;

import dev.weir.internal.ingest.Reception;
import dev.weir.internal.ingest.Source;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The service at one moment. docs/api.md lists the fields. */
public record Status(
        String source,
        Source.State state,
        int windowSeconds,
        Meter meter,
        @Nullable Reception reception,
        Store store,
        List<Export> exports,
        List<Faults.Fault> faults,
        @Nullable NodeStatus node) {
    /** The packet thread's counts, since the service started. */
    public record Meter(
            long packets,
            long bytes,
            long droppedFrames,
            long interfaceDroppedFrames,
            long duplicateFrames,
            long otherFrames,
            double packetsPerSecond,
            double bitsPerSecond,
            long openFlows,
            long maxFlows,
            double admissionProbability,
            long storeSlowdowns,
            String kernels) {}

    /**
     * The data folder.
     *
     * @param recordProbability the share of the collected records that are kept; null if none are collected
     */
    public record Store(
            long bytes,
            long windowsStored,
            int windowsWaiting,
            double lagSeconds,
            long lostRecords,
            @Nullable Double recordProbability) {}

    /** One collector's records. */
    public record Export(String target, long sent, long waiting, long dropped) {}

    /** A collector or a webhook that is away, or a bad config file, is no reason to restart, and does not count. */
    public boolean healthy() {
        return faults.stream()
                .noneMatch(fault -> fault.part() == Faults.Part.CAPTURE || fault.part() == Faults.Part.STORE);
    }
}
