package dev.weir.export;

import dev.weir.capture.IpAddress;
import dev.weir.capture.KeyFields;
import dev.weir.capture.Protocols;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.columns.FlowBatcher;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Sends flows to a collector, as IPFIX over UDP or TCP, or as NetFlow v9 over UDP, from a thread of its own. The
 * counters hold the estimates, so a collector that sums them gets the unbiased totals. While the collector is away,
 * flows wait; when it is back, it gets the templates and then the flows.
 *
 * <p>The templates follow the {@linkplain dev.weir.Detail details} of the first flows. IPFIX carries a conversation as
 * RFC 5103 says, and NetFlow v9 as a record for each direction.
 *
 * <p>One thread gives it flows. Any thread may read its counts.
 */
public final class FlowExporter implements FlowWriter {
    private static final long PATIENCE_NANOS = 10_000_000_000L;
    private static final int TCP = 6;
    private static final int UDP = 17;
    // ICMP's and ICMPv6's type.
    private static final int UNREACHABLE = 3;
    private static final int UNREACHABLE_6 = 1;

    private final String target;
    private final ExportSender.Settings settings;
    private final long queueBytes;
    private final MessageEncoder encoder;
    private final FlowBatcher staging;
    private final ExportSender sender;
    private final Thread thread;
    private final AtomicLong dropped = new AtomicLong();

    private FlowExporter(Builder builder, ExportSender.Settings settings) throws IOException {
        this.settings = settings;
        target = builder.target.toString();
        queueBytes = builder.liveQueueBytes > 0 ? builder.liveQueueBytes : 1 << 20;
        int size = builder.messageSize > 0 ? builder.messageSize : settings.tcp() ? 16_384 : 1400;
        MessageEncoder.Settings messages = new MessageEncoder.Settings(size, builder.domain, true);
        encoder = builder.netFlow9
                ? new NetFlow9Encoder(messages, this::enqueue)
                : new IpfixEncoder(messages, this::enqueue);
        staging = new FlowBatcher(encoder::addAll);
        sender = new ExportSender(settings, encoder);
        try {
            sender.resolve();
        } catch (IOException e) {
            if (!settings.live()) {
                throw new IOException(target + ": " + e.getMessage(), e);
            }
            sender.fault = e.getMessage();
        }
        thread = new Thread(sender, "weir-export");
        thread.setDaemon(true);
        thread.start();
    }

    /** Starts on an exporter to {@code udp://HOST:PORT} or {@code tcp://HOST:PORT}. */
    public static Builder to(String collector) {
        try {
            URI uri = new URI(collector);
            if (List.of("udp", "tcp").contains(String.valueOf(uri.getScheme()))
                    && collector.equals(uri.getScheme() + "://" + uri.getHost() + ":" + uri.getPort())
                    && uri.getPort() > 0
                    && uri.getPort() <= 65_535) {
                return new Builder(uri);
            }
        } catch (URISyntaxException e) {
            throw new IllegalArgumentException(notACollector(collector), e);
        }
        throw new IllegalArgumentException(notACollector(collector));
    }

    private static String notACollector(String text) {
        return "'" + text + "' is not a collector such as udp://192.0.2.1:4739 or tcp://[2001:db8::1]:4739";
    }

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
        // A message leaves as soon as it is full, which waiting for a whole batch would delay.
        staging.flush();
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    /** Sends the flows that are waiting to fill a message. */
    @Override
    public void flush() {
        encoder.flush();
    }

