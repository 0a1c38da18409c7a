package dev.weir.internal.web;

import dev.weir.internal.service.CertificateStatus;
import dev.weir.internal.web.PemIdentity.Pem;
import java.io.IOException;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The page's certificate, which follows its two PEM files. It goes by their content, so it makes no difference whether
 * a renewal rewrites them, renames others over them or moves a link. Any thread may call.
 */
public final class PageCertificate {
    private final Path certificateFile;
    private final Path keyFile;
    private final InstantSource clock;
    private final Consumer<String> log;
    private final Function<IOException, String> describe;
    private volatile PemIdentity inUse;
    private volatile Optional<String> refusal = Optional.empty();
    private List<Pem> accepted;
    private @Nullable String lastFailure;
    private Optional<String> logged = Optional.empty();

    /** Fails on bad files, but not on an expired certificate: that is no reason to stop measuring. */
    public PageCertificate(
            Path certificateFile,
            Path keyFile,
            InstantSource clock,
            Consumer<String> log,
            Function<IOException, String> describe)
            throws IOException {
        this.certificateFile = certificateFile;
        this.keyFile = keyFile;
        this.clock = clock;
        this.log = log;
        this.describe = describe;
        accepted = List.of(Pem.read(certificateFile), Pem.read(keyFile));
        inUse = PemIdentity.of(accepted.get(0), accepted.get(1));
    }

    /** Reads the files again, and gives a new certificate to {@code use} if they hold a sound one. */
    synchronized void refresh(Consumer<SSLContext> use) {
        try {
            List<Pem> files = List.of(Pem.read(certificateFile), Pem.read(keyFile));
            if (!files.equals(accepted)) {
                PemIdentity next = PemIdentity.of(files.get(0), files.get(1));
                Optional<String> invalidity = next.invalidity(clock.instant());
                if (invalidity.isPresent() && inUse.invalidity(clock.instant()).isEmpty()) {
                    throw new IOException(certificateFile + ": " + invalidity.get());
                }
                use.accept(next.context());
                inUse = next;
                accepted = files;
                log.accept("the page has a new certificate, valid until "
                        + next.status().expires());
            }
            lastFailure = null;
            refusal = Optional.empty();
        } catch (IOException e) {
            String failure = describe.apply(e);
            // A renewal writes one file after the other, so a failure counts only when it is seen again.
            if (failure.equals(lastFailure)) {
                refusal = Optional.of("the page keeps its earlier certificate: " + failure);
            }
            lastFailure = failure;
        }
        Optional<String> fault = fault();
        if (!fault.equals(logged)) {
            logged = fault;
            log.accept(fault.map(message -> "fault: " + message).orElse("the page's certificate is in order again"));
        }
    }

    SSLContext context() {
        return inUse.context();
    }

    public Path keyFile() {
        return keyFile;
    }

    public CertificateStatus status() {
        return inUse.status();
    }

    /** Why the files are not in use, or why clients refuse the certificate that is. */
    public Optional<String> fault() {
        return refusal.or(() -> inUse.invalidity(clock.instant()).map(cause -> certificateFile + ": " + cause));
    }
}
