package dev.weir.internal.web;

import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.filter.Vocabulary;
import dev.weir.internal.text.Names;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.server.Response;

/** The routes under {@code /api/v1/}, which docs/api.md describes. A bad parameter is an illegal argument. */
final class Api {
    /** There is no answer now, but there will be. */
    static final class Busy extends IOException {
        Busy(String why) {
            super(why + "; try again");
        }
    }

    private static final int QUERIES_AT_ONCE = 2;

    private final Backend service;
    private final Semaphore turns = new Semaphore(QUERIES_AT_ONCE, true);

    Api(Backend service) {
        this.service = service;
    }

    /** The record to answer with, or a {@link Download} that has been sent; empty if there is no such route. */
    Optional<Object> get(String route, Map<String, List<String>> parameters, Response response) throws IOException {
        return switch (route) {
            case "status" -> Optional.of(service.status());
            case "probes" -> Optional.of(service.probes());
            case "names" -> Optional.of(names());
            case "overview", "query", "windows" -> inTurn(route, parameters, response);
            case "alerts" -> Optional.of(alerts(new Parameters(parameters)));
            default -> Optional.empty();
        };
    }

    private static Object names() {
        return Map.of(
                "protocols", Names.protocols(),
                "ports", Names.services(),
                "filters", FlowFilter.NAMES,
                "fields", Vocabulary.entries(),
                "keywords", Vocabulary.keywords(),
                "by", GroupBy.names());
    }

    private Object alerts(Parameters given) throws IOException {
        given.allow(List.of("probe"));
        return service.alerts(given.one("probe"), given.range());
    }

    private Optional<Object> inTurn(String route, Map<String, List<String>> parameters, Response response)
            throws IOException {
        Parameters given = new Parameters(parameters);
        try {
            if (!turns.tryAcquire(10, TimeUnit.SECONDS)) {
                throw new Busy("too many queries at once");
            }
        } catch (InterruptedException e) {
            throw new InterruptedIOException();
        }
        try {
            if (route.equals("windows")) {
                given.allow(List.of());
                return service.windows(given.range());
            }
            Object answer = route.equals("overview") ? overview(given) : new QueryRoute(service, given).answer();
            if (answer instanceof Download download) {
                download.send(response);
            }
            return Optional.of(answer);
        } finally {
            turns.release();
        }
    }

    private Overview overview(Parameters given) throws IOException {
        given.allowFiltersAnd("top", "sort", "by", "lists");
        Measure order = given.one("sort").map(Measure::parse).orElse(Measure.BYTES);
        GroupBy by = given.one("by").map(GroupBy::parse).orElse(GroupBy.of(List.of()));
        if (!service.hasFlows() && (order != Measure.BYTES || !by.labels().isEmpty())) {
            throw new IllegalArgumentException("a collector has only summaries, so it takes no 'by' or 'sort' here");
        }
        int top = given.flag("lists", true) ? given.top(Queries.MAX_TOP) : 0;
        return service.queries(given.one("probe"))
                .overview(given.range(), given.filter(), new OverviewRequest(top, order, by));
    }
}
