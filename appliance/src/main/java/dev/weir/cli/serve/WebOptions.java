package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.Failures;
import dev.weir.internal.text.TextFiles;
import dev.weir.internal.text.Units;
import dev.weir.internal.web.Access;
import dev.weir.internal.web.PageCertificate;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a page is, and who may see it. */
final class WebOptions {
    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            converter = Units.Endpoint.class,
            description = "The address and port of the page. Default: 127.0.0.1:8470.")
    InetSocketAddress listen = new Units.Endpoint().convert("127.0.0.1:8470");

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "A file with the page's password, which is needed beyond loopback. Default: $WEIR_TOKEN.")
    @Nullable
    Path tokenFile;

    @Option(
            names = "--host-name",
            paramLabel = "NAME",
            description = "On loopback, also answer to this host name, as a proxy in front may need.")
    List<String> hostNames = new ArrayList<>();

    @Option(
            names = "--tls-cert",
            paramLabel = "FILE",
            description = "Serve HTTPS with the certificate and chain in this PEM file. A renewed one is used at once.")
    @Nullable
    Path certificateFile;

    @Option(
            names = "--tls-key",
            paramLabel = "FILE",
            description = "The certificate's private key, as PEM with no passphrase. Default: in the --tls-cert file.")
    @Nullable
    Path keyFile;

    /** Null for plain HTTP. */
    @Nullable
    PageCertificate certificate(Console console) throws IOException {
        if (certificateFile == null) {
            if (keyFile != null) {
                throw new IllegalArgumentException("--tls-key needs --tls-cert FILE, the key's certificate");
            }
            return null;
        }
        Path key = keyFile == null ? certificateFile : keyFile;
        return new PageCertificate(certificateFile, key, InstantSource.system(), console::note, Failures::describe);
    }

    Access access() throws IOException {
        return access(listen);
    }

    /** Reads the token again, for a page that is already at some address. */
    Runnable reload(Access inUse, InetSocketAddress address) throws IOException {
        Access next = access(address);
        return () -> inUse.become(next);
    }

    private Access access(InetSocketAddress address) throws IOException {
        String token = tokenFile == null
                ? System.getenv("WEIR_TOKEN")
                : String.join("\n", TextFiles.lines(tokenFile, 4096)).strip();
        return new Access(address, token, hostNames);
    }
}
