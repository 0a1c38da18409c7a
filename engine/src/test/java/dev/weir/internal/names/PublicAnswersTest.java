package dev.weir.internal.names;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.weir.capture.IpAddress;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The DNS answers of real captures against those that TShark finds in them. */
class PublicAnswersTest {
    @ParameterizedTest
    @ValueSource(strings = {"browser-tls-quic-dns.pcap", "dns-answers.pcap", "http-and-dns.pcap"})
    void everyAnswerIsFound(String name) throws IOException {
        Path capture = Path.of(System.getProperty("weir.root", ".."), "../shared/names", name);
        assumeTrue(Boolean.getBoolean("weir.noSkips") || Files.exists(capture), "needs ../shared/names");
        byte[] bytes = Files.readAllBytes(capture);
        ByteBuffer file = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        Set<String> found = new TreeSet<>();
        // These are little-endian pcap files of Ethernet, with their answers in UDP.
        for (int record = 24; record < bytes.length; record += 16 + file.getInt(record + 8)) {
            int ip = record + 16 + 14;
            int type = BigEndian.u16(bytes, ip - 2);
            int udp = ip + (type == 0x0800 ? 20 : 40);
            boolean isUdp = type == 0x0800 ? bytes[ip + 9] == 17 : type == 0x86DD && bytes[ip + 6] == 17;
            if (isUdp && BigEndian.u16(bytes, udp) == DnsResponse.PORT) {
                byte[] message = Arrays.copyOfRange(bytes, udp + 8, udp + BigEndian.u16(bytes, udp + 4));
                DnsResponse.read(
                        message,
                        0,
                        message.length,
                        new NameEscaper(),
                        (asked, from, at, length, ttl) -> found.add(address(from, at, length) + "," + asked));
            }
        }
        List<String> expected = Files.readAllLines(Path.of(capture + ".dns.csv"));
        assertEquals(expected.subList(1, expected.size()), List.copyOf(found));
    }

    private static IpAddress address(byte[] bytes, int at, int length) {
        return length == 4
                ? new IpAddress(false, 0, BigEndian.i32(bytes, at) & 0xFFFFFFFFL)
                : new IpAddress(true, BigEndian.i64(bytes, at), BigEndian.i64(bytes, at + 8));
    }
}
