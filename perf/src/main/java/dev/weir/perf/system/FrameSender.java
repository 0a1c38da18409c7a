package dev.weir.perf.system;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/**
 * Sends made-up 60-byte UDP frames, in Pareto flows, on the {@link TestLink} and no other. A packet socket takes them
 * in batches and past the queue. They are for nobody's MAC address, so the far host shows them to its meters and drops
 * them, as on a mirror port. For 64-bit Linux.
 */
public final class FrameSender {
    /** The system's work for a frame is done on the sending thread, and costs more than metering it. */
    private static final int THREADS = Math.max(2, Runtime.getRuntime().availableProcessors() / 2);

    private static final int BATCH = 64;
    private static final int FRAME = 60;
    private static final int ETHER_TYPE = 12;
    private static final int IP_CHECKSUM = 24;
    private static final int SOURCE = 26;
    private static final int DESTINATION = 30;
    private static final int PORTS = 34;
    /** 198.18.0.0/15 is set aside for benchmarks. */
    private static final int NETWORK = (198 << 24) | (18 << 16);
    /** Enough to fill a block of a capture ring. */
    private static final int TRAILING_BATCHES = 64;

    private static final int AF_PACKET = 17;
    private static final int SOCK_RAW = 3;
    private static final int SOL_PACKET = 263;
    private static final int PACKET_QDISC_BYPASS = 20;
    private static final int SOCKADDR_LL = 20;
    private static final int IOVEC = 16;
    private static final int MMSGHDR = 64;
    private static final int MSG_IOV = 16;
    private static final int MSG_IOVLEN = 24;

    private final ByteBuffer frames = ByteBuffer.allocateDirect(BATCH * FRAME);
    private final ByteBuffer vectors = ByteBuffer.allocateDirect(BATCH * IOVEC).order(ByteOrder.nativeOrder());
    private final ByteBuffer messages =
            ByteBuffer.allocateDirect(BATCH * MMSGHDR).order(ByteOrder.nativeOrder());
    private final long messagesAddress = address(messages);
    private final SplittableRandom random;
    private final int socket;
    private final int smallest;
    /** For each open flow, its two hosts and two ports. */
    private final long[] keys;

    private final int[] packetsLeft;
    private long sent;
    private long reached;

    private static final class Libc {
        static {
            Native.register("c");
        }

        static native int socket(int domain, int type, int protocol);

        static native int setsockopt(int socket, int level, int name, int[] value, int length);

        static native int bind(int socket, byte[] address, int length);

        static native int sendmmsg(int socket, long messages, int count, int flags);
    }

    private FrameSender(int open, int smallest, long seed) throws IOException {
        random = new SplittableRandom(seed);
        this.smallest = smallest;
        keys = new long[open];
        packetsLeft = new int[open];
        int link = Integer.parseInt(Files.readString(Path.of("/sys/class/net", TestLink.NAME, "ifindex"))
                .strip());
        ByteBuffer address = ByteBuffer.allocate(SOCKADDR_LL).order(ByteOrder.nativeOrder());
        address.putShort((short) AF_PACKET).putShort((short) 0).putInt(link);
        socket = checked(Libc.socket(AF_PACKET, SOCK_RAW, 0));
        checked(Libc.setsockopt(socket, SOL_PACKET, PACKET_QDISC_BYPASS, new int[] {1}, Integer.BYTES));
        checked(Libc.bind(socket, address.array(), SOCKADDR_LL));
        byte[] headers = HexFormat.of()
                .parseHex("020000000002" + "020000000001" + "0800" // Ethernet
                        + "4500002e" + "00004000" + "40110000" + "00000000" + "00000000" // IPv4
                        + "00000000" + "001a0000"); // UDP
        for (int i = 0; i < BATCH; i++) {
            frames.put(i * FRAME, headers);
            vectors.putLong(address(frames) + (long) i * FRAME).putLong(FRAME);
            messages.putLong(i * MMSGHDR + MSG_IOV, address(vectors) + (long) i * IOVEC);
            messages.putLong(i * MMSGHDR + MSG_IOVLEN, 1);
        }
    }

