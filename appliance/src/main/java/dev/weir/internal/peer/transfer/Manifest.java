package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.fountain.FountainCode;
import dev.weir.internal.Arguments;
import dev.weir.internal.Digests;
import dev.weir.internal.Envelope;
import dev.weir.internal.peer.fleet.Link;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A version of a file: how it is cut into segments, and the SHA-256 of each. Segments are about equal, so that none is
 * short and costly to decode.
 *
 * <pre>
 * | file length: 8 | symbol size: 2 | inputs in a segment: 2 | for each segment, SHA-256: 32 |
 * </pre>
 */
final class Manifest {
    static final long MAX_LENGTH = 1L << 40;
    static final int SYMBOL_SIZE = 1400;
    static final int MAX_INPUTS = 4096;
    static final int MAX_SEGMENT_BYTES = MAX_INPUTS * SYMBOL_SIZE;

    final long length;
    private final int inputsEach;
    private final byte[] hashes;
    private final byte[] bytes;
    private final Map<Integer, FountainCode> codes = new ConcurrentHashMap<>();

    private Manifest(long length, int inputsEach, byte[] hashes) {
        this.length = length;
        this.inputsEach = inputsEach;
        this.hashes = hashes;
        bytes = Envelope.MANIFEST.seal(ByteBuffer.allocate(12 + hashes.length)
                .putLong(length)
                .putShort((short) SYMBOL_SIZE)
                .putShort((short) inputsEach)
                .put(hashes));
    }

    /** Hashes what a file holds now, on all cores. */
    static Manifest of(FileChannel file) throws IOException {
        return of(file, file.size());
    }

    /** Of a file's first bytes. */
    static Manifest of(FileChannel file, long length) throws IOException {
        return of(length, (from, to) -> hash(file, from, to));
    }

    /** Of a file that is in memory. */
    static Manifest of(byte[] file) throws IOException {
        return of(file.length, (from, to) -> {
            MessageDigest digest = Digests.sha256();
            digest.update(file, (int) from, (int) (to - from));
            return digest.digest();
        });
    }

    private interface RangeHash {
        byte[] of(long from, long to);
    }

    private static Manifest of(long length, RangeHash range) throws IOException {
        if (length > MAX_LENGTH) {
            throw new IOException("it is over the limit of 1 TiB");
        }
        long inputs = Math.max(1, parts(length, SYMBOL_SIZE));
        int each = (int) parts(inputs, parts(inputs, MAX_INPUTS));
        long step = (long) each * SYMBOL_SIZE;
        byte[] hashes = new byte[(int) parts(length, step) * Digests.LENGTH];
        try {
            IntStream.range(0, hashes.length / Digests.LENGTH).parallel().forEach(segment -> {
                byte[] hash = range.of(segment * step, Math.min(length, (segment + 1) * step));
                System.arraycopy(hash, 0, hashes, segment * Digests.LENGTH, Digests.LENGTH);
            });
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
        return new Manifest(length, each, hashes);
    }

    private static byte[] hash(FileChannel file, long from, long to) {
        MessageDigest digest = Digests.sha256();
        ByteBuffer piece = ByteBuffer.allocate((int) Math.min(1 << 16, to - from));
        try {
            for (long at = from; at < to; at += piece.limit()) {
                Disk.read(file, piece.clear().limit((int) Math.min(piece.capacity(), to - at)), at);
                digest.update(piece.flip());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return digest.digest();
    }

    private static long parts(long whole, long part) {
        return (whole + part - 1) / part;
    }

    static Manifest fromBytes(byte[] bytes) throws FormatException {
        return Envelope.MANIFEST.parse(bytes, Link.MAX_ANSWER, body -> {
            long length = Arguments.range("the length of a file", body.getLong(), 0, MAX_LENGTH);
            Arguments.range("the size of a symbol", body.getShort(), SYMBOL_SIZE, SYMBOL_SIZE);
            int each = (int) Arguments.range("the inputs of a segment", body.getShort(), 1, MAX_INPUTS);
            long expected = parts(length, (long) each * SYMBOL_SIZE) * Digests.LENGTH;
            byte[] hashes =
                    new byte[(int) Arguments.range("the bytes of hashes", body.remaining(), expected, expected)];
            body.get(hashes);
            return new Manifest(length, each, hashes);
        });
    }

    byte[] toBytes() {
        return bytes;
    }

    Content content() {
        return new Content(length, HexFormat.of().formatHex(Digests.sha256().digest(bytes)));
    }

    int segments() {
        return hashes.length / Digests.LENGTH;
    }

    long inputs() {
        return parts(length, SYMBOL_SIZE);
    }

    int inputs(int segment) {
        return (int) parts(bytesIn(segment), SYMBOL_SIZE);
    }

    long start(int segment) {
        return (long) segment * inputsEach * SYMBOL_SIZE;
    }

    int bytesIn(int segment) {
        return (int) (Math.min(length, start(segment + 1)) - start(segment));
    }

    FountainCode code(int segment) {
        return codes.computeIfAbsent(inputs(segment), inputs -> new FountainCode(inputs, SYMBOL_SIZE));
    }

    /** The code with symbols of no bytes, for keeping track of ids. */
    FountainCode idsOnly(int segment) {
        return codes.computeIfAbsent(-inputs(segment), negated -> new FountainCode(-negated, 0));
    }

    ByteBuffer hash(int segment) {
        return ByteBuffer.wrap(hashes, segment * Digests.LENGTH, Digests.LENGTH);
    }

    /** Whether a file has the segment in its place. A failed read is thrown unchecked. */
    boolean isIn(FileChannel file, int segment) {
        return ByteBuffer.wrap(hash(file, start(segment), start(segment) + bytesIn(segment)))
                .equals(hash(segment));
    }

    boolean isHashOf(int segment, ByteBuffer content) {
        MessageDigest digest = Digests.sha256();
        digest.update(content.slice());
        return ByteBuffer.wrap(digest.digest()).equals(hash(segment));
    }

    /** Whether a segment's inputs, with their padding of zeros, are right. */
    boolean matches(int segment, ByteBuffer inputs) {
        return isHashOf(segment, inputs.slice(0, bytesIn(segment)))
                && IntStream.range(bytesIn(segment), inputs(segment) * SYMBOL_SIZE)
                        .allMatch(at -> inputs.get(at) == 0);
    }

    /** Reads a segment's inputs into a buffer, and pads them. */
    ByteBuffer read(FileChannel file, int segment, ByteBuffer buffer) throws IOException {
        Disk.read(file, buffer.clear().limit(bytesIn(segment)), start(segment));
        buffer.limit(inputs(segment) * SYMBOL_SIZE);
        return buffer.put(new byte[buffer.remaining()]).flip();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Manifest manifest && Arrays.equals(bytes, manifest.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }
}
