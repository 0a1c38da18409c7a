package dev.weir.internal.kernels;

import static dev.weir.internal.kernels.Layout.IPV6_BIT;
import static dev.weir.internal.kernels.Layout.PACKET_ADDRESSES;
import static dev.weir.internal.kernels.Layout.PACKET_HASH;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KernelsTest {
    private final SplittableRandom random = new SplittableRandom(1);

    static Kernels kernels(String kind) {
        if (kind.equals("java")) {
            return Kernels.java();
        }
        assumeTrue(Boolean.getBoolean("weir.noSkips") || Kernels.loadNative().isPresent(), Kernels.nativeFailure());
        return Kernels.loadNative().orElseThrow(() -> new AssertionError(Kernels.nativeFailure()));
    }

    private byte[] randomBytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    private static UnsafeBuffer offHeap(byte[] bytes) {
        UnsafeBuffer buffer = new UnsafeBuffer(ByteBuffer.allocateDirect(bytes.length));
        buffer.putBytes(0, bytes);
        return buffer;
    }

    @ParameterizedTest
    @ValueSource(strings = {"java", "native"})
    void givesTheKnownAnswers(String kind) {
        UnsafeBuffer digits = offHeap("123456789".getBytes(US_ASCII));
        assertEquals(0xE3069283, kernels(kind).crc32c(digits.addressOffset(), 9));

        assertThat(kernels(kind).name()).startsWith(kind);
    }

    @Test
    void twinsAgreeAtEveryLengthAndAlignment() {
        Kernels c = kernels("native");
        UnsafeBuffer data = offHeap(randomBytes(20_100));
        for (int length = 0; length < 20_000; length += length < 600 ? 1 : 997) {
            for (int shift = 0; shift < 64; shift++) {
                long at = data.addressOffset() + shift;

                assertEquals(Kernels.java().crc32c(at, length), c.crc32c(at, length));
            }
        }
        assertEquals(20_100, data.capacity());
    }

    @ParameterizedTest
    @ValueSource(strings = {"java", "native"})
    void sumsSetTheirRangesInOrderAndNothingElse(String kind) {
        int room = 1600;
        for (int length = 0; length <= 1500; length++) {
            byte[] expected = randomBytes(6 * room);
            UnsafeBuffer memory = offHeap(expected);
            int[] starts = IntStream.range(0, 6)
                    .map(i -> i * room + random.nextInt(64))
                    .toArray();
            LongStream.Builder list = LongStream.builder();
            // Each range becomes the sum of all that come before it, starting from the first or the second.
            for (int target = 1 + length % 2, first = length % 3 / 2; target < 6; target += 2) {
                list.add(memory.addressOffset() + starts[target]).add(target - first);
                Arrays.fill(expected, starts[target], starts[target] + length, (byte) 0);
                for (int source = first; source < target; source++) {
                    list.add(memory.addressOffset() + starts[source]);
                    for (int i = 0; i < length; i++) {
                        expected[starts[target] + i] ^= expected[starts[source] + i];
                    }
                }
            }
            long[] words = list.build().toArray();
            kernels(kind).xorSums(words, words.length, length);
            byte[] actual = new byte[expected.length];
            memory.getBytes(0, actual);
            assertArrayEquals(expected, actual);
        }
    }

    @Test
    void theCHeaderHasTheNumbersOfTheLayout() throws Exception {
        Map<String, Integer> inJava = new TreeMap<>();
        for (var field : Layout.class.getFields()) {
            inJava.put(field.getName(), field.getInt(null));
        }
        Map<String, Integer> inC = new TreeMap<>();
        Pattern.compile("([A-Z][A-Z_0-9]*) = (\\d+)[, \n]")
                .matcher(Files.readString(Path.of("../native/layout.h")).split("#define AT")[0])
                .results()
                .forEach(match -> inC.put(match.group(1), Integer.valueOf(match.group(2))));
        assertThat(inC).hasSizeGreaterThan(100).isEqualTo(inJava);
    }

    private static int hash(Kernels kernels, UnsafeBuffer packets, long secret) {
        long packet = packets.addressOffset();
        kernels.hashPackets(packet, 1, secret, packet + PACKET_LENGTH, packet + 2 * PACKET_LENGTH);
        return packets.getInt(PACKET_LENGTH + PACKET_HASH);
    }

    @ParameterizedTest
    @ValueSource(strings = {"java", "native"})
    void theHashIsTheOneThatTheCTestsPin(String kind) {
        UnsafeBuffer packets = offHeap(new byte[2 * PACKET_WIDE]);
        packets.putLong(PACKET_ADDRESSES, 0xC0000201C0000202L);
        packets.putLong(PACKET_KEY, KeyWord.of(false, 6, 1234, 80, 0x12));
        assertEquals(0x905D4399, hash(kernels(kind), packets, 1));
    }

    /** A linear hash, such as a CRC, changes by the same bits under every secret and so fails this outright. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void eachKeyBitFlipsEachHashBitUnderHalfOfTheSecrets(boolean ipv6) {
        int secrets = 2000;
        UnsafeBuffer key = offHeap(new byte[2 * PACKET_WIDE]);
        key.putLong(PACKET_KEY, ipv6 ? KeyWord.IPV6 : 0);
        for (int bit = 0; bit < IPV6_BIT + (ipv6 ? 256 : 64); bit++) {
            int at = bit < IPV6_BIT ? PACKET_KEY + bit / 8 : (ipv6 ? PACKET_WIDE : 0) + (bit - IPV6_BIT) / 8;
            int[] flips = new int[32];
            for (int trial = 0; trial < secrets; trial++) {
                long secret = random.nextLong();
                key.putByte(at, (byte) (1 << (bit % 8)));
                int difference = hash(Kernels.java(), key, secret);
                key.putByte(at, (byte) 0);
                difference ^= hash(Kernels.java(), key, secret);
                for (int out = 0; out < 32; out++) {
                    flips[out] += (difference >>> out) & 1;
                }
            }
            for (int count : flips) {
                // 5.5 binomial standard deviations: one false alarm in 2,000 over the 12,800 cells.
                assertEquals(secrets / 2.0, count, 5.5 * Math.sqrt(secrets / 4.0));
            }
        }
    }
}
