package dev.weir.internal.alerts;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A server on loopback that notes what is posted to it. */
public final class MockWebhook implements AutoCloseable {
    /** The bodies that it has answered with status 200. */
    public final List<JsonNode> taken = new CopyOnWriteArrayList<>();

    /** Of each request: the method, the path, the content type and the authorization. */
    public final List<String> requests = new CopyOnWriteArrayList<>();

    public volatile int status = 200;

    private final HttpServer server;

    public MockWebhook() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            int answer = status;
            JsonNode body = new ObjectMapper().readTree(exchange.getRequestBody());
            if (answer == 200) {
                taken.add(body);
            }
            requests.add(exchange.getRequestMethod() + " " + exchange.getRequestURI() + " "
                    + exchange.getRequestHeaders().getFirst("Content-Type") + " "
                    + exchange.getRequestHeaders().getFirst("Authorization"));
            exchange.getResponseHeaders().add("Location", url() + "/elsewhere");
            exchange.sendResponseHeaders(answer, -1);
            exchange.close();
        });
        server.start();
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/secret";
    }

    /** As in "start 1". */
    public List<String> events() {
        return taken.stream()
                .map(body -> body.get("event").asText() + " " + body.get("id"))
                .toList();
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
