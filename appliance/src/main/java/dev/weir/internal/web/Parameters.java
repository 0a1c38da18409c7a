package dev.weir.internal.web;

import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The parameters of a request to the API. A bad one is an illegal argument. */
final class Parameters {
    private static final List<String> FILTERS =
            FlowFilter.NAMES.stream().map(FlowFilter.Name::name).toList();

    private final Map<String, List<String>> values;

    Parameters(Map<String, List<String>> values) {
        this.values = values;
    }

    void allowFiltersAnd(String... own) {
        allow(Stream.of(FILTERS, List.of("probe", "where"), List.of(own))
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

    /** One of two words, by default the first. */
    String choice(String name, String usual, String other) {
        String word = one(name).orElse(usual);
        if (!word.equals(usual) && !word.equals(other)) {
            throw new IllegalArgumentException(
                    "'" + name + "' is " + usual + " or " + other + ", not '" + Text.excerpt(word) + "'");
        }
        return word;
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
        for (String expression : values.getOrDefault("where", List.of())) {
            filter = filter.where(expression);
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
