package dev.weir.internal.peer.fleet;

import dev.weir.internal.text.TextFiles;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/**
 * One self-signed certificate and its private key, as PEM. Every member shows it and trusts nothing else, so host names
 * play no part.
 */
public final class FleetKey {
    static final String TITLE = "# weir-key ";
    static final int VERSION = 1;
    static final String SIGNATURE = "SHA256withECDSA";

    private static final int MAX_CHARACTERS = 16_384;

    private final X509Certificate certificate;
    private final PrivateKey secret;

    private FleetKey(X509Certificate certificate, PrivateKey secret) {
        this.certificate = certificate;
        this.secret = secret;
    }

    public static FleetKey read(Path file) throws IOException {
        String text = String.join("\n", TextFiles.lines(file, MAX_CHARACTERS));
        Matcher title = Pattern.compile(TITLE + "(\\d+)").matcher(text);
        if (title.find() && !title.group(1).equals(String.valueOf(VERSION))) {
            throw new IOException(file + ": is a key of version " + title.group(1) + ", from a newer Weir");
        }
        try {
            X509Certificate certificate = (X509Certificate) CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(block("CERTIFICATE", text, file)));
            PrivateKey secret = KeyFactory.getInstance("EC")
                    .generatePrivate(new PKCS8EncodedKeySpec(block("PRIVATE KEY", text, file)));
            return new FleetKey(certificate, secret);
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            throw new IOException(file + ": the key is damaged; copy it again", e);
        }
    }

    private static byte[] block(String label, String text, Path file) throws IOException {
        Matcher block =
                Pattern.compile("-----BEGIN " + label + "-----([^-]*)-----END").matcher(text);
        if (!block.find()) {
            throw new IOException(file + ": is not a whole key from 'weir keygen': it has no " + label + " block");
        }
        return Base64.getMimeDecoder().decode(block.group(1));
    }

    /** Whether the certificate is as it was signed, and the private key is its own. This takes a tenth of a second. */
    public boolean isSound() {
        try {
            certificate.verify(certificate.getPublicKey());
            Signature signature = Signature.getInstance(SIGNATURE);
            signature.initSign(secret);
            byte[] signed = signature.sign();
            signature.initVerify(certificate.getPublicKey());
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    SslContext serverContext() throws SSLException {
        return build(SslContextBuilder.forServer(secret, certificate).clientAuth(ClientAuth.REQUIRE));
    }

    SslContext clientContext() throws SSLException {
        return build(
                SslContextBuilder.forClient().keyManager(secret, certificate).endpointIdentificationAlgorithm(null));
    }

    private SslContext build(SslContextBuilder builder) throws SSLException {
        return builder.trustManager(certificate).protocols("TLSv1.3").build();
    }
}
