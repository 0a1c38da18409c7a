package dev.weir.internal.receive;

import dev.weir.capture.IpAddress;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ProtocolFamily;
import java.net.StandardProtocolFamily;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where exports are received: {@code udp://HOST:PORT} or {@code tcp://HOST:PORT}. */
public record ListenAddress(boolean tcp, InetSocketAddress socket) {
    private static final Pattern URL = Pattern.compile("(?i)(udp|tcp)://([\\w.-]+|\\[[\\w:.%-]+]):(\\d{1,5})/?");

    public static ListenAddress parse(String text) {
        Matcher parts = URL.matcher(text.strip());
        if (!parts.matches() || Integer.parseInt(parts.group(3)) > 65_535) {
            throw new IllegalArgumentException(
                    "'" + Text.excerpt(text) + "' is not an address such as udp://0.0.0.0:2055 or tcp://[::]:4739");
        }
        InetSocketAddress socket = new InetSocketAddress(parts.group(2), Integer.parseInt(parts.group(3)));
        if (socket.isUnresolved()) {
            throw new IllegalArgumentException("'" + Text.excerpt(parts.group(2)) + "' is not a known host");
        }
        return new ListenAddress(parts.group(1).toLowerCase(Locale.ROOT).equals("tcp"), socket);
    }

    /** Whether what this host sends to an exporter's target would arrive here. */
    public boolean hears(String target) throws IOException {
        URI uri = URI.create(target);
        if (uri.getPort() != socket.getPort() || !uri.getScheme().equals(scheme())) {
            return false;
        }
        InetAddress own = socket.getAddress();
        try {
            for (InetAddress to : InetAddress.getAllByName(uri.getHost())) {
                boolean inFamily = to instanceof Inet4Address || !(own instanceof Inet4Address);
                if (to.equals(own)
                        || (to.isAnyLocalAddress() && isLocal(own))
                        || (own.isAnyLocalAddress() && inFamily && isLocal(to))) {
                    return true;
                }
            }
            return false;
        } catch (UnknownHostException leftToTheExporter) {
            return false;
        }
    }

    private static boolean isLocal(InetAddress address) throws IOException {
        return address.isLoopbackAddress()
                || address.isAnyLocalAddress()
                || NetworkInterface.getByInetAddress(address) != null;
    }

    /** Java would otherwise make 0.0.0.0 take IPv6 too. */
    ProtocolFamily family() {
        return socket.getAddress() instanceof Inet4Address ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6;
    }

    static IpAddress ipOf(InetSocketAddress socket) {
        ByteBuffer bytes = ByteBuffer.wrap(socket.getAddress().getAddress());
        return bytes.remaining() == Integer.BYTES
                ? new IpAddress(false, 0, Integer.toUnsignedLong(bytes.getInt()))
                : new IpAddress(true, bytes.getLong(), bytes.getLong());
    }

    private String scheme() {
        return tcp ? "tcp" : "udp";
    }

    @Override
    public String toString() {
        IpAddress host = ipOf(socket);
        return scheme() + "://" + (host.ipv6() ? "[" + host + "]" : host.toString()) + ":" + socket.getPort();
    }
}
