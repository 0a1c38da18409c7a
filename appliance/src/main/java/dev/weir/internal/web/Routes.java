package dev.weir.internal.web;

import dev.weir.internal.query.filter.BadFilter;
import dev.weir.internal.text.Records;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.io.ssl.SslConnection.SslEndPoint;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import picocli.CommandLine.TypeConversionException;

/** Checks each request's right to an answer, and finds the answer. */
final class Routes extends Handler.Abstract {
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Reply(int status, String type, byte[] body) {}

    private static final String API = "/api/v1/";
    private static final String JSON = "application/json";
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";
    private static final Map<String, String> FILES = Map.of(
            "/", "page/index.html", "/uplot.js", UPLOT + "uPlot.iife.min.js", "/uplot.css", UPLOT + "uPlot.min.css");
    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");

    private final Backend service;
    private final Access access;
    private final boolean tlsOnly;
    private final Api api;

    Routes(Backend service, Access access, boolean tlsOnly) {
        this.service = service;
        this.access = access;
        this.tlsOnly = tlsOnly;
        api = new Api(service);
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) throws IOException {
        HttpFields.Mutable headers = response.getHeaders();
        headers.put(HttpHeader.CACHE_CONTROL, "no-store");
        headers.put("X-Content-Type-Options", "nosniff");
        headers.put("Content-Security-Policy", "default-src 'self'; base-uri 'none'; frame-ancestors 'none'");
        Reply reply = reply(request, response);
        if (response.isCommitted()) {
            // Breaking off tells the client that a download is not whole.
            if (reply.status == 200) {
                callback.succeeded();
            } else {
                callback.failed(new IOException(new String(reply.body, StandardCharsets.UTF_8)));
            }
            return true;
        }
        response.setStatus(reply.status);
        headers.put(HttpHeader.CONTENT_TYPE, reply.type);
        if (reply.status == 401) {
            headers.put(HttpHeader.WWW_AUTHENTICATE, "Basic realm=\"Weir: any user name, and the token as password\"");
        } else if (reply.status == 405) {
            headers.put(HttpHeader.ALLOW, "GET, HEAD");
        }
        response.write(true, ByteBuffer.wrap(reply.body), callback);
        return true;
    }

    private Reply reply(Request request, Response response) throws IOException {
        String path = Request.getPathInContext(request);
        if (!access.allowsHost(request.getHeaders().get(HttpHeader.HOST))) {
            return error(403, "this host name is not the service's; use 127.0.0.1, or start it with --host-name");
        }
        // By the connection, as a request can name any scheme.
        if (tlsOnly && !(request.getConnectionMetaData().getConnection().getEndPoint() instanceof SslEndPoint)) {
            return notEncrypted(request, response);
        }
        boolean allowed = access.allows(request.getHeaders().get(HttpHeader.AUTHORIZATION));
        if (!allowed && !path.equals("/healthz")) {
            return error(401, "the token is missing or wrong");
        }
        if (!List.of("GET", "HEAD").contains(request.getMethod())) {
            return error(405, "only GET and HEAD are served");
        }
        try {
            return switch (path) {
                case "/healthz" -> health(allowed);
                case "/metrics" -> new Reply(200, Metrics.CONTENT_TYPE, service.metrics());
                default -> path.startsWith(API) ? api(path.substring(API.length()), request, response) : file(path);
            };
        } catch (BadFilter e) {
            Object place =
                    Map.of("error", String.valueOf(e.getMessage()), "position", e.position(), "length", e.length());
            return new Reply(400, JSON, Records.toJson(place));
        } catch (IllegalArgumentException | TypeConversionException e) {
            return error(400, String.valueOf(e.getMessage()));
        } catch (IOException e) {
            return error(e instanceof Api.Busy ? 503 : 500, String.valueOf(e.getMessage()));
        }
    }

    /** A browser is sent on. A program is refused, or it would go on sending its token in the clear. */
    private static Reply notEncrypted(Request request, Response response) throws IOException {
        boolean browser = Request.getPathInContext(request).equals("/")
                && !request.getHeaders().contains(HttpHeader.AUTHORIZATION);
        if (browser) {
            HttpURI secure = HttpURI.build(request.getHttpURI()).scheme("https").port(Request.getServerPort(request));
            response.getHeaders().put(HttpHeader.LOCATION, secure.asString());
        }
        return error(browser ? 307 : 400, "this port serves HTTPS; use https:// in place of http://");
    }

    /** A health check needs no token, and without one learns no more than yes or no. */
    private Reply health(boolean withCauses) {
        boolean healthy = service.isHealthy();
        StringBuilder text = new StringBuilder(healthy ? "ok\n" : "fault\n");
        if (withCauses) {
            service.faults().forEach(fault -> text.append(fault).append('\n'));
        }
        byte[] body = text.toString().getBytes(StandardCharsets.UTF_8);
        return new Reply(healthy ? 200 : 503, "text/plain; charset=utf-8", body);
    }

    private Reply api(String route, Request request, Response response) throws IOException {
        Map<String, List<String>> parameters = new HashMap<>();
        Request.extractQueryParameters(request).forEach(field -> parameters.put(field.getName(), field.getValues()));
        Optional<Object> answer = api.get(route, parameters, response);
        if (response.isCommitted()) {
            return new Reply(200, "", new byte[0]);
        }
        return answer.isPresent() ? new Reply(200, JSON, Records.toJson(answer.get())) : error(404, "no such route");
    }

    private static Reply file(String path) throws IOException {
        String resource = FILES.getOrDefault(path, path.matches("/[a-z]+\\.(js|css|svg)") ? "page" + path : null);
        try (InputStream in = resource == null ? null : Routes.class.getResourceAsStream(resource)) {
            if (resource == null || in == null) {
                return error(404, "no such page");
            }
            String type = TYPES.getOrDefault(resource.substring(resource.lastIndexOf('.') + 1), JSON);
            return new Reply(200, type, in.readAllBytes());
        }
    }

    private static Reply error(int status, String message) throws IOException {
        return new Reply(status, JSON, Records.toJson(Map.of("error", message)));
    }
}
