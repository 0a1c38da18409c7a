package dev.weir.internal.store;

import dev.weir.Detail;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MissedTraffic;
import dev.weir.internal.Codes;
import dev.weir.internal.kernels.Layout;
import dev.weir.internal.store.format.parquet.ParquetWriter;
import dev.weir.testing.Feed;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/** Stores windows of made-up conversations through a real meter and Weir's own writer, with every detail. */
public final class MeteredWindows {
    /** One packet. Its name is that of its conversation's server, or null. */
    public record Sent(
            FlowKey key, int conversation, boolean byClient, long nanos, long bytes, int flags, String name) {}

    public static final List<String> NAMES = List.of(
            "www.example.org",
            "a.cdn.example.org",
            "example.org",
            "notexample.org",
            "<img src=x onerror=alert(1)>.test",
            "'); drop view flows; --",
            "=cmd|' /c calc'!a0,\"b\"",
            "*.example.org",
            " spaced\\, out\\ ",
            "\u001b[2j\u202egro.elpmaxe\u0000",
            "long-label.".repeat(21) + "example.net");

    private static final int SYN = 2;
    private static final int ACK = 16;

    private MeteredWindows() {}

    /** TCP that is answered or not, UDP, pings and other ICMP, in both families, among a few hosts. */
    public static List<Sent> traffic(int conversations, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Sent> packets = new ArrayList<>();
        for (int n = 0; n < conversations; n++) {
            boolean ipv6 = random.nextInt(4) == 0;
            IpAddress client = host(ipv6, random.nextInt(1, 13));
            IpAddress server = host(ipv6, random.nextInt(13, 25));
            int protocol = List.of(6, 6, 17, ipv6 ? 58 : 1).get(random.nextInt(4));
            FlowKey asks = new FlowKey(client, server, protocol, 32_768 + n, protocol == 6 ? 443 : 53);
            FlowKey answers = Feed.reversed(asks);
            if (protocol != 6 && protocol != 17) {
                client = host(ipv6, 256 + n);
                boolean ping = random.nextInt(4) > 0;
                asks = new FlowKey(client, server, protocol, 0, !ping ? 771 : ipv6 ? 128 << 8 : 8 << 8);
                answers = new FlowKey(server, client, protocol, 0, !ping ? 771 : ipv6 ? 129 << 8 : 0);
            }
            String name = protocol == 6 ? NAMES.get(random.nextInt(NAMES.size())) : null;
            int count = random.nextInt(1, 1 << random.nextInt(1, 5));
            long start = random.nextLong(59 * Feed.SECOND);
            for (int i = 0; i < count; i++) {
                boolean byClient = i == 0 || (i > 1 && random.nextBoolean());
                int flags = protocol != 6 ? 0 : i == 0 ? SYN : i == 1 ? SYN | ACK : byClient ? ACK : ACK | 8;
                long bytes = byClient ? random.nextInt(60, 200) : random.nextInt(200, 1501);
                packets.add(
                        new Sent(byClient ? asks : answers, n, byClient, start + i * 1_000_000L, bytes, flags, name));
            }
        }
        packets.sort(Comparator.comparingLong(Sent::nanos));
        return packets;
    }

    private static IpAddress host(boolean ipv6, int number) {
        return ipv6 ? new IpAddress(true, 0x20010db8L << 32, number) : new IpAddress(false, 0, (10 << 24) + number);
    }

    public static String country(IpAddress host) {
        return host.low() % 4 == 3 ? null : List.of("NZ", "DE", "BR").get((int) (host.low() % 4));
    }

    /** Some are too large for an int. */
    public static long as(IpAddress host) {
        return host.low() % 5 * 1_000_000_000L;
    }

    private static String asName(IpAddress host) {
        return as(host) == 0 ? null : "<b>Carrier " + host.low() % 5 + "</b>, Inc." + " of the South Seas".repeat(3);
    }

    public static String network(IpAddress host) {
        return host.low() % 3 == 0 ? null : host.low() % 3 == 1 ? "Head office, 2nd floor" : "Büro <i>Süd</i>";
    }

