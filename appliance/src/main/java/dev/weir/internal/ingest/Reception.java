package dev.weir.internal.ingest;

import java.time.Instant;
import java.util.List;
import java.util.Map;

/** What a source of collected flows has received since it started. docs/api.md lists the fields. */
public record Reception(
        Sockets sockets,
        long datagrams,
        long records,
        double recordsPerSecond,
        Map<String, Long> badDatagrams,
        List<Exporter> exporters) {
    /** The side of the network. A replay has {@link #NONE}. */
    public record Sockets(List<Listener> listeners, int connections, Map<String, Long> closedConnections) {
        public static final Sockets NONE = new Sockets(List.of(), 0, Map.of());
    }

    /** A bound socket. One for TCP has no buffer of its own, and drops nothing. */
    public record Listener(String address, int bufferBytes, long droppedDatagrams) {}

    /** One device. */
    public record Exporter(
            String address,
            List<String> protocols,
            Instant lastHeard,
            double silentSeconds,
            long datagrams,
            long records,
            double datagramsPerSecond,
            double recordsPerSecond,
            double samplingRate,
            long lostRecords,
            long lostDatagrams,
            long badDatagrams,
            long absurdRecords,
            long flowsWithoutRate,
            int templates,
            int setsWaitingForTemplate,
            long setsWithoutTemplate,
            long bookedByArrival,
            double clockOffsetSeconds) {}
}
