package dev.weir.perf.support;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Makes a busy link out of a small real capture. Many copies of it play at once, each from a random place and with its
 * addresses disguised, so packet sizes and flow shapes stay real. Checksums are not mended.
 */
public final class Amplifier {
    private static final int COPIES = 2000;
    private static final int PACKETS_PER_SECOND = 50_000;
    private static final long START = Instant.parse("2026-01-01T00:00:00Z").getEpochSecond();

    private static final int MAGIC = 0xA1B2C3D4;
    private static final int FILE_HEADER = 24;
    private static final int RECORD_HEADER = 16;
    private static final int ETHERNET = 1;
    private static final int SNAP_LENGTH = 65_535;
    private static final int ETHER_TYPE = 12;
    private static final int IPV4 = 0x0800;
    private static final int IPV6 = 0x86DD;

    /** @param source with {@code destination}, where in the frame the last four bytes of each address are */
    private record Frame(ByteBuffer bytes, int wireLength, int source, int destination) {}

    private Amplifier() {}

    /** Writes a pcap in this machine's byte order. The same input always gives the same file. */
    public static void amplify(Path real, int packets, Path output) throws IOException {
        List<Frame> frames = ipFrames(real);
        SplittableRandom random = new SplittableRandom(1);
        int[] places = random.ints(COPIES, 0, frames.size()).toArray();
        int[] disguises = random.ints(COPIES).toArray();
        ByteBuffer out = ByteBuffer.allocateDirect(1 << 20).order(ByteOrder.nativeOrder());
        out.putInt(MAGIC)
                .putShort((short) 2)
                .putShort((short) 4)
                .putLong(0)
                .putInt(SNAP_LENGTH)
                .putInt(ETHERNET);
        try (FileChannel file = FileChannel.open(output, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            for (int packet = 0; packet < packets; packet++) {
                int copy = random.nextInt(COPIES);
                if (places[copy] == frames.size()) {
                    places[copy] = 0;
                    disguises[copy] = random.nextInt();
                }
                if (out.remaining() < RECORD_HEADER + SNAP_LENGTH) {
                    drain(out, file);
                }
                put(frames.get(places[copy]++), packet, disguises[copy], out);
            }
            drain(out, file);
        }
    }

    private static void put(Frame frame, int packet, int disguise, ByteBuffer out) {
        out.putInt((int) (START + packet / PACKETS_PER_SECOND))
                .putInt(packet % PACKETS_PER_SECOND * (1_000_000 / PACKETS_PER_SECOND))
                .putInt(frame.bytes.limit())
                .putInt(frame.wireLength);
        int at = out.position();
        out.put(frame.bytes.rewind());
        out.putInt(at + frame.source, out.getInt(at + frame.source) ^ disguise);
        out.putInt(at + frame.destination, out.getInt(at + frame.destination) ^ disguise);
    }

    private static void drain(ByteBuffer out, FileChannel file) throws IOException {
        for (out.flip(); out.hasRemaining(); ) {
            file.write(out);
        }
        out.clear();
    }

    private static List<Frame> ipFrames(Path real) throws IOException {
        ByteBuffer in = ByteBuffer.wrap(Files.readAllBytes(real));
        if (in.limit() >= FILE_HEADER && in.getInt(0) != MAGIC) {
            in.order(ByteOrder.LITTLE_ENDIAN);
        }
        if (in.limit() < FILE_HEADER || in.getInt(0) != MAGIC || in.getInt(FILE_HEADER - 4) != ETHERNET) {
            throw new Options.Misuse(real + " is not an Ethernet pcap with times in microseconds");
        }
        List<Frame> frames = new ArrayList<>();
        for (in.position(FILE_HEADER); in.remaining() >= RECORD_HEADER; ) {
            int stored = in.position(in.position() + Long.BYTES).getInt();
            int wireLength = in.getInt();
            if (stored < 0 || stored > in.remaining()) {
                throw new Options.Misuse(real + " is cut short at byte " + in.position());
            }
            ByteBuffer bytes = in.slice(in.position(), stored).order(ByteOrder.BIG_ENDIAN);
            in.position(in.position() + stored);
            int type = stored < ETHER_TYPE + 2 ? 0 : bytes.getChar(ETHER_TYPE);
            Frame frame = type == IPV6 ? new Frame(bytes, wireLength, 34, 50) : new Frame(bytes, wireLength, 26, 30);
            if ((type == IPV4 || type == IPV6)
                    && frame.destination + Integer.BYTES <= stored
                    && stored <= SNAP_LENGTH) {
                frames.add(frame);
            }
        }
        if (frames.isEmpty()) {
            throw new Options.Misuse(real + " has no untagged IP frames");
        }
        return frames;
    }
}
