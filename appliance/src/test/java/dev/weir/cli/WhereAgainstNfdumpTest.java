package dev.weir.cli;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.MeteredWindows.Sent;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The same flows in a store and in nfdump's files, and the same expressions put to both. */
class WhereAgainstNfdumpTest {
    private static final int FLOWS = 400;
    private static final long MILLISECOND = 1_000_000;

    private static Database database;
    private static Queries queries;
    private static Nfcapd nfcapd;

    @BeforeAll
    static void storeInBoth(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder.resolve("data"));
        MeteredWindows.close(store, minute(0), MeteredWindows.meter(false), traffic());
        database = Database.forCommand();
        queries = new Queries(new Catalog(store.data, InstantSource.system()), () -> database);
        int port = Nfcapd.freePort();
        try (Nfcapd collector = Nfcapd.onLoopback(port, folder);
                DatagramSocket socket = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
            List<Map<String, Object>> flows = flows("");
            for (int from = 0; from < FLOWS; from += 100) {
                ByteBuffer message = ipfix(flows.subList(from, from + 100), from);
                socket.send(new DatagramPacket(message.array(), message.position(), socket.getLocalAddress(), port));
            }
            assertThat(collector.totalsOfAnySessions().flows()).isEqualTo(FLOWS);
            nfcapd = collector;
        }
    }

    @AfterAll
    static void close() throws IOException {
        database.close();
    }

    /** Times are whole milliseconds, as nfdump's are. */
    private static List<Sent> traffic() {
        SplittableRandom random = new SplittableRandom(1);
        List<Sent> packets = new ArrayList<>();
        for (int n = 0; n < FLOWS; n++) {
            boolean ipv6 = random.nextInt(4) == 0;
            List<String> nets = ipv6 ? List.of("2001:db8::", "fd00:1::") : List.of("10.0.0.", "10.1.2.", "192.0.2.");
            int protocol = List.of(6, 6, 17, ipv6 ? 58 : 1).get(random.nextInt(4));
            boolean icmp = protocol != 6 && protocol != 17;
            int service = List.of(22, 53, 80, 443, 8080).get(random.nextInt(5));
            boolean asks = random.nextBoolean();
            FlowKey key = FlowKey.of(
                    nets.get(random.nextInt(nets.size())) + random.nextInt(1, 6),
                    icmp && ipv6
                            ? "fd00:2::" + n
                            : icmp ? "172.16." + n / 200 + "." + n % 200 : nets.get(n % 2) + n % 5,
                    protocol,
                    icmp ? 0 : asks ? 30_000 + n : service,
                    icmp ? (asks ? 2048 : 771) : asks ? service : 30_000 + n);
            int flags = protocol == 6 ? List.of(2, 18, 16, 27, 4).get(random.nextInt(5)) : 0;
            long gap = random.nextInt(1, 400) * MILLISECOND;
            for (int left = random.nextInt(1, 1 << random.nextInt(1, 6)); left > 0; left--) {
                packets.add(new Sent(key, n, true, left * gap, random.nextInt(40, 1501), flags, null));
            }
        }
        packets.sort(Comparator.comparingLong(Sent::nanos));
        return packets;
    }

    private static ByteBuffer ipfix(List<Map<String, Object>> flows, int sequence) throws IOException {
        ByteBuffer out = ByteBuffer.allocate(20_000).putInt(10 << 16);
        out.putInt((int) minute(0).end().getEpochSecond()).putInt(sequence).putInt(1);
        for (int[] family : new int[][] {{256, 8, 12, 4}, {257, 27, 28, 16}}) {
            int[] template = {
                2, 48, family[0], 10, family[1], family[3], family[2], family[3], 4, 1, 7, 2, 11, 2, 6, 1, 2, 8, 1, 8,
                152, 8, 153, 8
            };
            for (int word : template) {
                out.putShort((short) word);
            }
        }
        for (Map<String, Object> flow : flows) {
            byte[] source = InetAddress.getByName((String) flow.get("src_ip")).getAddress();
            out.putShort((short) (source.length == 4 ? 256 : 257)).putShort((short) (42 + 2 * source.length));
            out.put(source)
                    .put(InetAddress.getByName((String) flow.get("dst_ip")).getAddress());
            out.put(number(flow, "protocol").byteValue());
            out.putShort(number(flow, "src_port").shortValue());
            out.putShort(number(flow, "dst_port").shortValue());
            out.put(number(flow, "tcp_flags").byteValue());
            out.putLong(number(flow, "packets").longValue());
            out.putLong(number(flow, "bytes").longValue());
            out.putLong(Instant.parse((String) flow.get("first_seen")).toEpochMilli());
            out.putLong(Instant.parse((String) flow.get("last_seen")).toEpochMilli());
        }
        return out.putShort(2, (short) out.position());
    }

    private static Number number(Map<String, Object> flow, String field) {
        return (Number) flow.get(field);
    }

    private static List<Map<String, Object>> flows(String where) throws IOException {
        List<Map<String, Object>> flows = new ArrayList<>();
        Listing all = new Listing(List.of(), Listing.Order.BYTES, Long.MAX_VALUE);
        queries.list(TimeRange.ALL, FlowFilter.ALL.where(where), all, flows::add);
        return flows;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "host 10.0.0.3",
                "ip 10.0.0.3",
                "src ip 192.0.2.1",
                "dst host 2001:db8::2",
                "not host 10.0.0.3",
                "net 10.0.0.0/8",
                "src net 10.1.0.0/16",
                "dst net 10.0.0.0 255.255.255.0",
                "net fd00::/16",
                "not src net 2001:db8::/32",
                "ip in [10.0.0.1 192.0.2.2]",
                "src ip in [10.0.0.1, 10.1.2.3]",
                "ipv4",
                "ipv6",
                "proto tcp",
                "proto 17",
                "PROTO ICMP",
                "proto icmp6",
                "not proto udp",
                "port 53",
                "not port 53",
                "src port 443",
                "dst port = 80",
                "src port > 1024",
                "proto tcp and dst port < 1024",
                "proto udp and port lt 80",
                "src port >= 8080",
                "port in [80 443]",
                "not dst port in [22, 53]",
                "proto icmp and dst port 2048",
                "icmp-type 3",
                "flags S",
                "flags SA",
                "flags S and not flags A",
                "not flags R",
                "flags 18",
                "bytes > 10k",
                "bytes < 1k",
                "bytes gt 3000 and bytes < 1M",
                "packets 1",
                "packets >= 4",
                "duration > 1000",
                "bpp > 800",
                "pps > 10",
                "bps > 50k",
                "proto tcp or proto udp and port 53",
                "(proto tcp or proto udp) and port 53",
                "port 22 and ipv4 or port 80 and ipv6",
                "not proto tcp and port 53",
                "not (proto tcp and port 53)",
                "not port 53 or ipv6 and not not proto udp",
                "proto tcp AND (port 80 OR port 443)",
                "src net 10.0.0.0/8 and not (dst net 10.0.0.0/24 or bytes < 2k)"
            })
    void bothFindTheSameFlows(String expression) throws Exception {
        List<String> theirs = nfcapd.nfdump("-q -N -o fmt:%pkt,%byt", Run.whole(expression))
                .replace(" ", "")
                .lines()
                .toList();
        assertThat(flows(expression))
                .map(flow -> flow.get("packets") + "," + flow.get("bytes"))
                .hasSizeBetween(1, FLOWS - 1)
                .containsExactlyInAnyOrderElementsOf(theirs);
    }
}
