package dev.weir.internal.alerts;

import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Posts to a URL. Any part of that may be a secret, so no message holds one, nor the words of an exception. */
public final class Webhook implements Recipient {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final URI url;
    private final Duration timeout;
    private @Nullable HttpClient client;

    Webhook(URI url, Duration timeout) {
        this.url = url;
        this.timeout = timeout;
    }

    public static Webhook at(URI url) {
        return new Webhook(url, TIMEOUT);
    }

    /** An http or https URL with a host. */
    public static URI parse(String text) {
        try {
            URI url = new URI(text.strip());
            boolean isWeb = "http".equalsIgnoreCase(url.getScheme()) || "https".equalsIgnoreCase(url.getScheme());
            if (isWeb && url.getHost() != null && url.getPort() != 0 && url.getPort() <= 65_535) {
                return url;
            }
        } catch (URISyntaxException quotesTheSecret) {
            // Refused below.
        }
        throw new IllegalArgumentException("it is not a URL such as https://example.org/path");
    }

    @Override
    public void tell(byte[] json) throws Failure, InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(url)
                .timeout(timeout)
                .header("Content-Type", "application/json")
                .header("User-Agent", "weir")
                .POST(HttpRequest.BodyPublishers.ofByteArray(json));
        if (url.getRawUserInfo() != null) {
            String user = URLDecoder.decode(url.getRawUserInfo().replace("+", "%2B"), StandardCharsets.UTF_8);
            byte[] pair = (user.contains(":") ? user : user + ":").getBytes(StandardCharsets.UTF_8);
            request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(pair));
        }
        int status;
        try {
            HttpResponse<InputStream> answer =
                    client().send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
            status = answer.statusCode();
            // Not read, as it may have no end.
            answer.body().close();
        } catch (IOException | IllegalArgumentException e) {
            throw new Failure(describe(e), true);
        }
        if (status / 100 != 2) {
            throw new Failure(
                    "it answered with status " + status + (status / 100 == 3 ? "; redirects are not followed" : ""),
                    status >= 500 || status == 408 || status == 429);
        }
    }

    private HttpClient client() {
        if (client == null) {
            client = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NEVER)
                    .connectTimeout(timeout)
                    .build();
        }
        return client;
    }

    private static String describe(Exception failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof UnresolvedAddressException) {
                return "its host is not known";
            } else if (cause instanceof HttpTimeoutException) {
                return "it did not answer in time";
            } else if (cause instanceof SSLException) {
                return "TLS failed, or its certificate is not trusted";
            }
        }
        return failure instanceof ConnectException ? "it cannot be connected to" : "it gave no HTTP answer";
    }
}
