package dev.weir.internal.alerts;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The webhook and the program. */
@Timeout(120)
class NotificationsTest {
    private static final byte[] JSON = "{\"text\":\"$(id) `id`\"}".getBytes(UTF_8);

    @TempDir
    Path folder;

    private static void await(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            Thread.sleep(5);
        }
    }

    private ScriptedAlerts start(MockWebhook mock) throws IOException {
        return new ScriptedAlerts(folder, Alerts.Input.LIVE, Webhook.at(URI.create(mock.url())));
    }

    @Test
    void eachStartAndEndIsPostedOnceAndInOrderAcrossRestarts() throws Exception {
        try (MockWebhook mock = new MockWebhook()) {
            ScriptedAlerts first = start(mock);
            first.meter("192.0.2.1", 0, 5, 3000);
            first.list();
            await(() -> mock.taken.size() == 1);
            mock.status = 503;
            first.meter("192.0.2.2", 5, 10, 3000);
            first.at(500);
            await(() -> !first.faults.isEmpty());
            assertThat(first.faults.values())
                    .containsExactly("the alerts' webhook was not told of alert 2: it answered with status 503");
            first.alerts.stop();

            mock.status = 200;
            ScriptedAlerts second = start(mock);
            await(() -> mock.taken.size() == 4);
            second.alerts.stop();
            start(mock).alerts.stop();

            assertThat(mock.events()).containsExactly("start 1", "start 2", "end 1", "end 2");
            JsonNode late = mock.taken.get(1);
            assertThat(late.has("end")).isFalse();
            assertThat(late.get("address").asText()).isEqualTo("192.0.2.2");
            assertThat(late.get("link").asText()).startsWith("https://weir.example/?from=");
            assertThat(late.get("text").asText())
                    .contains(
                            "started",
                            "flood toward 192.0.2.2",
                            late.get("link").asText());
        }
    }

    @Test
    void aWebhookIsTriedAgainUntilItTakesTheLetter() throws Exception {
        List<String> faults = new CopyOnWriteArrayList<>();
        List<Outbox.Letter> settled = new CopyOnWriteArrayList<>();
        Outbox outbox = new Outbox("it", Duration.ofMillis(5), (name, fault) -> faults.add("" + fault), settled::add);
        try (MockWebhook mock = new MockWebhook()) {
            mock.status = 429;
            outbox.sendTo(Webhook.at(URI.create(mock.url().replace("//", "//me:p%40ss@"))));
            outbox.add(letter(1));
            await(() -> mock.requests.size() >= 3);
            mock.status = 200;
            await(() -> settled.size() == 1);
            assertThat(mock.requests).containsOnly("POST /secret application/json Basic bWU6cEBzcw==");
            assertThat(outbox.counts()).isEqualTo(new AlertCounts.Notifications(1, 0, 0));
            assertThat(faults).endsWith("null");
            outbox.stop(Duration.ofSeconds(5));
        }
    }

    private static Outbox.Letter letter(long id) {
        return new Outbox.Letter(id, new Notice(Notice.Way.WEBHOOK, false, id), "{}");
    }

    @Test
    void aRecipientThatHangsBlocksNobodyAndItsQueueIsBounded() throws Exception {
        CountDownLatch release = new CountDownLatch(1);
        Outbox outbox = new Outbox("it", Duration.ofMillis(5), (name, fault) -> {}, letter -> {});
        outbox.sendTo(json -> release.await());
        for (int id = 0; id < Outbox.MOST_WAITING + 7; id++) {
            outbox.add(letter(id));
        }
        assertThat(outbox.counts()).isEqualTo(new AlertCounts.Notifications(0, Outbox.MOST_WAITING, 7));
        release.countDown();
        await(() -> outbox.counts().sent() == Outbox.MOST_WAITING);
        outbox.stop(Duration.ofSeconds(5));
    }

    private static Recipient.Failure failure(Recipient recipient) {
        return catchThrowableOfType(Recipient.Failure.class, () -> recipient.tell(JSON));
    }

    @Test
    void aRedirectIsNotFollowedAndNoFailureShowsTheUrl() throws Exception {
        try (MockWebhook mock = new MockWebhook();
                ServerSocket mute = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            mock.status = 307;
            Recipient.Failure redirect = failure(Webhook.at(URI.create(mock.url())));
            assertThat(redirect).hasMessage("it answered with status 307; redirects are not followed");
            assertThat(redirect.mayPass).isFalse();
            assertThat(mock.requests).hasSize(1);
            for (String scheme : List.of("http", "https")) {
                URI url = URI.create(scheme + "://127.0.0.1:" + mute.getLocalPort() + "/secret");
                assertThat(failure(new Webhook(url, Duration.ofMillis(100)))).hasMessage("it did not answer in time");
            }
        }
    }

    private Path script(String name, String body) throws IOException {
        Path file = Files.writeString(folder.resolve(name), "#!/bin/sh\n" + body + "\n");
        return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    }

    @Test
    void aProgramGetsTheJsonAndNoShellReadsItsName() throws Exception {
        ProgramRecipient.at(script("tell; me $x", "cat > \"$(dirname \"$0\")/got\""))
                .tell(JSON);
        assertThat(folder.resolve("got")).hasBinaryContent(JSON);
    }

    @Test
    void aProgramsOutputAndTimeAreBounded() throws Exception {
        Recipient.Failure loud = failure(ProgramRecipient.at(script("loud", "yes no | head -c 1000000; exit 3")));
        assertThat(loud.getMessage()).contains("exited with status 3: no no").hasSizeLessThan(400);
        assertThat(loud.mayPass).isFalse();
        assertThat(failure(new ProgramRecipient(script("slow", "exec sleep 100"), Duration.ofMillis(100))))
                .hasMessageEndingWith("was killed after 100 ms");
    }

    @Test
    void aProgramThatCannotRunIsRefused() throws IOException {
        assertThatThrownBy(() -> ProgramRecipient.at(folder.resolve("absent"))).hasMessageContaining("no such program");
        Path plain = Files.createFile(folder.resolve("plain"));
        assertThatThrownBy(() -> ProgramRecipient.at(plain)).hasMessageContaining("not executable");
    }
}
