package dev.weir.internal.web;

import dev.weir.internal.query.filter.FilterParser;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/** The HTTP server. It takes its port at once, so that a clash is found early, and answers from {@link #serve} on. */
public final class WebServer implements AutoCloseable {
    private static final int MAX_THREADS = 24;
    private static final int MAX_CONNECTIONS = 256;

    private final InetSocketAddress address;
    private final ServerSocketChannel socket;
    private final @Nullable PageCertificate certificate;
    private volatile @Nullable Server server;

    /** With a certificate it serves HTTPS alone. */
    public WebServer(InetSocketAddress address, @Nullable PageCertificate certificate) throws IOException {
        this.address = address;
        this.certificate = certificate;
        socket = ServerSocketChannel.open();
        try {
            socket.setOption(StandardSocketOptions.SO_REUSEADDR, true).bind(address);
        } catch (IOException e) {
            socket.close();
            throw new IOException(
                    "cannot listen on " + authority(address.getHostString(), address.getPort()) + ": " + e.getMessage()
                            + "; choose another place with --listen",
                    e);
        }
    }

    /** Only this loads Jetty, so a caller with packets waiting runs it on another thread. */
    public void serve(Backend service, Access access) {
        // Otherwise Jetty starts the JMX server, only to learn how to pad a queue.
        System.getProperties().putIfAbsent("org.eclipse.jetty.util.referencesPerCacheLine", "16");
        QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 4);
        threads.setName("weir-web");
        threads.setDaemon(true);
        threads.setStopTimeout(500);
        Server jetty = new Server(threads);
        HttpConfiguration http = new HttpConfiguration();
        http.setSendServerVersion(false);
        // Room for the longest filter with each of its characters escaped, and for the other headers.
        http.setRequestHeaderSize(4 * FilterParser.MOST_CHARACTERS);
        HttpConnectionFactory plain = new HttpConnectionFactory(http);
        TlsConnections tls = certificate == null ? null : new TlsConnections(certificate);
        ServerConnector connector = tls == null
                ? new ServerConnector(jetty, 1, 1, plain)
                : new ServerConnector(jetty, 1, 1, tls.before(plain));
        try {
            connector.open(socket);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        jetty.addConnector(connector);
        jetty.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, jetty));
        jetty.setHandler(new Routes(service, access, tls != null));
        server = jetty;
        LifeCycle.start(jetty);
        if (tls != null) {
            tls.follow(jetty.getScheduler());
        }
    }

    public String url() {
        return urlAt(address.getHostString());
    }

    private String urlAt(String host) {
        return (certificate == null ? "http://" : "https://")
                + authority(host, socket.socket().getLocalPort()) + "/";
    }

    /**
     * The address for a link that is sent elsewhere. Where it listens on all addresses, that has the certificate's name
     * or else the host's.
     */
    public String outsideUrl() {
        try {
            if (address.getAddress().isAnyLocalAddress()) {
                if (certificate != null) {
                    for (String name : certificate.status().names()) {
                        if (!name.startsWith("*") && !Access.isLoopback(name)) {
                            return urlAt(name);
                        }
                    }
                }
                return urlAt(
                        Files.readString(Path.of("/proc/sys/kernel/hostname")).strip());
            }
        } catch (IOException notLinux) {
            // The address that it listens on must do.
        }
        return url();
    }

    private static String authority(String host, int port) {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    @Override
    public void close() throws IOException {
        if (server != null) {
            LifeCycle.stop(server);
        }
        socket.close();
    }
}
