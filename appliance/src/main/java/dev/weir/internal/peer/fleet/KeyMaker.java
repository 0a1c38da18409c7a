package dev.weir.internal.peer.fleet;

import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.spec.ECGenParameterSpec;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** Makes the text of a new {@link FleetKey}. */
public final class KeyMaker {
    private KeyMaker() {}

    /** The certificate is valid at any time, so a wrong clock locks no probe out. To end a key, replace it. */
    @SuppressWarnings("JavaUtilDate") // The builder takes nothing else.
    public static String make() {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair pair = generator.generateKeyPair();
            X500Name name = new X500Name("CN=fleet");
            Date never = Date.from(Instant.parse("9999-12-31T23:59:59Z"));
            byte[] certificate = new JcaX509v3CertificateBuilder(
                            name, BigInteger.ONE, Date.from(Instant.EPOCH), never, name, pair.getPublic())
                    .build(new JcaContentSignerBuilder(FleetKey.SIGNATURE).build(pair.getPrivate()))
                    .getEncoded();
            return FleetKey.TITLE + FleetKey.VERSION + "\n" + pem("CERTIFICATE", certificate)
                    + pem("PRIVATE KEY", pair.getPrivate().getEncoded());
        } catch (GeneralSecurityException | OperatorCreationException | IOException e) {
            throw new IllegalStateException("this Java cannot make a P-256 key: " + e.getMessage(), e);
        }
    }

    private static String pem(String label, byte[] bytes) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(bytes);
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }
}
