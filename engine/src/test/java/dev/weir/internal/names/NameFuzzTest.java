package dev.weir.internal.names;

import static dev.weir.internal.names.Hellos.ID;
import static dev.weir.internal.names.Hellos.answer;
import static dev.weir.internal.names.Hellos.crypto;
import static dev.weir.internal.names.Hellos.hello;
import static dev.weir.internal.names.Hellos.initial;
import static dev.weir.internal.names.Hellos.records;
import static dev.weir.internal.names.Hellos.sized;
import static dev.weir.internal.names.Hellos.text;
import static dev.weir.testing.Frames.join;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Damaged messages give a proper name or none. */
class NameFuzzTest {
    private final Random random = new Random(15);

    private byte[] damaged(byte[] message) {
        byte[] bytes = Arrays.copyOf(message, random.nextInt(3) > 0 ? message.length : random.nextInt(200) + 1);
        for (int left = random.nextInt(4); left > 0; left--) {
            int[] values = {0, 0xFF, 0xC0, 0x0C, '\n', random.nextInt(256)};
            bytes[random.nextInt(bytes.length)] = (byte) values[random.nextInt(values.length)];
        }
        return bytes;
    }

    private static void assertProper(String name) {
        assertTrue(!name.isEmpty() && name.length() <= 253, name);
        assertTrue(name.chars().allMatch(c -> c >= ' ' && c <= '~' && !Character.isUpperCase(c)), name);
    }

    /** Each array ends with its message, so a read past the end would throw. */
    @Test
    void eachParserStaysWithinItsMessage() {
        NameEscaper spelling = new NameEscaper();
        TlsHello tls = new TlsHello(spelling);
        List<byte[]> seeds = List.of(
                records(hello("a.example", 9), 40),
                hello("a.example", 9),
                text("GET / HTTP/1.1\r\nA: b\r\nHost: [a]:1\r\n\r\n"),
                answer("a", 1));
        int[] named = new int[4];
        for (int i = 0; i < 400_000; i++) {
            int kind = i % 4;
            byte[] bytes = damaged(seeds.get(kind));
            if (kind == 3) {
                DnsResponse.read(bytes, 0, bytes.length, spelling, (name, from, at, length, ttl) -> {
                    Objects.checkFromIndexSize(at, length, bytes.length);
                    assertProper(name);
                    named[kind]++;
                });
                continue;
            }
            Verdict verdict = kind == 0
                    ? tls.inRecords(bytes, 0, bytes.length)
                    : kind == 1 ? tls.bare(bytes, bytes.length) : HttpRequest.host(bytes, 0, bytes.length, spelling);
            if (verdict == Verdict.NAMED) {
                assertProper(spelling.name());
                named[kind]++;
            }
        }
        assertTrue(Arrays.stream(named).allMatch(count -> count > 10_000 && count < 90_000), Arrays.toString(named));
    }

    /** QUIC's frames are damaged before they are sealed, as well as after. */
    @Test
    void theReaderSurvivesDamagedPiecesInAnyOrder() throws Exception {
        byte[] hello = hello("a.example", 9);
        byte[] frames = join("03 05 00 01 00 01 00 000000", crypto(hello, 30, hello.length), crypto(hello, 0, 30));
        List<byte[]> seeds =
                List.of(records(hello, 40), text("GET / HTTP/1.1\r\nHost: a\r\n"), sized(answer("a", Traffic.SERVER)));
        Traffic traffic = new Traffic();
        for (int i = 0; i < 200_000; i++) {
            int client = 100 + i / 20 + random.nextInt(3);
            traffic.second += random.nextInt(200) == 0 ? random.nextInt(900) - 400 : 0;
            traffic.second = Math.max(0, traffic.second);
            traffic.snapLength = random.nextInt(10) == 0 ? 20 + random.nextInt(80) : 65_535;
            byte[] bytes = damaged(seeds.get(random.nextInt(seeds.size())));
            int from = random.nextBoolean() ? 0 : random.nextInt(bytes.length);
            int[] places = {from, from, from + random.nextInt(40_000) - 20_000, random.nextInt()};
            int sequence = places[random.nextInt(places.length)];
            byte[] piece = Arrays.copyOfRange(bytes, from, from + random.nextInt(bytes.length - from + 1));
            if (i % 40 == 0) {
                byte[] datagram = initial(random.nextBoolean() ? Hellos.V1 : Hellos.V2, ID, 0, damaged(frames));
                traffic.udp(client, random.nextBoolean() ? datagram : damaged(datagram));
            } else if (random.nextBoolean()) {
                traffic.tcp(client, random.nextInt(10) == 0 ? random.nextInt(32) : Traffic.ACK, sequence, piece);
            } else {
                traffic.segment(8, 53, client, 999, Traffic.ACK, sequence, piece);
            }
        }
        traffic.read();
        for (List<String> names : List.of(traffic.serverNames, traffic.dnsNames)) {
            assertTrue(names.stream().filter(Objects::nonNull).count() > 500);
            names.stream().filter(Objects::nonNull).forEach(NameFuzzTest::assertProper);
        }
    }
}
