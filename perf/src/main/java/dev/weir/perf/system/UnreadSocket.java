package dev.weir.perf.system;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;

/** A UDP port on loopback that takes exports and reads none. Without it, the sender would see errors. */
public final class UnreadSocket {
    private UnreadSocket() {}

    /** @param port 0 for any free one */
    static DatagramSocket open(int port) throws IOException {
        return new DatagramSocket(port, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
    }

    /** Holds the given port, in another network namespace, until standard input ends. */
    public static void main(String[] args) throws IOException {
        try (DatagramSocket socket = open(Integer.parseInt(args[0]))) {
            System.out.println("listening on " + socket.getLocalPort());
            System.in.readAllBytes();
        }
    }
}
