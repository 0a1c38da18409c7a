package dev.weir.internal.names;

import static dev.weir.internal.names.Hellos.ID;
import static dev.weir.internal.names.Hellos.V1;
import static dev.weir.internal.names.Hellos.V2;
import static dev.weir.internal.names.Hellos.answer;
import static dev.weir.internal.names.Hellos.crypto;
import static dev.weir.internal.names.Hellos.hello;
import static dev.weir.internal.names.Hellos.initial;
import static dev.weir.internal.names.Hellos.records;
import static dev.weir.internal.names.Hellos.sized;
import static dev.weir.internal.names.Hellos.text;
import static dev.weir.internal.names.Hellos.tls;
import static dev.weir.internal.names.Traffic.ACK;
import static dev.weir.internal.names.Traffic.SERVER;
import static dev.weir.internal.names.Traffic.SYN;
import static dev.weir.testing.Frames.join;
import static java.util.Arrays.asList;
import static java.util.Arrays.copyOf;
import static java.util.Arrays.copyOfRange;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.Detail;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class NameReaderTest {
    private static final String NAME = "a.example";

    @Test
    void joinsSegmentsInAnyOrderWithOrWithoutAHandshake() throws IOException {
        Random random = new Random(1);
        List<byte[]> messages = List.of(
                records(hello("A.Example.", 1500), 700),
                text("M-SEARCH /a HTTP/1.1\r\nX-Host: b\r\nCookie: " + "c d ".repeat(300)
                        + "\r\nhOST:A.example:81 \r\n"));
        Traffic traffic = new Traffic();
        for (int client = 100; client < 500; client++) {
            byte[] message = messages.get(client % 2);
            int first = client % 8 < 4 ? -700 : random.nextInt();
            int each = 300 + random.nextInt(900);
            List<Integer> starts = new ArrayList<>(List.of(each));
            for (int at = 0; at < message.length; at += each) {
                starts.add(at);
            }
            Collections.shuffle(starts, random);
            if (client % 4 < 2) {
                traffic.tcp(client, SYN, first - 1);
            }
            for (int at : starts) {
                traffic.tcp(client, ACK, first + at, copyOfRange(message, at, Math.min(message.length, at + each)));
            }
        }
        for (int client = 100; client < 500; client++) {
            traffic.tcp(client, ACK, 0);
        }
        assertEquals(Collections.nCopies(400, NAME), last(400, traffic.read().serverNames));
    }

    private static List<String> last(int count, List<String> names) {
        return names.subList(names.size() - count, names.size());
    }

    @Test
    void readsAHelloThatComesByteByByte() throws IOException {
        byte[] hello = records(hello(NAME, 0), 20);
        Traffic traffic = new Traffic().tcp(1, SYN, 0);
        for (int at = 0; at < hello.length; at++) {
            traffic.tcp(1, ACK, 1 + at, hello[at]);
        }
        assertEquals(NAME, traffic.read().lastName());
    }

    @Test
    void keepsTheFirstNameUntilANewSyn() throws IOException {
        Traffic traffic = new Traffic().tcp(1, SYN, 0).back(1, SYN | ACK).tcp(1, ACK, 1, tls(NAME));
        traffic.back(1, ACK)
                .tcp(1, SYN, 0)
                .tcp(1, ACK, 99, tls("b"))
                .tcp(1, SYN, 7)
                .tcp(1, ACK, 8, tls("c"));
        assertEquals(asList(null, null, NAME, null, NAME, NAME, null, "c"), traffic.read().serverNames);
        traffic.read(Set.of(Detail.NAMES, Detail.BIFLOW));
        assertEquals(asList(null, null, NAME, NAME, NAME, NAME, null, "c"), traffic.serverNames);
    }

    @Test
    void readsOnlyTheFirstPackets() throws IOException {
        for (int before : List.of(NameReader.PACKETS_READ - 1, NameReader.PACKETS_READ)) {
            Traffic traffic = new Traffic().tcp(1, SYN, 0);
            for (int i = 0; i < before; i++) {
                traffic.tcp(1, ACK, 1 + 6 * i, text("NOOP\r\n"));
            }
            traffic.tcp(1, ACK, 1 + 6 * before, tls(NAME));
            assertEquals(
                    before < NameReader.PACKETS_READ ? NAME : null,
                    traffic.read().lastName());
        }
    }

    @Test
    void findsNoHostInOtherText() throws IOException {
        Traffic traffic = new Traffic()
                .tcp(1, ACK, 1, text("HTTP/1.1 200 OK\r\nHost: a\r\n"))
                .tcp(2, ACK, 1, text("OPTIONS * RTSP/1.0\r\nHost: a\r\n"))
                .tcp(3, ACK, 1, text("POST / HTTP/1.0\r\n\r\nHost: a\r\n"))
                .tcp(4, ACK, 1, text("GET / HTTP/1.1\r\nHost: \r\n"))
                .udp(5, text("NOTIFY * HTTP/1.1\r\nHost: a\r\n"));
        assertEquals(Collections.nCopies(5, null), traffic.read().serverNames);
    }

    @Test
    void spellsOddNamesAsPrintableTextAndSharesThem() throws IOException {
        List<String> sent = List.of("\33[2J\0\u00e9%", "<B>'\"", "[::1]:80", "::1", "a.:", "x".repeat(254), "a");
        Traffic traffic = new Traffic();
        for (int i = 0; i < sent.size(); i++) {
            traffic.tcp(100 + i, ACK, 1, tls(sent.get(i)));
        }
        assertEquals(
                List.of("%1b[2j%00%e9%25", "<b>'\"", "[::1]", "::1", "a", "x".repeat(248) + "[cut]", "a"),
                traffic.read().serverNames);
        traffic.tcp(1, ACK, 1, tls("a")).read();
        assertSame(traffic.serverNames.get(6), traffic.lastName());
    }

    @Test
    void opensInitialsWithTheKeysOfTheRfcs() throws Exception {
        byte[] hello = hello(NAME, 900);
        for (Hellos.Keys keys : List.of(V1, V2)) {
            byte[] tail = initial(keys, ID, 0, crypto(hello, 600, hello.length), "01 00", crypto(hello, 0, 9));
            // It bears the server's id, and acknowledges two ranges.
            byte[] middle = initial(keys, "0102", 1, "02 05 00 01 00 01 00", crypto(hello, 5, 600));
            Traffic traffic = new Traffic().udp(1, tail).udp(1, middle).udp(1, join("40ff"));
            traffic.udp(2, join(tail, middle, new byte[50])).udp(3, middle);
            assertEquals(asList(null, NAME, NAME, NAME, null), traffic.read().serverNames);
        }
    }

    @Test
    void takesNewKeysAfterARetry() throws Exception {
        byte[] hello = hello(NAME, 0);
        byte[] datagram = initial(V1, ID, 1, crypto(hello, 0, hello.length));
        StreamReassembly pieces = new StreamReassembly();
        pieces.reset(0, 0);
        pieces.put(0, hello("earlier", 0), 0, 60);
        pieces.connectionIdLength = 8;
        assertTrue(new QuicInitials(new NameLosses()).read(datagram, datagram.length, false, 0, pieces));
        assertArrayEquals(hello, copyOf(pieces.bytes, pieces.end()));
    }

    @Test
    void namesAnAddressAsItsClientWasToldWhenTheConnectionBegan() throws IOException {
        Traffic traffic = new Traffic().tcp(4, SYN, 0);
        traffic.datagram(8, 53, 1, 999, answer("A", SERVER)).datagram(8, 53, 2, 999, answer("b", SERVER));
        traffic.tcp(1, SYN, 0).udp(2).tcp(3, SYN, 0).tcp(4, ACK, 1);
        traffic.datagram(8, 53, 1, 999, answer("c", SERVER)).back(1, SYN | ACK);
        traffic.segment(SERVER, 40_000, 1, 22, SYN, 0);
        traffic.second += 60 + DnsNames.GRACE_SECONDS + 1;
        traffic.tcp(1, ACK, 1).tcp(5, SYN, 0);
        assertEquals(
                asList(null, null, null, NAME, "b.example", "b.example", null, null, NAME, null, NAME, null),
                traffic.read().dnsNames);
    }

    @Test
    void readsAnswersOverTcpAndOnlyFromPort53() throws IOException {
        byte[] stream = join(sized(answer("b", 7)), sized(answer("a", SERVER)));
        for (int cut = 1; cut < stream.length; cut += 16) {
            Traffic traffic = new Traffic().segment(8, 53, 1, 999, ACK, 1, copyOf(stream, cut));
            traffic.segment(8, 53, 1, 999, ACK, 1 + cut, copyOfRange(stream, cut, stream.length));
            traffic.datagram(8, 5353, 1, 5353, answer("c", SERVER));
            assertEquals(List.of(NAME), last(1, traffic.tcp(1, SYN, 0).read().dnsNames));
        }
    }

    @Test
    void countsHellosThatTheSnapLengthCuts() throws Exception {
        byte[] hello = hello(NAME, 300);
        Traffic traffic = new Traffic();
        traffic.snapLength = 128;
        traffic.tcp(1, ACK, 1, records(hello, 999)).udp(2, initial(V1, ID, 0, crypto(hello, 0, hello.length)));
        traffic.tcp(3, ACK, 1, new byte[999]).tcp(4, ACK, 1, join(tls(NAME), new byte[999]));
        assertEquals(asList(null, null, null, NAME), traffic.read().serverNames);
        assertEquals(2, traffic.statistics.hellosCutShort());
    }

    @Test
    void floodsOfSynsAndUnfinishedHellosLeaveActiveNames() throws IOException {
        Traffic traffic = new Traffic();
        for (int client = 100; client < 1100; client++) {
            traffic.tcp(client, ACK, 1, tls(NAME));
        }
        traffic.second += 20;
        byte[] unfinished = copyOf(tls("b"), 20);
        for (int i = 0; i < 2 * Connections.ENTRIES; i++) {
            traffic.tcp(10_000 + i, i % 4 == 0 ? ACK : SYN, 1, i % 4 == 0 ? unfinished : new byte[0]);
        }
        byte[] hello = tls(NAME);
        traffic.tcp(1, ACK, 1, copyOf(hello, 30)).tcp(1, ACK, 31, copyOfRange(hello, 30, hello.length));
        for (int client = 100; client < 1100; client++) {
            traffic.tcp(client, ACK, 99);
        }
        assertEquals(Collections.nCopies(1001, NAME), last(1001, traffic.read().serverNames));
        assertEquals(Connections.ENTRIES / 2 + 1 - PendingMessages.ENTRIES, traffic.statistics.namesGivenUp());
    }

    @Test
    void decryptsOnlySoManyInitialsASecond() throws Exception {
        byte[] hello = hello(NAME, 0);
        byte[] datagram = initial(V1, ID, 0, crypto(hello, 0, hello.length));
        Traffic traffic = new Traffic();
        for (int i = 0; i < QuicInitials.MOST_A_SECOND + 500; i++) {
            traffic.udp(100 + i, datagram);
        }
        assertNull(traffic.read().lastName());
        assertEquals(500, traffic.statistics.initialsNotDecrypted());
        traffic.second++;
        assertEquals(NAME, traffic.udp(1, datagram).read().lastName());
    }

    @Test
    void holdsNamesWithinABudgetAndFreesOldOnes() {
        NameLosses losses = new NameLosses();
        DnsNames dns = new DnsNames(false);
        int count = 2 * NamePool.BUDGET / 250;
        for (int i = 0; i < count; i++) {
            dns.learn(1, dns.ipv4(i), "x".repeat(245) + i, 1, 60, losses);
        }
        assertTrue(losses.givenUp > count);
        for (int i = 0; i < 100; i++) {
            dns.learn(1, dns.ipv4(count), NAME, 1_000_000, 60, losses);
        }
        assertEquals(NAME, dns.nameOf(dns.ipv4(count), 1, 1_000_000, false));
    }
}
