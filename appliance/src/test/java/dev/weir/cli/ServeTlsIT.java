package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** HTTPS with openssl's files, laid out as certbot does, and curl as a client that trusts only the root. */
class ServeTlsIT {
    private static final String MAKE = """
            set -e
            ec='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes'
            openssl req -x509 $ec -keyout root.key -out root.pem -subj /CN=root
            openssl req -x509 $ec -keyout ca.key -out ca.pem -subj /CN=ca -CA root.pem -CAkey root.key
            openssl genrsa -traditional -out pkcs1.key 2048
            openssl ecparam -genkey -name secp384r1 -out sec1.key
            openssl genpkey -algorithm ed25519 -out pkcs8.key
            for kind in pkcs1 sec1 pkcs8; do
                openssl req -x509 -key $kind.key -out $kind.crt -subj /CN=$kind -CA ca.pem -CAkey ca.key -days 20 \\
                    -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:false
                cat $kind.crt ca.pem >$kind.pem
            done
            cat ca.pem sec1.crt >sec1.pem
            openssl pkey -in sec1.key -aes256 -passout pass:secret -out locked.key
            ln -s pkcs1.pem fullchain.pem
            ln -s pkcs1.key privkey.pem
            echo a-long-token >token
            """;

    @TempDir
    Path folder;

    private Run curl(String options, Object url) throws Exception {
        return Run.process(
                Needs.program("curl"), "-sS --noproxy * --cacert", folder.resolve("root.pem"), options, url.toString());
    }

    private JsonNode status(Served served) throws Exception {
        return curl("-u any:a-long-token", served.url() + "api/v1/status").ok().json();
    }

    private Run check(String key, Object port) {
        return Run.weir(
                "serve --check --format json --replay",
                Run.SAMPLE,
                "--data",
                folder.resolve("data"),
                "--listen 127.0.0.1:" + port,
                "--tls-cert",
                folder.resolve("fullchain.pem"),
                "--tls-key",
                folder.resolve(key));
    }

    @Test
    void thePageFollowsRenewalsAndCanBeCheckedWhileItRuns() throws Exception {
        Needs.program("openssl");
        Needs.program("curl");
        Run.shell(folder, MAKE).ok();
        try (Served served = Served.start(
                        folder.resolve("data"),
                        "--speed max --replay",
                        Run.SAMPLE,
                        "--token-file",
                        folder.resolve("token"),
                        "--tls-cert",
                        folder.resolve("fullchain.pem"),
                        "--tls-key",
                        folder.resolve("privkey.pem"))
                .finished()) {
            JsonNode first = status(served).get("certificate");
            assertThat(first.get("subject").asText()).isEqualTo("CN=pkcs1");
            String end = Run.shell(
                            folder, "date +%s -d \"$(openssl x509 -in pkcs1.crt -noout -enddate | cut -d= -f2)\"")
                    .out()
                    .strip();
            assertThat(Instant.parse(first.get("expires").asText()).getEpochSecond())
                    .isEqualTo(Long.parseLong(end));
            assertThat(curl("-u any:a-long-token", served.url() + "metrics").out())
                    .contains("weir_certificate_expiry_timestamp_seconds " + Double.parseDouble(end));
            assertThat(curl("-i", served.url()).out()).startsWith("HTTP/1.1 401");
            plainHttpGetsNoAnswers(served);
            renew(served);
            checkBeside(served);
            assertThat(served.stop()).isZero();
        }
    }

    private void plainHttpGetsNoAnswers(Served served) throws Exception {
        String host = "Host: " + served.url().getAuthority();
        assertThat(served.ask("GET /?last=1h", host).head()).contains("307", "Location: " + served.url() + "?last=1h");
        for (String path : List.of("/", "/healthz", "/metrics", served.url() + "metrics")) {
            Served.Reply reply = served.ask("GET " + path, host, "Authorization: Bearer a-long-token");
            assertThat(reply.status()).isEqualTo(400);
            assertThat(reply.body()).contains("use https://");
        }
    }

    private void renew(Served served) throws Exception {
        Run.shell(folder, "ln -sf sec1.pem fullchain.pem").ok();
        served.awaitLog("the page keeps its earlier certificate");
        assertThat(status(served).at("/faults/0/message").asText()).contains("is not the key of the certificate");
        assertThat(curl("-v", served.url() + "healthz").ok().err()).contains("CN=pkcs1", "HTTP/1.1 200");
        for (String kind : List.of("sec1", "pkcs8")) {
            Run.shell(folder, "ln -sf KIND.pem fullchain.pem; ln -sf KIND.key privkey.pem".replace("KIND", kind))
                    .ok();
            Started.await(kind, () -> curl("-v", served.url() + "healthz").err().contains("CN=" + kind));
            Started.await("no fault", () -> status(served).get("faults").isEmpty());
        }
    }

    private void checkBeside(Served served) throws Exception {
        int port = served.url().getPort();
        assertThat(StartCheckTest.found(check("privkey.pem", port).ok(), "ok"))
                .contains("page: tcp port " + port + " is the running service's");
        try (var other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(StartCheckTest.found(check("locked.key", other.getLocalPort()), "problem"))
                    .satisfiesExactly(
                            key -> assertThat(key).contains("has a passphrase"),
                            page -> assertThat(page).contains("in use"));
        }
    }
}
