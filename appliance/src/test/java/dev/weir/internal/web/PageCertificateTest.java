package dev.weir.internal.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Renewals, step by step and with a clock of the test's own. */
class PageCertificateTest {
    private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

    private record Pair(String certificate, String key) {}

    @TempDir
    Path folder;

    private final List<String> log = new ArrayList<>();
    private final List<SSLContext> used = new ArrayList<>();
    private Instant now = START;
    private PageCertificate page;

    private static Instant day(int number) {
        return START.plus(Duration.ofDays(number));
    }

    private static Pair valid(int fromDay, int toDay) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(256);
        KeyPair keys = generator.generateKeyPair();
        X500Name name = new X500Name("CN=weir");
        var certificate = new JcaX509v3CertificateBuilder(
                        name, BigInteger.ONE, Date.from(day(fromDay)), Date.from(day(toDay)), name, keys.getPublic())
                .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate()));
        return new Pair(pem(certificate), pem(new JcaPKCS8Generator(keys.getPrivate(), null)));
    }

    private static String pem(Object block) throws IOException {
        StringWriter text = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
            writer.writeObject(block);
        }
        return text.toString();
    }

    private void write(String certificate, String key) throws IOException {
        Files.writeString(folder.resolve("cert"), certificate);
        Files.writeString(folder.resolve("key"), key);
    }

    private PageCertificate open() throws IOException {
        return new PageCertificate(
                folder.resolve("cert"), folder.resolve("key"), () -> now, log::add, IOException::getMessage);
    }

    private void look(int times) {
        for (int i = 0; i < times; i++) {
            page.refresh(used::add);
        }
    }

    @BeforeEach
    void start() throws Exception {
        Pair first = valid(-1, 30);
        write(first.certificate, first.key);
        page = open();
    }

    @Test
    void aRenewalThatIsSeenHalfDoneRaisesNoFault() throws Exception {
        Pair next = valid(-1, 90);
        look(2);
        Files.writeString(folder.resolve("cert"), next.certificate);
        look(1);
        assertThat(page.fault()).isEmpty();
        assertThat(used).isEmpty();
        write(next.certificate, next.key);
        look(3);
        assertThat(used).containsExactly(page.context());
        assertThat(log).containsExactly("the page has a new certificate, valid until " + day(90));
    }

    @Test
    void badFilesKeepTheEarlierCertificateAndAreLoggedOnce() throws Exception {
        Pair next = valid(-1, 90);
        Pair expired = valid(-9, -2);
        for (Pair bad : List.of(
                new Pair(next.certificate, expired.key),
                new Pair(next.certificate + expired.certificate.substring(0, 200), next.key),
                new Pair("", next.key),
                new Pair(next.certificate + "-----BEGIN CERT", next.key),
                new Pair(next.certificate, next.certificate),
                new Pair("\0\1 and more that is not text", next.key),
                expired)) {
            log.clear();
            write(bad.certificate, bad.key);
            look(4);
            assertThat(log).containsExactly("fault: " + page.fault().orElseThrow());
            assertThat(page.status().expires()).isEqualTo(day(30));
        }
        Files.delete(folder.resolve("key"));
        look(2);
        assertThat(used).isEmpty();
        write(next.certificate, next.key);
        look(1);
        assertThat(page.fault()).isEmpty();
        assertThat(page.status().expires()).isEqualTo(day(90));
    }

    @Test
    void filesThatWereJoinedWithoutALineEndAreReadWhole() throws Exception {
        Pair next = valid(-1, 90);
        write(valid(-1, 60).certificate.strip() + next.certificate, next.key);
        assertThat(open().status().expires()).isEqualTo(day(90));
    }

    @Test
    void aKeyOfAKindThatCannotBeUsedIsNotCalledTheWrongOne() throws Exception {
        KeyPair keys = KeyPairGenerator.getInstance("RSASSA-PSS").generateKeyPair();
        KeyPair issuer = KeyPairGenerator.getInstance("EC").generateKeyPair();
        X500Name name = new X500Name("CN=weir");
        var certificate = new JcaX509v3CertificateBuilder(
                        name, BigInteger.ONE, Date.from(day(0)), Date.from(day(9)), name, keys.getPublic())
                .build(new JcaContentSignerBuilder("SHA256withECDSA").build(issuer.getPrivate()));
        write(pem(certificate), pem(new JcaPKCS8Generator(keys.getPrivate(), null)));
        assertThatIOException().isThrownBy(this::open).withMessageContaining("this kind of key cannot be used");
    }

    @Test
    void aCertificateThatIsEarlyIsUsedWhenItsTimeComes() throws Exception {
        Pair next = valid(2, 90);
        write(next.certificate, next.key);
        look(2);
        assertThat(page.fault().orElseThrow()).contains("not valid until " + day(2));
        now = day(3);
        look(1);
        assertThat(page.fault()).isEmpty();
        assertThat(page.status().expires()).isEqualTo(day(90));
    }

    @Test
    void anExpiredCertificateIsAFaultButAMismatchStopsAStart() throws Exception {
        now = day(31);
        assertThat(open().fault().orElseThrow()).contains("expired at " + day(30));
        Files.writeString(folder.resolve("key"), valid(0, 1).key);
        assertThatIOException().isThrownBy(this::open).withMessageContaining("is not the key of the certificate");
    }
}