    /**
     * The arguments are the flows open at once, the packets of the smallest flow, and then for each stage its packets a
     * second and its seconds. Prints the packets sent in all, and the rate that the last stage reached.
     */
    public static void main(String[] args) throws IOException, InterruptedException, ExecutionException {
        List<FutureTask<FrameSender>> threads = new ArrayList<>();
        for (int seed = 0; seed < THREADS; seed++) {
            FrameSender sender = new FrameSender(Integer.parseInt(args[0]) / THREADS, Integer.parseInt(args[1]), seed);
            threads.add(new FutureTask<>(() -> {
                for (int i = 2; i < args.length; i += 2) {
                    sender.send(Long.parseLong(args[i]) / THREADS, Integer.parseInt(args[i + 1]));
                }
                return sender;
            }));
        }
        threads.forEach(task -> new Thread(task).start());
        long sent = 0;
        long reached = 0;
        for (FutureTask<FrameSender> thread : threads) {
            sent += thread.get().sent;
            reached += thread.get().reached;
        }
        threads.get(0).get().flushRings();
        System.out.println("sent " + sent + ", reached " + reached);
    }

    private void send(long rate, int seconds) throws IOException {
        long start = System.nanoTime();
        long count = 0;
        for (long elapsed = 0; elapsed < seconds * 1_000_000_000L; elapsed = System.nanoTime() - start) {
            long early = count * 1_000_000_000L / rate - elapsed;
            if (early > 0) {
                LockSupport.parkNanos(early);
            } else {
                for (int i = 0; i < BATCH; i++) {
                    putKey(i * FRAME, nextKey());
                }
                sendBatch();
                count += BATCH;
            }
        }
        sent += count;
        reached = count / seconds;
    }

    private long nextKey() {
        int flow = random.nextInt(keys.length);
        if (packetsLeft[flow]-- == 0) {
            // High ports, which no meter treats specially.
            keys[flow] = random.nextLong() | 0x8000_8000L;
            packetsLeft[flow] = (int) Math.min(1e6, smallest * Math.pow(1 - random.nextDouble(), -1 / 1.1)) - 1;
        }
        return keys[flow];
    }

    private void putKey(int frame, long key) {
        frames.putInt(frame + SOURCE, NETWORK | (int) (key >>> 48));
        frames.putInt(frame + DESTINATION, NETWORK | 0x1_0000 | (char) (key >>> 32));
        frames.putInt(frame + PORTS, (int) key);
        frames.putChar(frame + IP_CHECKSUM, '\0');
        int sum = 0;
        for (int at = ETHER_TYPE + 2; at < PORTS; at += 2) {
            sum += frames.getChar(frame + at);
        }
        sum = (sum & 0xFFFF) + (sum >>> 16);
        frames.putChar(frame + IP_CHECKSUM, (char) ~(sum + (sum >>> 16)));
    }

    /** softflowd sees a block of its ring only when it is full, so frames that are not IP follow the last packet. */
    private void flushRings() throws IOException {
        for (int i = 0; i < BATCH; i++) {
            frames.putChar(i * FRAME + ETHER_TYPE, (char) 0x88B5);
        }
        for (int i = 0; i < TRAILING_BATCHES; i++) {
            sendBatch();
        }
    }

    private void sendBatch() throws IOException {
        for (int done = 0; done < BATCH; ) {
            done += checked(Libc.sendmmsg(socket, messagesAddress + (long) done * MMSGHDR, BATCH - done, 0));
        }
    }

    private static long address(ByteBuffer buffer) {
        return Pointer.nativeValue(Native.getDirectBufferPointer(buffer));
    }

    private static int checked(int result) throws IOException {
        if (result < 0) {
            throw new IOException("the packet socket failed with errno " + Native.getLastError());
        }
        return result;
    }
}
