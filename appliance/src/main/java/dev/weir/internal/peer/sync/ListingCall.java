package dev.weir.internal.peer.sync;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * The calls by which a client learns a node's listing. The arguments of each start with a version byte and a ticket of
 * eight bytes. The client picks the ticket, and it stands for one scan, which stays as it is between the calls.
 */
enum ListingCall {
    /** A name and whether to hash; gives a state, and if that is ready the size, type, digest and hash of times. */
    OPEN(32),
    /** A depth, a number of levels and branches; gives 32 bits of the value of each branch that far below them. */
    VALUES(33),
    /** A depth and branches; gives the keys in them, with their entries' positions. */
    KEYS(34),
    /** A Bloom filter; gives the positions of the entries that it lacks. */
    MISSING(35),
    /** Positions; gives the entries at the first of them, as many as fit. */
    ENTRIES(36),
    /** Gives 32 bits of the hash of each block of times. */
    TIME_HASHES(37),
    /** Blocks; gives their times, each as the step from the one before. */
    TIMES(38);

    static final int VERSION = 1;

    /** How long a node keeps a client waiting before it says that it is still scanning. */
    static final int POLL_SECONDS = 2;

    static final int SCANNING = 0;
    static final int NOT_FOUND = 1;
    static final int READY = 2;

    /** The most branches, positions or blocks in a call. */
    static final int MAX_NUMBERS = 4096;

    static final int MAX_LEVELS = 4;
    static final int MAX_KEYS = 1 << 18;
    static final int MAX_FILTER_BYTES = 1 << 16;
    /** The most bytes that the packed part of a message unpacks to. */
    static final int MAX_UNPACKED = 6 << 20;

    final int code;

    ListingCall(int code) {
        this.code = code;
    }

    static ListingCall of(int code) throws IOException {
        for (ListingCall call : values()) {
            if (call.code == code) {
                return call;
            }
        }
        throw new IOException("it does not know the call " + code);
    }

    /** Writes ascending numbers as their steps, which pack well. */
    static void writeNumbers(int[] numbers, DataOutput out) throws IOException {
        pack(out, packed -> {
            packed.writeInt(numbers.length);
            for (int i = 0; i < numbers.length; i++) {
                packed.writeInt(numbers[i] - (i == 0 ? 0 : numbers[i - 1]));
            }
        });
    }

    /** Reads up to {@code most} ascending numbers, each under a bound. */
    static int[] readNumbers(DataInput in, int most, int bound) throws IOException {
        DataInput packed = unpack(in, Integer.BYTES * (most + 1));
        int[] numbers = new int[(int) Arguments.range("the count of numbers", packed.readInt(), 0, most)];
        for (int i = 0; i < numbers.length; i++) {
            long before = i == 0 ? 0 : numbers[i - 1];
            numbers[i] =
                    (int) Arguments.range("a number", before + packed.readInt(), before + Math.min(i, 1), bound - 1);
        }
        return numbers;
    }

    /** The numbers from a place on, as many as one call takes. */
    static int[] batch(int[] numbers, int from) {
        return Arrays.copyOfRange(numbers, from, Math.min(numbers.length, from + MAX_NUMBERS));
    }

    static void pack(DataOutput out, Body body) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Deflater deflater = new Deflater(Deflater.BEST_SPEED);
        try (DeflaterOutputStream stream = new DeflaterOutputStream(bytes, deflater, 1 << 13)) {
            stream.write(body.toBytes());
        } finally {
            deflater.end();
        }
        Body.writeBytes(out, bytes.toByteArray());
    }

    /** What is over the limit is left off, so reading it fails. */
    static DataInputStream unpack(DataInput in, int limit) throws IOException {
        try (InflaterInputStream stream =
                new InflaterInputStream(new ByteArrayInputStream(Body.readBytes(in, limit + 4096)))) {
            return new DataInputStream(new ByteArrayInputStream(stream.readNBytes(limit)));
        }
    }
}
