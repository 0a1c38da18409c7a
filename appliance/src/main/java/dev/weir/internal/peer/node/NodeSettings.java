package dev.weir.internal.peer.node;

import dev.weir.internal.peer.directory.Members;
import dev.weir.internal.peer.fleet.Address;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What the options say of a node.
 *
 * @param folder the files to offer
 * @param data the folder of a service, to answer questions from
 * @param rate the most bytes a second to send
 */
public record NodeSettings(
        InetSocketAddress listen,
        @Nullable Address advertised,
        @Nullable Path folder,
        @Nullable Path data,
        @Nullable Path members,
        List<Address> neighbours,
        Duration recent,
        int filterBits,
        int depth,
        long rate) {

    public Members readMembers() throws IOException {
        if (members != null && Files.exists(members) && !Files.isRegularFile(members)) {
            throw new IOException(members + ": must be a file, as it is read again when it changes");
        }
        return members == null ? Members.NONE : Members.read(members);
    }

    /** How others reach the node, once its real port is known. */
    Address name(Members fleet, int port) {
        if (advertised != null) {
            return advertised;
        }
        InetSocketAddress bound = new InetSocketAddress(listen.getAddress(), port);
        return fleet.nameOf(bound)
                .orElseGet(() ->
                        bound.getAddress().isAnyLocalAddress() ? new Address(hostName(), port) : Address.of(bound));
    }

    private static String hostName() {
        try {
            return InetAddress.getLocalHost().getHostName().toLowerCase(Locale.ROOT);
        } catch (UnknownHostException e) {
            return "localhost";
        }
    }
}
