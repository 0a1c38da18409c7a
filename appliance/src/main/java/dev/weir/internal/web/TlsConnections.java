package dev.weir.internal.web;

import java.time.Duration;
import javax.net.ssl.SSLContext;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.DetectorConnectionFactory;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.Scheduler;

/** Puts TLS in front of HTTP, and gives new connections a renewed certificate. Open ones are not disturbed. */
final class TlsConnections {
    private static final Duration BETWEEN_LOOKS = Duration.ofSeconds(1);

    private final PageCertificate certificate;
    private final SslContextFactory.Server tls = new SslContextFactory.Server();

    TlsConnections(PageCertificate certificate) {
        this.certificate = certificate;
        tls.setSslContext(certificate.context());
        tls.setIncludeProtocols("TLSv1.3", "TLSv1.2");
        tls.setRenegotiationAllowed(false);
    }

    /** A client that speaks plain HTTP also reaches {@link Routes}, to be told so in words. */
    ConnectionFactory[] before(HttpConnectionFactory http) {
        SecureRequestCustomizer secure = new SecureRequestCustomizer();
        // Whether the certificate fits the name is for the client to judge.
        secure.setSniHostCheck(false);
        http.getHttpConfiguration().addCustomizer(secure);
        return new ConnectionFactory[] {
            new DetectorConnectionFactory(new SslConnectionFactory(tls, http.getProtocol())), http
        };
    }

    /** Goes on until the scheduler stops. */
    void follow(Scheduler scheduler) {
        try {
            certificate.refresh(this::use);
        } finally {
            scheduler.schedule(() -> follow(scheduler), BETWEEN_LOOKS);
        }
    }

    private void use(SSLContext context) {
        try {
            tls.reload(factory -> factory.setSslContext(context));
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }
}
