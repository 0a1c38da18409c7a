package dev.weir.internal.peer.fleet;

import dev.weir.internal.text.Text;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A peer as the user named it. Its host is looked up at each connection. */
public record Address(String host, int port) {
    private static final Pattern FORM =
            Pattern.compile("(\\w[\\w.-]{0,252}|\\[[\\da-f:.]{2,45}(?:%\\w{1,15})?]):(\\d{1,5})");

    public static Address parse(String text) {
        Matcher parts = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
        int port = parts.matches() ? Integer.parseInt(parts.group(2)) : 0;
        if (port < 1 || port > 65_535) {
            throw new IllegalArgumentException("'" + Text.excerpt(text) + "' is not HOST:PORT, such as 192.0.2.1:8471");
        }
        return new Address(parts.group(1), port);
    }

    public static Address of(InetSocketAddress socket) {
        String host = socket.getHostString();
        return new Address(host.contains(":") ? "[" + host + "]" : host, socket.getPort());
    }

    public static void writeAll(Collection<Address> addresses, DataOutput out) throws IOException {
        out.writeInt(addresses.size());
        for (Address address : addresses) {
            out.writeUTF(address.toString());
        }
    }

    public static List<Address> readAll(DataInput in) throws IOException {
        List<Address> addresses = new ArrayList<>();
        for (int count = in.readInt(); count > 0; count--) {
            addresses.add(parse(in.readUTF()));
        }
        return addresses;
    }

    /** Looks the host up, which may take a while. */
    public InetSocketAddress resolve() {
        return new InetSocketAddress(host, port);
    }

    @Override
    public String toString() {
        return host + ":" + port;
    }
}
