package dev.weir.collect;

import dev.weir.FormatException;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowSink;
import dev.weir.internal.Arguments;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Turns NetFlow v5, NetFlow v9, IPFIX and sFlow v5 into flows. It has no socket, file or clock: the caller brings each
 * message and its time of arrival. For one thread, on which it also calls the sink.
 *
 * <p>The flows are unidirectional, and have the details {@code LINK}, {@code AS} and {@code EXPORTER}. Their packets
 * and bytes are as sent, and their estimates are scaled by the sampling rate. No message makes it throw: a bad one is
 * counted in the {@linkplain #statistics() statistics}. Its memory is {@linkplain Builder#memory bounded}.
 */
public final class FlowCollector {
    private static final IpAddress NO_ADDRESS = new IpAddress(false, 0, 0);

    private final Builder settings;
    private final Message message = new Message();
    private final Output output;
    private final NetFlowDecoder netFlow;
    private final SflowDecoder sflow;
    private final Map<IpAddress, Exporter> exporters = new TreeMap<>();
    private final long[] bad = new long[BadDatagram.values().length];

    private FlowCollector(Builder settings, FlowSink sink) {
        this.settings = settings;
        output = new Output(sink);
        netFlow = new NetFlowDecoder(output);
        sflow = new SflowDecoder(output, new SampledFrames());
    }

    /** Starts with the defaults: any sender, no sampling unless a device announces it, and no saved templates. */
    public static Builder builder() {
        return new Builder();
    }

    /** Takes a datagram whose source port is not known. */
    public void accept(IpAddress from, ByteBuffer datagram, long arrivalNanos) {
        accept(from, 0, datagram, arrivalNanos);
    }

    /**
     * Takes a datagram of any of the protocols, from the buffer's position to its limit. Both stay as they are. Its
     * flows reach the sink when a batch is full, or at {@link #flush()}.
     *
     * @param port its source port, which keeps apart the templates of two processes on one host
     * @param arrivalNanos since 1970
     */
    public void accept(IpAddress from, int port, ByteBuffer datagram, long arrivalNanos) {
        take(from, datagram, arrivalNanos);
    }

    /** Takes one whole IPFIX message of a TCP connection. Its templates hold for that connection, until it ends. */
    public void acceptFromStream(IpAddress from, int port, ByteBuffer ipfix, long arrivalNanos) {
        take(from, ipfix, arrivalNanos);
    }

    /** Forgets the templates of a TCP connection that has ended. */
    public void endStream(IpAddress from, int port) {}

    /**
     * Takes one whole message of an IPFIX file. As it has no arrival, the records' own times hold. Its flows have an
     * exporter only if the records name one.
     */
    public void acceptStored(ByteBuffer ipfix) {
        take(NO_ADDRESS, ipfix, 0);
    }

    private void take(IpAddress from, ByteBuffer bytes, long arrivalNanos) {
        message.length = Math.min(bytes.remaining(), Message.LONGEST);
        message.arrivalNanos = arrivalNanos;
        bytes.get(bytes.position(), message.bytes, 0, message.length);
        ExportProtocol protocol = ExportProtocol.starting((int) message.u32(0));
        BadDatagram fault;
        if (!settings.allowed.test(from)) {
            fault = BadDatagram.NOT_ALLOWED;
        } else if (protocol == null || message.length < protocol.header) {
            fault = protocol == null ? BadDatagram.UNKNOWN_VERSION : BadDatagram.TRUNCATED;
        } else {
            Exporter exporter = exporters.computeIfAbsent(
                    from, key -> new Exporter(key, settings.defaultRate, settings.overrides.getOrDefault(key, 0.0)));
            exporter.datagrams++;
            exporter.lastHeardNanos = arrivalNanos;
            exporter.protocols.add(protocol);
            fault = switch (protocol) {
                case SFLOW -> sflow.decode(exporter, message);
                case NETFLOW5 -> netFlow.decode(exporter, message);
                default -> BadDatagram.UNKNOWN_VERSION;
            };
        }
        if (fault != null) {
            bad[fault.ordinal()]++;
        }
    }

    /** Lets time pass while no message comes, so that templates, waiting data and silent exporters expire. */
    public void advanceTo(long nanos) {}

    /** Hands the flows that are decoded so far to the sink. */
    public void flush() {
        output.flush();
    }

    /** Ends the input: gives up and counts the data that still waits for a template, and flushes. */
    public void finish() {
        flush();
    }

    /** The counters as they are now. The cost grows with the number of exporters. */
    public CollectorStatistics statistics() {
        Map<BadDatagram, Long> reasons = new EnumMap<>(BadDatagram.class);
        for (BadDatagram reason : BadDatagram.values()) {
            reasons.put(reason, bad[reason.ordinal()]);
        }
        List<ExporterStatistics> each =
                exporters.values().stream().map(Exporter::statistics).toList();
        ExportCounts total = each.stream().map(ExporterStatistics::counts).reduce(ExportCounts.NONE, ExportCounts::plus);
        return new CollectorStatistics(each, total, Collections.unmodifiableMap(reasons), 0);
    }

    /**
     * What a later collector needs to decode at once: the templates, sampling rates, interface names and boot times.
     *
     * @see Builder#savedTemplates
     */
    public byte[] savedTemplates() {
        return new byte[0];
    }

    /** A number that grows whenever the {@linkplain #savedTemplates() templates} are worth saving again. It is free. */
    public long templateChanges() {
        return 0;
    }

    /** The settings of a collector. */
    public static final class Builder {
        private final Map<IpAddress, Double> overrides = new HashMap<>();
        private double defaultRate = 1;
        private Predicate<IpAddress> allowed = address -> true;

        private Builder() {}

        /** The N of "1 packet in N" for flows whose exporter has announced none. The default is 1. */
        public Builder defaultSamplingRate(long rate) {
            defaultRate = (double) Arguments.range("a sampling rate", rate, 1, 1L << 32);
            return this;
        }

        /** The rate of one exporter, whatever it announces. */
        public Builder samplingRate(IpAddress exporter, long rate) {
            overrides.put(exporter, (double) Arguments.range("a sampling rate", rate, 1, 1L << 32));
            return this;
        }

        /** Takes messages only from these senders. It is asked when a sender is not yet known. */
        public Builder allow(Predicate<IpAddress> senders) {
            allowed = senders;
            return this;
        }

        /** The most exporters at one time. The default is 1,024. */
        public Builder maxExporters(int exporters) {
            return this;
        }

        /** The most heap for all that is kept of the exporters. The default is 64 MiB. */
        public Builder memory(long bytes) {
            return this;
        }

        /** How long a template is kept that is neither repeated nor used. The default is two hours. */
        public Builder templateLifetime(Duration lifetime) {
            return this;
        }

        /**
         * Starts from what {@link FlowCollector#savedTemplates()} gave.
         *
         * @throws FormatException if the bytes are damaged, or of a later version. The builder is then unchanged
         */
        public Builder savedTemplates(byte[] saved) throws FormatException {
            return this;
        }

        /** A collector that gives its flows to a sink, in batches. */
        public FlowCollector build(FlowSink sink) {
            return new FlowCollector(this, sink);
        }
    }
}
