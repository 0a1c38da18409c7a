package dev.weir.collect;

import dev.weir.FormatException;
import dev.weir.capture.ExportMessage;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowSink;
import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns NetFlow v5, NetFlow v9, IPFIX and sFlow v5 into flows. It has no socket, file or clock: the caller brings each
 * message and its time of arrival. For one thread, on which it also calls the sink.
 *
 * <p>The flows are unidirectional, and have the details {@code LINK}, {@code AS} and {@code EXPORTER}. Their packets
 * and bytes are as sent, and their estimates are scaled by the sampling rate. No message makes it throw: a bad one is
 * counted in the {@linkplain #statistics() statistics}. Its memory is {@linkplain Builder#memory bounded}.
 */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
public final class FlowCollector {
    static final int MOST_EXPORTERS = 1 << 15;
    private static final IpAddress NO_ADDRESS = new IpAddress(false, 0, 0);

    private final Message message = new Message();
    private final DecodedFlows output;
    private final RunningTotals totals;
    private final NetFlowDecoder netFlow;
    private final SflowDecoder sflow;
    private final Exporters exporters;
    private final long[] bad = new long[BadDatagram.values().length];

    /** The datagrams of senders that have no place among the exporters. */
    private long strangers;

    private long strays;

    private FlowCollector(Exporters exporters, FlowSink sink) {
        Platform.requireOffHeapAccess();
        this.exporters = exporters;
        output = new DecodedFlows(sink);
        totals = new RunningTotals(exporters.settings.totalsBytes());
        SampledFrames frames = new SampledFrames();
        netFlow = new NetFlowDecoder(new FlowDecoder(output, frames, totals));
        sflow = new SflowDecoder(output, frames);
    }

    /** Starts with the defaults: any sender, no sampling unless a device announces it, and no saved templates. */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Takes a datagram of any of the protocols, from the buffer's position to its limit. Both stay as they are. Its
     * flows reach the sink when a batch is full, or at {@link #flush()}.
     *
     * @param port its source port, which keeps apart the templates of two processes on one host; 0 if not known
     * @param arrivalNanos since 1970
     */
    public void accept(IpAddress from, int port, ByteBuffer datagram, long arrivalNanos) {
        receive(from, port & 0xFFFF, datagram, arrivalNanos);
    }

    /** Takes one whole IPFIX message of a TCP connection. Its templates hold for that connection, until it ends. */
    public void acceptFromStream(IpAddress from, int port, ByteBuffer ipfix, long arrivalNanos) {
        receive(from, Message.STREAM | (port & 0xFFFF), ipfix, arrivalNanos);
    }

    /** Forgets the templates of a TCP connection that has ended. */
    public void endStream(IpAddress from, int port) {
        Exporter exporter = exporters.find(from);
        if (exporter != null) {
            exporter.forget(domain -> domain.stream == (Message.STREAM | (port & 0xFFFF)));
        }
    }

    /**
     * Takes one whole message of an IPFIX file. As it has no arrival, the records' own times hold. Its flows have an
     * exporter only if the records name one.
     */
    public void acceptStored(ByteBuffer ipfix) {
        acceptStored(0, ipfix);
    }

    /** Takes what a {@link dev.weir.capture.CaptureReader} has found, in the way that it came. */
    public void accept(ExportMessage found) {
        switch (found.kind()) {
            case DATAGRAM -> accept(found.sender(), found.port(), found.bytes(), found.timeNanos());
            case STREAM -> acceptFromStream(found.sender(), found.port(), found.bytes(), found.timeNanos());
            case END_OF_STREAM -> endStream(found.sender(), found.port());
            case STORED -> acceptStored(found.port(), found.bytes());
        }
    }

    private void acceptStored(int file, ByteBuffer ipfix) {
        load(ipfix, Message.STREAM | (file & 0xFFFF), true);
        message.arrivalNanos = message.length < Long.BYTES ? 0 : message.u32(4) * RecordTimes.SECOND;
        take(NO_ADDRESS);
    }

    private void receive(IpAddress from, int channel, ByteBuffer bytes, long arrivalNanos) {
        load(bytes, channel, false);
        message.arrivalNanos = bounded(arrivalNanos);
        exporters.advanceTo(message.arrivalNanos);
        take(from);
    }

    private void load(ByteBuffer bytes, int channel, boolean stored) {
        message.length = Math.min(bytes.remaining(), Message.LONGEST);
        message.channel = channel;
        message.stored = stored;
        bytes.get(bytes.position(), message.bytes, 0, message.length);
    }

    private static long bounded(long nanos) {
        return Math.max(0, Math.min(nanos, RecordTimes.LATEST));
    }

    private void take(IpAddress from) {
        Exporter exporter = exporters.find(from);
        if (!message.stored && (exporter == null || !exporter.maySend)) {
            if (!exporters.settings.allowed().test(from)) {
                strays++;
                refuse(null, BadDatagram.NOT_ALLOWED);
                return;
            }
            if (exporter != null) {
                exporter.maySend = true;
            }
        }
        ExportProtocol protocol = ExportProtocol.starting((int) message.u32(0));
        if (message.length < Integer.BYTES) {
            strays++;
            refuse(exporter, BadDatagram.TRUNCATED);
        } else if (protocol == null || (message.channel >= Message.STREAM && protocol != ExportProtocol.IPFIX)) {
            strays++;
            refuse(exporter, BadDatagram.UNKNOWN_VERSION);
        } else if (!NetFlowDecoder.isWhole(protocol, message)) {
            strays += message.length < protocol.header ? 1 : 0;
            refuse(exporter, BadDatagram.TRUNCATED);
        } else {
            IpAddress device = protocol == ExportProtocol.SFLOW ? SflowDecoder.agent(message, from) : from;
            exporter = device.equals(from) ? exporter : exporters.find(device);
            exporter = exporter != null ? exporter : exporters.admit(device, !message.stored, message.arrivalNanos);
            if (exporter == null) {
                refuse(null, BadDatagram.TOO_MANY_EXPORTERS);
            } else {
                decode(exporter, protocol);
            }
        }
    }

    private void decode(Exporter exporter, ExportProtocol protocol) {
        exporter.datagrams++;
        exporter.lastHeardNanos = message.arrivalNanos;
        exporter.protocols.add(protocol);
        BadDatagram fault = protocol == ExportProtocol.SFLOW
                ? sflow.decode(exporter, message)
                : netFlow.decode(exporter, protocol, message);
        if (fault != null) {
            bad[fault.ordinal()]++;
            exporter.badDatagrams++;
        }
    }

    /** Noise gets its sender no place among the exporters, and does not keep it one. */
    private void refuse(@Nullable Exporter exporter, BadDatagram reason) {
        bad[reason.ordinal()]++;
        if (exporter == null) {
            strangers++;
        } else {
            exporter.datagrams++;
            exporter.badDatagrams++;
        }
    }

    /** Lets time pass while no message comes, so that templates, waiting data and silent exporters expire. */
    public void advanceTo(long nanos) {
        exporters.advanceTo(bounded(nanos));
    }

    /** Hands the flows that are decoded so far to the sink. */
    public void flush() {
        output.flush();
    }

    /** Ends the input: gives up and counts the data that still waits for a template, and flushes. */
    public void finish() {
        for (Exporter exporter : exporters.all()) {
            exporter.waiting.giveUp(held -> true);
        }
        flush();
    }

    /** The counters as they are now. The cost grows with the number of exporters. */
    public CollectorStatistics statistics() {
        Map<BadDatagram, Long> reasons = new EnumMap<>(BadDatagram.class);
        for (BadDatagram reason : BadDatagram.values()) {
            reasons.put(reason, bad[reason.ordinal()]);
        }
        List<ExporterStatistics> each = new ArrayList<>();
        long memory = totals.memoryBytes();
        for (Exporter exporter : exporters.all()) {
            memory += exporter.memory.used() + exporter.waiting.memory.used();
            if (exporter.datagrams > 0) {
                each.add(exporter.statistics());
            }
        }
        each.sort(Comparator.comparing(ExporterStatistics::address));
        ExportCounts total = exporters.total().plus(new ExportCounts(strangers, strangers, 0, 0, 0, 0, 0, 0, 0, 0));
        return new CollectorStatistics(List.copyOf(each), total, Collections.unmodifiableMap(reasons), strays, memory);
    }

    /**
     * What a later collector needs to decode at once: the templates, sampling rates, interface names and boot times.
     *
     * @see Builder#savedTemplates
     */
    public byte[] savedTemplates() {
        return SavedTemplates.save(exporters);
    }

    /** A number that grows whenever the {@linkplain #savedTemplates() templates} are worth saving again. It is free. */
    public long templateChanges() {
        return exporters.changes;
    }

    /** The settings of a collector. */
    public static final class Builder {
        private static final long LEAST_FOR_AN_EXPORTER = 32 << 10;

        private final Map<IpAddress, Double> overrides = new HashMap<>();
        private double defaultRate = 1;
        private Predicate<IpAddress> allowed = address -> true;
        private int maxExporters = 1024;
        private long memory = 64 << 20;
        private long templateLifetime = Duration.ofHours(2).toNanos();
        private byte @Nullable [] saved;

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
            maxExporters = (int) Arguments.range("the limit on exporters", exporters, 1, MOST_EXPORTERS);
            return this;
        }

        /**
         * The most heap for all that is kept of the exporters: half for templates, rates and names, a quarter for
         * waiting data, and a quarter for the flows that are reported as totals. It is taken as it is needed. The
         * default is 64 MiB, and each exporter needs 32 KiB. Buffers take up to 3 MiB more.
         */
        public Builder memory(long bytes) {
            memory = Arguments.range("a collector's memory", bytes, LEAST_FOR_AN_EXPORTER, 1L << 30);
            return this;
        }

        /** How long a template is kept that is neither repeated nor used. The default is two hours. */
        public Builder templateLifetime(Duration lifetime) {
            long seconds = Arguments.range("a template's lifetime in seconds", lifetime.toSeconds(), 1, 366 * 86_400);
            templateLifetime = seconds * RecordTimes.SECOND;
            return this;
        }

        /**
         * Starts from what {@link FlowCollector#savedTemplates()} gave.
         *
         * @throws FormatException if the bytes are damaged, or of a later version. The builder is then unchanged
         */
        public Builder savedTemplates(byte[] saved) throws FormatException {
            byte[] copy = saved.clone();
            SavedTemplates.restore(copy, null);
            this.saved = copy;
            return this;
        }

        /**
         * A collector that gives its flows to a sink, in batches.
         *
         * @throws IllegalArgumentException if the memory is too small for so many exporters
         */
        public FlowCollector build(FlowSink sink) {
            if (memory < maxExporters * LEAST_FOR_AN_EXPORTER) {
                throw new IllegalArgumentException(maxExporters + " exporters need "
                        + maxExporters * LEAST_FOR_AN_EXPORTER + " bytes of memory, not " + memory);
            }
            Exporters exporters = new Exporters(
                    new Settings(defaultRate, Map.copyOf(overrides), allowed, maxExporters, memory, templateLifetime));
            try {
                if (saved != null) {
                    SavedTemplates.restore(saved, exporters);
                }
            } catch (FormatException e) {
                throw new IllegalStateException("the saved templates were checked", e);
            }
            exporters.changes = 0;
            return new FlowCollector(exporters, sink);
        }
    }
}