    private void enqueue(byte[] message, int length, int records) {
        if (!settings.live()) {
            try {
                awaitQueueOf(queueBytes);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        } else if (sender.waitingBytes.get() > queueBytes) {
            dropped.addAndGet(records);
            return;
        }
        sender.waitingBytes.addAndGet(length);
        sender.waitingRecords.addAndGet(records);
        sender.queue.add(new ExportSender.Message(Arrays.copyOf(message, length), records));
    }

    /** A size of 0 also waits until no message can come back. */
    private void awaitQueueOf(long bytes) throws IOException {
        long mostSent = -1;
        long since = 0;
        // The sender puts messages back before its doubt ends, and doubts them before it counts them as sent.
        while (sender.waitingBytes.get() > bytes || (bytes == 0 && (sender.inDoubt || sender.waitingBytes.get() > 0))) {
            if (sentRecords() > mostSent) {
                mostSent = sentRecords();
                since = System.nanoTime();
            } else if (System.nanoTime() - since > PATIENCE_NANOS && sender.fault != null && !sender.onTrial) {
                String message = fault().orElse(target) + "; " + sentRecords() + " records were sent"
                        + (sender.inDoubt ? ", and some did not arrive" : ", and the rest were not");
                thread.interrupt();
                throw new IOException(message);
            }
            LockSupport.parkNanos(1_000_000);
        }
    }

    /** Whether a packet is this export's own, or an answer to it. A meter on the same link should pass those over. */
    public boolean owns(KeyFields packet) {
        int protocol = packet.protocol();
        if (protocol == (settings.tcp() ? TCP : UDP)) {
            return (packet.destinationPort() == settings.port() && travels(packet, true))
                    || (packet.sourcePort() == settings.port() && travels(packet, false));
        }
        return Protocols.isIcmp(protocol)
                && packet.destinationPort() >> 8 == (packet.ipv6() ? UNREACHABLE_6 : UNREACHABLE)
                && (sender.fault != null || sender.onTrial)
                && travels(packet, false);
    }

    private boolean travels(KeyFields packet, boolean outward) {
        ExportSender.Route route = sender.route;
        if (route == null) {
            return false;
        }
        IpAddress from = outward ? route.local() : route.collector();
        IpAddress to = outward ? route.collector() : route.local();
        return packet.ipv6() == from.ipv6()
                && packet.sourceLow() == from.low()
                && packet.sourceHigh() == from.high()
                && packet.destinationLow() == to.low()
                && packet.destinationHigh() == to.high();
    }

    /** The collector, as it was given. */
    public String target() {
        return target;
    }

    /** Records that have been written to the socket. Over UDP that does not show that they arrived. */
    public long sentRecords() {
        return sender.sentRecords.get();
    }

    /** Records in the queue, which wait for the collector or for the pace. */
    public long waitingRecords() {
        return sender.waitingRecords.get();
    }

    /** Records for which a {@linkplain Builder#live live} exporter's queue had no room. */
    public long droppedRecords() {
        return dropped.get();
    }

    /** Why nothing can be sent now, if that is so. */
    public Optional<String> fault() {
        return Optional.ofNullable(sender.fault).map(cause -> target + ": " + cause);
    }

    /** Sends all that is left. Throws if the collector takes nothing for ten seconds. */
    @Override
    public void close() throws IOException {
        try {
            if (!thread.isInterrupted() && thread.isAlive()) {
                // Makes room for the last message, which a live exporter would otherwise drop.
                awaitQueueOf(queueBytes);
                encoder.flush();
                awaitQueueOf(0);
            }
        } catch (UncheckedIOException e) {
            throw e.getCause();
        } finally {
            thread.interrupt();
        }
    }

    /** Settings for an exporter. The default is IPFIX, with a caller that is made to wait while the queue is full. */
    public static final class Builder {
        private final URI target;
        private boolean netFlow9;
        private int messageSize;
        private int domain = MessageEncoder.DEFAULT_DOMAIN;
        private Duration templateRefresh = Duration.ofSeconds(5);
        private long recordsPerSecond;
        private long liveQueueBytes;

        private Builder(URI target) {
            this.target = target;
        }

        /** Sends NetFlow v9 in place of IPFIX. It refuses a {@code tcp://} collector. */
        public Builder netFlow9() {
            if (target.getScheme().equals("tcp")) {
                throw new IllegalArgumentException("NetFlow v9 travels over UDP only, not to " + target);
            }
            netFlow9 = true;
            return this;
        }

        /** The longest message in bytes. The default is 1,400 over UDP and 16,384 over TCP. */
        public Builder messageSize(long bytes) {
            if (bytes < 256 || bytes > 65_507) {
                throw new IllegalArgumentException("a message's size must be from 256 to 65507 bytes, not " + bytes);
            }
            messageSize = (int) bytes;
            return this;
        }

        /** IPFIX's observation domain, or NetFlow's source id, by which a collector tells meters apart. Default: 1. */
        public Builder observationDomain(long id) {
            if (id < 0 || id > 0xFFFFFFFFL) {
                throw new IllegalArgumentException("the observation domain must be from 0 to 4294967295, not " + id);
            }
            domain = (int) id;
            return this;
        }

        /** How often a stream of datagrams repeats the templates. They also follow every pause. The default is 5 s. */
        public Builder templateRefresh(Duration interval) {
            if (interval.isNegative() || interval.isZero() || interval.toHours() > 24) {
                throw new IllegalArgumentException("the template refresh must be above 0 and at most a day");
            }
            templateRefresh = interval;
            return this;
        }

        /** Paces the export. The default is 50,000 over UDP, which a collector cannot slow down, and none over TCP. */
        public Builder recordsPerSecond(long rate) {
            if (rate < 1) {
                throw new IllegalArgumentException("the export rate must be at least 1 record a second");
            }
            recordsPerSecond = rate;
            return this;
        }

        /**
         * Never makes the caller wait: past this many queued bytes, records are dropped and counted. The pace rises
         * with the backlog, and a collector whose name does not resolve is a fault instead of an error.
         */
        public Builder live(long queueBytes) {
            liveQueueBytes = Math.max(1, queueBytes);
            return this;
        }

        /** The exporter, which the caller closes. */
        public FlowExporter open() throws IOException {
            boolean tcp = target.getScheme().equals("tcp");
            long rate = recordsPerSecond > 0 || tcp ? recordsPerSecond : 50_000;
            return new FlowExporter(
                    this,
                    new ExportSender.Settings(
                            target.getHost(),
                            target.getPort(),
                            tcp,
                            templateRefresh.toNanos(),
                            rate,
                            liveQueueBytes > 0));
        }
    }
}
