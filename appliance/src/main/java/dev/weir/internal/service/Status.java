package dev.weir.internal.service;

import dev.weir.internal.ingest.Reception;
import dev.weir.internal.ingest.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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
        @Nullable NodeStatus node,
        @Nullable CertificateStatus certificate) {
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

    /** The same with the page's certificate, and what is wrong with that. */
    public Status with(CertificateStatus inUse, Optional<String> fault) {
        List<Faults.Fault> all = new ArrayList<>(faults);
        fault.ifPresent(message -> all.add(new Faults.Fault(Faults.Part.CONFIG, message)));
        return new Status(source, state, windowSeconds, meter, reception, store, exports, all, node, inUse);
    }

    /** A collector or a webhook that is away, or a bad config file, is no reason to restart, and does not count. */
    public boolean healthy() {
        return faults.stream()
                .noneMatch(fault -> fault.part() == Faults.Part.CAPTURE || fault.part() == Faults.Part.STORE);
    }
}
