package dev.weir.perf.system;

import dev.weir.capture.IpAddress;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A router on loopback: it sends a capture's flows, over and over, with the fields of Cisco's classic record. */
final class ExportSender {
    /** The flow fields that {@link #read} needs, in its order. */
    static final String FIELDS =
            "src_ip,dst_ip,protocol,src_port,dst_port,packets,bytes,tcp_flags,first_seen,last_seen";

    /** What was sent, and in how long. */
    record Sent(long records, long packets, double seconds) {}

    /** One flow, without its place in time. */
    record Flow(IpAddress from, IpAddress to, int protocol, int ports, int packets, int bytes, int flags, int millis) {}

    private static final int DATAGRAM = 1464;
    private static final int LONGEST_RECORD = 100;
    private static final int FIRST_TEMPLATE = 256;
    private static final int INACTIVE_MILLIS = 15_000;
    private static final int ACTIVE_MILLIS = 60_000;

    private final boolean ipfix;
    private final DatagramChannel channel;
    private final long boot = System.currentTimeMillis() - Duration.ofDays(1).toMillis();

    /** The data set that is being filled, for IPv4 and for IPv6. */
    private final ByteBuffer[] sets = {ByteBuffer.allocate(DATAGRAM - 24), ByteBuffer.allocate(DATAGRAM - 24)};

    private final int[] counts = new int[2];
    private final ByteBuffer datagram = ByteBuffer.allocateDirect(DATAGRAM);
    private int sequence;
    private long now = System.currentTimeMillis();

    private ExportSender(boolean ipfix, DatagramChannel channel) {
        this.ipfix = ipfix;
        this.channel = channel;
    }

    static List<Flow> read(Path csv) throws IOException {
        try (Stream<String> lines = Files.lines(csv)) {
            return lines.skip(1).map(line -> flow(line.split(",", -1))).toList();
        }
    }

    private static Flow flow(String[] cells) {
        long millis = Duration.between(Instant.parse(cells[8]), Instant.parse(cells[9]))
                .toMillis();
        return new Flow(
                IpAddress.parse(cells[0]),
                IpAddress.parse(cells[1]),
                Integer.parseInt(cells[2]),
                (Integer.parseInt(cells[3]) << 16) | Integer.parseInt(cells[4]),
                Integer.parseInt(cells[5]),
                (int) Math.min(Integer.MAX_VALUE, Long.parseLong(cells[6])),
                Integer.parseInt(cells[7]),
                (int) Math.min(ACTIVE_MILLIS, millis));
    }

    /** Sends {@code rate} records a second for some seconds, or as many of them as it can in that time. */
    static Sent send(List<Flow> flows, boolean ipfix, int port, int rate, int seconds) throws IOException {
        try (DatagramChannel channel = DatagramChannel.open()) {
            channel.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
            return new ExportSender(ipfix, channel).send(flows, rate, seconds);
        }
    }

    private Sent send(List<Flow> flows, int rate, int seconds) throws IOException {
        long start = System.nanoTime();
        long records = 0;
        long packets = 0;
        double templatesAt = 0;
        for (double elapsed = 0; elapsed < seconds; elapsed = (double) (System.nanoTime() - start) / 1e9) {
            now = System.currentTimeMillis();
            if (elapsed >= templatesAt) {
                sendTemplates();
                templatesAt += 5;
            }
            // After a pause it catches up in bursts of a few milliseconds' worth.
            long due = Math.min((long) (elapsed * rate), records + 1 + rate / 250);
            for (; records < due; records++) {
                Flow flow = flows.get((int) (records % flows.size()));
                add(flow, (int) (records / flows.size()));
                packets += flow.packets;
            }
            LockSupport.parkNanos(500_000);
        }
        flush(0);
        flush(1);
        return new Sent(records, packets, (double) (System.nanoTime() - start) / 1e9);
    }

    /** Each lap has other sources, so that no flow comes twice. Routes follow from the addresses' prefixes. */
    private void add(Flow flow, int lap) throws IOException {
        int family = flow.from.ipv6() ? 1 : 0;
        ByteBuffer set = sets[family];
        int in = route(flow.from);
        int out = route(flow.to);
        if (family == 0) {
            set.putInt((int) flow.from.low() ^ (lap << 8)).putInt((int) flow.to.low());
            set.putInt(0xC6336401 + out % 8);
        } else {
            set.putLong(flow.from.high()).putLong(flow.from.low() ^ ((long) lap << 8));
            set.putLong(flow.to.high()).putLong(flow.to.low());
            set.putLong(0x20010DB8L << 32).putLong(1 + out % 8);
        }
        set.putChar((char) (1 + in % 8)).putChar((char) (1 + out % 8));
        set.putInt(flow.packets).putInt(flow.bytes);
        long last = now - INACTIVE_MILLIS - (flow.ports & 511);
        if (ipfix) {
            set.putLong(last - flow.millis).putLong(last);
        } else {
            set.putInt((int) (last - flow.millis - boot)).putInt((int) (last - boot));
        }
        set.putInt(flow.ports).put((byte) flow.flags).put((byte) flow.protocol).put((byte) 0);
        set.putChar((char) (64_512 + in)).putChar((char) (64_512 + out));
        set.put((byte) 24).put((byte) 24);
        counts[family]++;
        if (set.remaining() < set.position() / counts[family]) {
            flush(family);
        }
    }

    private static int route(IpAddress address) {
        long prefix = address.ipv6() ? address.high() >>> 32 : address.low() >>> 16;
        return (int) (((prefix * 0x9E3779B97F4A7C15L) >>> 33) % 1000);
    }

    private void sendTemplates() throws IOException {
        ByteBuffer set = ByteBuffer.allocate(2 * LONGEST_RECORD);
        for (int family = 0; family < 2; family++) {
            // Each element is followed by its length.
            int[][] parts = {
                family == 0 ? new int[] {8, 4, 12, 4, 15, 4} : new int[] {27, 16, 28, 16, 62, 16},
                {10, 2, 14, 2, 2, 4, 1, 4},
                ipfix ? new int[] {152, 8, 153, 8} : new int[] {22, 4, 21, 4},
                {7, 2, 11, 2, 6, 1, 4, 1, 5, 1, 16, 2, 17, 2},
                family == 0 ? new int[] {9, 1, 13, 1} : new int[] {29, 1, 30, 1}
            };
            int[] words = Stream.of(parts).flatMapToInt(IntStream::of).toArray();
            set.putChar((char) (FIRST_TEMPLATE + family)).putChar((char) (words.length / 2));
            for (int word : words) {
                set.putChar((char) word);
            }
        }
        sendSet(ipfix ? 2 : 0, set, 2);
    }

    private void flush(int family) throws IOException {
        if (counts[family] > 0) {
            sendSet(FIRST_TEMPLATE + family, sets[family], counts[family]);
            counts[family] = 0;
        }
    }

    private void sendSet(int id, ByteBuffer set, int records) throws IOException {
        int length = 4 + set.position();
        datagram.clear();
        if (ipfix) {
            datagram.putChar((char) 10).putChar((char) (16 + length));
        } else {
            datagram.putChar((char) 9).putChar((char) records).putInt((int) (now - boot));
        }
        datagram.putInt((int) (now / 1000)).putInt(sequence).putInt(1);
        sequence += !ipfix ? 1 : id >= FIRST_TEMPLATE ? records : 0;
        channel.write(datagram.putChar((char) id)
                .putChar((char) length)
                .put(set.flip())
                .flip());
        set.clear();
    }
}
