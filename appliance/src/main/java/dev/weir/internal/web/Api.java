package dev.weir.internal.web;

import dev.weir.flow.FlowField;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.Dimensions;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.Tops;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The routes under {@code /api/v1/}, which docs/api.md describes. A bad parameter is an illegal argument. */
final class Api {
    /** There is no answer now, but there will be. */
    static final class Busy extends IOException {
        Busy(String why) {
            super(why + "; try again");
        }
    }

    private record Groups(Coverage coverage, List<Row> rows) {}

    private static final List<String> FILTERS =
            FlowFilter.NAMES.stream().map(FlowFilter.Name::name).toList();
    private static final int MAX_ROWS = 10_000;
    private static final int QUERIES_AT_ONCE = 2;

    private final Backend service;
    private final Semaphore turns = new Semaphore(QUERIES_AT_ONCE, true);

    Api(Backend service) {
        this.service = service;
    }

    /** The record to answer with; empty if there is no such route. */
    Optional<Object> get(String route, Map<String, List<String>> parameters) throws IOException {
        return switch (route) {
            case "status" -> Optional.of(service.status());
            case "names" ->
                Optional.of(
                        Map.of("protocols", Names.protocols(), "ports", Names.services(), "filters", FlowFilter.NAMES));
            case "overview", "query", "windows" -> inTurn(route, parameters);
            case "alerts" -> Optional.of(alerts(new Parameters(parameters)));
            default -> Optional.empty();
        };
    }

    private Object alerts(Parameters given) throws IOException {
        given.allow(List.of());
        return service.alerts(given.range());
    }

    private Optional<Object> inTurn(String route, Map<String, List<String>> parameters) throws IOException {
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
            return Optional.of(route.equals("overview") ? overview(given) : query(given));
        } finally {
            turns.release();
        }
    }

    private Overview overview(Parameters given) throws IOException {
        given.allowFiltersAnd("top", "sort", "by", "lists");
        Measure order = given.one("sort").map(Measure::parse).orElse(Measure.BYTES);
        List<FlowField> by = given.one("by").map(Dimensions::parse).orElse(List.of());
        if (!service.hasFlows() && (order != Measure.BYTES || !by.isEmpty())) {
            throw new IllegalArgumentException("a collector has only summaries, so it takes no 'by' or 'sort' here");
        }
        int top = given.flag("lists", true) ? given.top(Queries.MAX_TOP) : 0;
        return service.queries(given.one("probe"))
                .overview(given.range(), given.filter(), new OverviewRequest(top, order, by));
    }

    private Object query(Parameters given) throws IOException {
        given.allowFiltersAnd("top", "by", "sort");
        Queries queries = service.queries(given.one("probe"));
        if (given.one("by").isEmpty() && given.one("top").isEmpty()) {
            return queries.total(given.range(), given.filter());
        }
        List<FlowField> by = given.one("by").map(Dimensions::parse).orElse(Tops.FLOW);
        Measure order = given.one("sort").map(Measure::parse).orElse(Measure.BYTES);
        if (!service.hasFlows()) {
            Overview all = queries.overview(given.range(), given.filter(), given.top(Queries.MAX_TOP));
            return new Groups(
                    all.coverage(),
                    all.top()
                            .by(by)
                            .filter(list -> order == Measure.BYTES)
                            .orElseThrow(() -> new IllegalArgumentException(
                                    "a collector has lists only by flow, src_ip, dst_ip and"
                                            + " protocol,port, sorted by bytes")));
        }
        List<Row> rows = new ArrayList<>();
        Coverage coverage = queries.groups(given.range(), given.filter(), by, order, given.top(MAX_ROWS), rows::add);
        return new Groups(coverage, rows);
    }

    private static final class Parameters {
        private final Map<String, List<String>> values;

        Parameters(Map<String, List<String>> values) {
            this.values = values;
        }

        void allowFiltersAnd(String... own) {
            allow(Stream.of(FILTERS, List.of("probe"), List.of(own))
                    .flatMap(List::stream)
                    .toList());
        }

        /** A misspelt filter must not give the unfiltered answer. */
        void allow(List<String> own) {
            Set<String> known = new TreeSet<>(List.of("from", "to", "last"));
            known.addAll(own);
            for (String name : values.keySet()) {
                if (!known.contains(name)) {
                    throw new IllegalArgumentException("'" + name + "' is not one of " + String.join(", ", known));
                }
            }
        }

        Optional<String> one(String name) {
            List<String> all = values.getOrDefault(name, List.of());
            if (all.size() > 1) {
                throw new IllegalArgumentException("give '" + name + "' once");
            }
            return all.stream().findFirst();
        }

        boolean flag(String name, boolean otherwise) {
            String value = one(name).orElse(Boolean.toString(otherwise));
            if (!value.equals("true") && !value.equals("false")) {
                throw new IllegalArgumentException("'" + name + "' must be true or false, not '" + value + "'");
            }
            return value.equals("true");
        }

        TimeRange range() {
            return new TimeRange(
                    one("from").map(new Units.Moment()::convert).orElse(null),
                    one("to").map(new Units.Moment()::convert).orElse(null),
                    one("last").map(new Units.Time()::convert).orElse(null));
        }

        FlowFilter filter() {
            FlowFilter filter = FlowFilter.ALL;
            for (String name : FILTERS) {
                for (String value : values.getOrDefault(name, List.of())) {
                    filter = filter.and(name, value);
                }
            }
            return filter;
        }

        int top(int most) {
            long top = one("top").map(new Units.Count()::convert).orElse(10L);
            if (top < 1 || top > most) {
                throw new IllegalArgumentException("'top' must be from 1 to " + most + ", not " + top);
            }
            return (int) top;
        }
    }
}
