package dev.weir.internal.web;

import dev.weir.internal.service.CertificateStatus;
import dev.weir.internal.text.TextFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.openssl.PEMEncryptedKeyPair;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfo;

/** A certificate with its chain and its private key, ready for TLS. No message holds any part of the key. */
record PemIdentity(SSLContext context, CertificateStatus status, Instant validFrom) {
    private static final int MAX_CHARACTERS = 1 << 20;
    private static final String BEGIN = "-----BEGIN";
    private static final int FEWEST_RSA_BITS = 2048;
    private static final Map<String, String> SIGNATURES =
            Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "EdDSA", "EdDSA");
    private static final List<Integer> DNS_NAME_AND_ADDRESS = List.of(2, 7);

    /** What a PEM file held at one moment. */
    record Pem(Path file, String text) {
        static Pem read(Path file) throws IOException {
            if (!Files.readAttributes(file, BasicFileAttributes.class).isRegularFile()) {
                throw new IOException(file + ": must be a file, as it is read again when it changes");
            }
            try {
                return new Pem(
                        file,
                        TextFiles.lines(file, MAX_CHARACTERS).stream()
                                .map(TextFiles::trim)
                                .collect(Collectors.joining("\n")));
            } catch (IOException e) {
                if (e.getCause() instanceof TextFiles.NotLines) {
                    throw new IOException(file + ": not PEM text; openssl can convert DER and PKCS#12 files", e);
                }
                throw e;
            }
        }

        private List<Object> blocks() throws IOException {
            List<Object> blocks = new ArrayList<>();
            // Files that lack their last line end are glued by cat, and the parser would skip the second in silence.
            String parted = text.replace("-----" + BEGIN, "-----\n" + BEGIN);
            try (PEMParser parser = new PEMParser(new StringReader(parted))) {
                for (Object block = parser.readObject(); block != null; block = parser.readObject()) {
                    blocks.add(block);
                }
            } catch (IOException | RuntimeException e) {
                throw new IOException(damage(blocks.size() + 1), e);
            }
            // It also takes a broken first line for the end of the file.
            if (parted.lines().filter(line -> line.startsWith(BEGIN)).count() > blocks.size()) {
                throw new IOException(damage(blocks.size() + 1));
            }
            return blocks;
        }

        private String damage(int block) {
            return file + ": PEM block " + block + " is cut short, damaged, or of an unknown kind; copy the file again";
        }

        @Override
        public String toString() {
            return file.toString();
        }
    }

    static PemIdentity of(Pem certificateFile, Pem keyFile) throws IOException {
        try {
            List<X509Certificate> certificates = certificates(certificateFile);
            PKCS8EncodedKeySpec encoded = key(keyFile);
            for (X509Certificate leaf : certificates) {
                Optional<PrivateKey> key = asKeyOf(leaf, encoded, keyFile);
                if (key.isPresent()) {
                    if (key.get() instanceof RSAKey rsa && rsa.getModulus().bitLength() < FEWEST_RSA_BITS) {
                        throw new IOException(keyFile + ": clients refuse an RSA key of "
                                + rsa.getModulus().bitLength() + " bits; make one of at least " + FEWEST_RSA_BITS);
                    }
                    return new PemIdentity(
                            context(key.get(), chain(leaf, certificates)),
                            status(leaf),
                            leaf.getNotBefore().toInstant());
                }
            }
        } catch (GeneralSecurityException e) {
            throw new IOException(certificateFile + ": " + e.getMessage(), e);
        }
        throw new IOException(keyFile + ": is not the key of the certificate in " + certificateFile
                + "; give the key that it was issued for");
    }

    private static List<X509Certificate> certificates(Pem pem) throws IOException, GeneralSecurityException {
        List<X509Certificate> found = new ArrayList<>();
        for (Object block : pem.blocks()) {
            if (block instanceof X509CertificateHolder holder) {
                found.add((X509Certificate) CertificateFactory.getInstance("X.509")
                        .generateCertificate(new ByteArrayInputStream(holder.getEncoded())));
            }
        }
        if (found.isEmpty()) {
            throw new IOException(pem + ": holds no certificate; --tls-cert takes a file with 'BEGIN CERTIFICATE'");
        }
        return found;
    }

    private static PKCS8EncodedKeySpec key(Pem pem) throws IOException {
        for (Object block : pem.blocks()) {
            if (block instanceof PrivateKeyInfo key) {
                return new PKCS8EncodedKeySpec(key.getEncoded());
            } else if (block instanceof PEMKeyPair pair) {
                return new PKCS8EncodedKeySpec(pair.getPrivateKeyInfo().getEncoded());
            } else if (block instanceof PEMEncryptedKeyPair || block instanceof PKCS8EncryptedPrivateKeyInfo) {
                throw new IOException(
                        pem + ": the key has a passphrase; 'openssl pkey -in OLD -out NEW' writes it without");
            }
        }
        throw new IOException(pem + ": holds no private key; give --tls-key a file with 'BEGIN PRIVATE KEY'");
    }

    /** TLS would accept any key here, and fail at each handshake. So the key signs, and the certificate verifies. */
    private static Optional<PrivateKey> asKeyOf(X509Certificate certificate, PKCS8EncodedKeySpec encoded, Pem keyFile)
            throws IOException {
        String algorithm = certificate.getPublicKey().getAlgorithm();
        PrivateKey key;
        try {
            key = KeyFactory.getInstance(algorithm).generatePrivate(encoded);
        } catch (GeneralSecurityException otherKindOfKey) {
            return Optional.empty();
        }
        Signature signature;
        byte[] signed;
        try {
            signature = Signature.getInstance(SIGNATURES.getOrDefault(algorithm, algorithm));
            signature.initSign(key);
            signature.update(certificate.getEncoded());
            signed = signature.sign();
        } catch (GeneralSecurityException e) {
            throw new IOException(
                    keyFile + ": this kind of key cannot be used; have a certificate issued for an RSA, EC (P-256,"
                            + " P-384, P-521) or Ed25519 key",
                    e);
        }
        try {
            signature.initVerify(certificate.getPublicKey());
            signature.update(certificate.getEncoded());
            return signature.verify(signed) ? Optional.of(key) : Optional.empty();
        } catch (GeneralSecurityException otherKindOfKey) {
            return Optional.empty();
        }
    }

    /** Each certificate followed by its issuer's, in whatever order the file has them. */
    private static List<X509Certificate> chain(X509Certificate leaf, List<X509Certificate> all) {
        List<X509Certificate> chain = new ArrayList<>(List.of(leaf));
        for (int i = 0; i < chain.size(); i++) {
            X509Certificate last = chain.get(i);
            all.stream()
                    .filter(next -> next.getSubjectX500Principal().equals(last.getIssuerX500Principal()))
                    .filter(next -> !chain.contains(next))
                    .findFirst()
                    .ifPresent(chain::add);
        }
        return chain;
    }

    private static SSLContext context(PrivateKey key, List<X509Certificate> chain)
            throws GeneralSecurityException, IOException {
        // The store is only in memory, and PKCS#12 would spend thousands of hashes on its empty password.
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry("page", key, new char[0], chain.toArray(X509Certificate[]::new));
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, new char[0]);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), new TrustManager[0], null);
        return context;
    }

    private static CertificateStatus status(X509Certificate leaf) throws GeneralSecurityException {
        Collection<List<?>> alternatives = leaf.getSubjectAlternativeNames();
        List<String> names = alternatives == null
                ? List.of()
                : alternatives.stream()
                        .filter(name -> name.get(0) instanceof Integer kind && DNS_NAME_AND_ADDRESS.contains(kind))
                        .map(name -> String.valueOf(name.get(1)))
                        .toList();
        return new CertificateStatus(
                leaf.getSubjectX500Principal().getName(),
                names,
                leaf.getNotAfter().toInstant());
    }

    /** Why clients would refuse it at that time, if they would. */
    Optional<String> invalidity(Instant now) {
        if (now.isBefore(validFrom)) {
            return Optional.of("the certificate is not valid until " + validFrom + "; check this host's clock");
        }
        return now.isAfter(status.expires())
                ? Optional.of("the certificate expired at " + status.expires() + "; renew it")
                : Optional.empty();
    }
}
