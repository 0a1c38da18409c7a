package dev.weir.internal.pcap;

import com.sun.jna.Platform;
import java.nio.channels.Channel;
import java.util.Arrays;
import java.util.Optional;
import org.agrona.UnsafeApi;

/** What Linux knows of a socket's undelivered data, and Java does not ask. Elsewhere it knows nothing. */
public final class SocketReports {
    private static final int SOL_SOCKET = 1;
    private static final int SO_RCVBUFFORCE = 33;
    private static final int SO_MEMINFO = 55;
    private static final int SK_MEMINFO_DROPS = 8;
    private static final int SOL_IP = 0;
    private static final int IP_RECVERR = 11;
    private static final int SOL_IPV6 = 41;
    private static final int IPV6_RECVERR = 25;
    private static final int MSG_ERRQUEUE = 0x2000;
    private static final long SIOCOUTQ = 0x5411;

    private SocketReports() {}

    /** The number by which the system knows one of Java's sockets. */
    public static int descriptor(Channel channel) throws NoSuchFieldException {
        return UnsafeApi.getInt(
                channel, UnsafeApi.objectFieldOffset(channel.getClass().getDeclaredField("fdVal")));
    }

    /** Sets a receive buffer past {@code net.core.rmem_max}. Without CAP_NET_ADMIN it stays as it is. */
    public static void forceReceiveBuffer(int socket, int bytes) {
        if (Platform.isLinux()) {
            Libc.call("setsockopt", socket, SOL_SOCKET, SO_RCVBUFFORCE, new int[] {bytes}, Integer.BYTES);
        }
    }

    /** The datagrams that the kernel has dropped at a socket, modulo 2^32; or -1 if it does not tell. */
    public static long receiveDrops(int socket) {
        int[] info = new int[SK_MEMINFO_DROPS + 1];
        int[] length = {info.length * Integer.BYTES};
        return Platform.isLinux() && Libc.call("getsockopt", socket, SOL_SOCKET, SO_MEMINFO, info, length) == 0
                ? Integer.toUnsignedLong(info[SK_MEMINFO_DROPS])
                : -1;
    }

    /** Makes every ICMP error fail a datagram socket. Otherwise Linux hides "host" and "network unreachable". */
    public static void wantAllErrors(int socket) {
        if (Platform.isLinux()) {
            Libc.call("setsockopt", socket, SOL_IP, IP_RECVERR, new int[] {1}, Integer.BYTES);
            Libc.call("setsockopt", socket, SOL_IPV6, IPV6_RECVERR, new int[] {1}, Integer.BYTES);
        }
    }

    /** The start of the datagram that the oldest error is about, as far as that quotes it. It does not wait. */
    public static Optional<byte[]> bounced(int socket, int maxLength) {
        byte[] quote = new byte[maxLength];
        int length = Platform.isLinux() ? Libc.call("recv", socket, quote, (long) maxLength, MSG_ERRQUEUE) : -1;
        return length < 0 ? Optional.empty() : Optional.of(Arrays.copyOf(quote, length));
    }

    /** The bytes of a stream that the other end has not acknowledged. */
    public static int unacknowledged(int socket) {
        int[] bytes = {0};
        return Platform.isLinux() && Libc.call("ioctl", socket, SIOCOUTQ, bytes) == 0 ? bytes[0] : 0;
    }
}