    /** A meter that keeps names, links and MACs. */
    public static FlowMeter.Builder meter(boolean biflow) {
        FlowMeter.Builder meter = FlowMeter.builder().maxFlows(8192).noIdleTimeout();
        meter.with(Detail.NAMES).with(Detail.LINK).with(Detail.MACS);
        return biflow ? meter.with(Detail.BIFLOW) : meter;
    }

    public static void close(SampleWindows store, WindowId id, FlowMeter.Builder meter, List<Sent> traffic)
            throws IOException {
        close(store, id, meter, traffic, false);
    }

    /** With {@code listsMissed}, its top lists also count the packets that are in no record, as in a flood. */
    public static void close(
            SampleWindows store, WindowId id, FlowMeter.Builder meter, List<Sent> traffic, boolean listsMissed)
            throws IOException {
        long start = id.start().getEpochSecond() * Feed.SECOND;
        Feed.Metered metered = Feed.meter(meter, feed -> {
            for (Sent sent : traffic) {
                long direction = sent.byClient ? Codes.INGRESS : Codes.EGRESS;
                long tags = sent.conversation % 3 | direction << Layout.DIRECTION_SHIFT;
                feed.send(
                        sent.key,
                        start + sent.nanos,
                        sent.bytes,
                        sent.flags,
                        0,
                        tags,
                        sent.byClient ? sent.name : null);
            }
        });
        WindowSummarizer summarizer = new WindowSummarizer(id);
        Files.createDirectories(store.data.day(id));
        try (OutputStream out = Files.newOutputStream(store.flowsOf(id));
                FlowWriter writer = ParquetWriter.ofWindow(out)) {
            List<FlowRecord> flows = metered.flows();
            for (int from = 0; from < flows.size(); from += FlowBatch.capacity()) {
                FlowBatch batch = withOwners(flows.subList(from, Math.min(flows.size(), from + FlowBatch.capacity())));
                for (FlowSink sink : List.of(summarizer, writer)) {
                    sink.acceptAll(batch);
                }
            }
        }
        List<Long> zeros = Totals.empty(id).slotPackets();
        Totals totals = new Totals(
                id.start(),
                id.end(),
                Totals.Ending.WINDOW,
                traffic.size(),
                traffic.stream().mapToLong(Sent::bytes).sum(),
                1500,
                metered.statistics().lowestProbability(),
                0,
                zeros,
                zeros,
                null,
                null);
        MissedTraffic missed = listsMissed ? metered.statistics().missed().orElseThrow() : null;
        store.store(summarizer.summary(totals, missed, 0, new Surges()));
    }

    private static FlowBatch withOwners(List<FlowRecord> flows) {
        FlowBatch batch = new FlowBatch();
        flows.forEach(batch::add);
        List<FlowKey> keys = flows.stream().map(FlowRecord::key).toList();
        put(batch, keys, FlowField.SRC_COUNTRY, FlowField.DST_COUNTRY, MeteredWindows::country);
        put(batch, keys, FlowField.SRC_AS_NAME, FlowField.DST_AS_NAME, MeteredWindows::asName);
        put(batch, keys, FlowField.SRC_NETWORK, FlowField.DST_NETWORK, MeteredWindows::network);
        put(batch, keys, FlowField.SRC_AS, key -> as(key.source()));
        put(batch, keys, FlowField.DST_AS, key -> as(key.destination()));
        put(batch, keys, FlowField.LOCALITY, key -> {
            boolean fromInside = network(key.source()) != null;
            boolean toInside = network(key.destination()) != null;
            return fromInside ? (toInside ? Codes.INTERNAL : Codes.OUT) : toInside ? Codes.IN : Codes.EXTERNAL;
        });
        return batch;
    }

    private static void put(FlowBatch batch, List<FlowKey> keys, FlowField field, ToLongFunction<FlowKey> value) {
        batch.put(field, keys.stream().mapToLong(value).toArray());
    }

    private static void put(
            FlowBatch batch, List<FlowKey> keys, FlowField src, FlowField dst, Function<IpAddress, String> text) {
        batch.put(src, keys.stream().map(FlowKey::source).map(text).toArray(String[]::new));
        batch.put(dst, keys.stream().map(FlowKey::destination).map(text).toArray(String[]::new));
    }
}
