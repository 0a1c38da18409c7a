package dev.weir.internal.query;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.Tops;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes an overview of the parts of some stores, or of one. */
public final class OverviewSum {
    /** A probe that is further behind than this is not just about to store its open window. */
    private static final Duration LONGEST_LAG = Duration.ofSeconds(30);

    /** The sums of one key, and the plots that its stores have of it. */
    private static final class Entry {
        final Map<FlowField, Object> key;
        final PartialRow sums = PartialRow.zero();
        final Map<String, Overview.Plot> plots = new LinkedHashMap<>();

        @Nullable
        String name;

        Entry(Map<FlowField, Object> key) {
            this.key = key;
        }

        void add(String probe, PartialOverview.Group group) {
            sums.add(group.sums());
            name = name == null ? group.name() : name;
            if (group.plot() != null) {
                plots.put(probe, group.plot());
            }
        }
    }

    private final Map<String, PartialOverview> parts;
    private final OverviewRequest request;
    private final PlotExtent extent;
    private final Overview.@Nullable LeftOut leftOut;

    /**
     * The parts have figures, and if they are several, the same keys and steps.
     *
     * @param parts by the name of their probe
     * @param extent the one that they were given; null if there is one part, which went by its own
     */
    public OverviewSum(Map<String, PartialOverview> parts, OverviewRequest request, @Nullable PlotExtent extent) {
        this.parts = parts;
        this.request = request;
        this.extent = extent != null
                ? extent
                : parts.values().stream().map(PartialOverview::extent).reduce(PlotExtent.NONE, PlotExtent::and);
        leftOut = parts.values().stream()
                .flatMap(part -> Stream.ofNullable(part.leftOut()))
                .reduce((one, other) -> new Overview.LeftOut(
                        Stream.concat(one.lists().stream(), other.lists().stream())
                                .distinct()
                                .toList(),
                        one.cause()))
                .orElse(null);
    }

    /** The sum so far. The lists in {@code unsure} may lack a row. */
    public Overview overview(Coverage coverage, Set<OverviewList> unsure) {
        Row total = total();
        List<List<Row>> tops = new ArrayList<>();
        for (OverviewList list : OverviewList.MAIN) {
            tops.add(Objects.requireNonNullElse(rows(list), List.of()));
        }
        return new Overview(
                coverage,
                total.packets(),
                total.bytes(),
                total.flows(),
                plot(Measure.PACKETS),
                plot(Measure.BYTES),
                plot(Measure.FLOWS),
                sizes(),
                Tops.of(tops, null),
                parts.values().stream().anyMatch(PartialOverview::topMerged),
                ofEnds(OverviewList.NAMES),
                ofEnds(OverviewList.NETWORKS),
                ofEnds(OverviewList.COUNTRIES),
                ofEnds(OverviewList.ASES),
                rows(OverviewList.EXPORTERS),
                rows(OverviewList.INTERFACES),
                rows(OverviewList.OUTPUT_INTERFACES),
                coverage.fleet() == null ? null : probes(),
                unsure.isEmpty()
                        ? null
                        : unsure.stream().map(OverviewList::label).toList(),
                leftOut,
                parts.keySet().stream()
                        .flatMap(probe -> figures(probe).surges().stream())
                        .sorted(Comparator.comparing(Overview.Surge::from))
                        .toList(),
                request.by().hasProbe() ? stackOfProbes() : request.length(OverviewList.LAYERS) > 0 ? stack() : null);
    }

    private PartialOverview part(String probe) {
        return Objects.requireNonNull(parts.get(probe));
    }

    private PartialOverview.Figures figures(String probe) {
        return Objects.requireNonNull(part(probe).figures());
    }

    private Row total() {
        return total(parts.keySet());
    }

    private Row total(Collection<String> probes) {
        if (probes.size() == 1) {
            return figures(probes.iterator().next()).total();
        }
        PartialRow sums = PartialRow.zero();
        Precision precision = Precision.NONE;
        for (String probe : probes) {
            sums.add(figures(probe).sums().groups().get(0).sums());
            precision = precision.and(figures(probe).sums().precision());
        }
        return precision.finish(GroupBy.of(List.of()), Map.of(), sums);
    }

    private List<Row> probes() {
        List<Row> rows = new ArrayList<>();
        for (String probe : parts.keySet()) {
            Row total = figures(probe).total();
            rows.add(new Row(Map.of(), total.flows(), total.packets(), total.bytes(), probe));
        }
        rows.sort(Comparator.comparingDouble(
                row -> -PartialQueries.of(row, request.order()).estimate()));
        return rows;
    }

    private List<Summary.SizeBin> sizes() {
        if (parts.size() == 1) {
            return figures(parts.keySet().iterator().next()).sizes();
        }
        RateSum sum = new RateSum();
        parts.forEach((probe, part) -> sum.add(figures(probe).sizes(), part.coverage()));
        return sum.bins();
    }

    private Overview.Plot plot(Measure measure) {
        return plot(parts.keySet(), measure);
    }

    private Overview.Plot plot(Collection<String> probes, Measure measure) {
        RateSum sum = new RateSum();
        probes.forEach(
                probe -> sum.add(figures(probe).plot(measure), part(probe).coverage()));
        return sum.plot(extent.step(measure), lastCommonStep(measure));
    }

    /** Probes store their open windows at different moments. Steps that only some have yet would be a false drop. */
    private Instant lastCommonStep(Measure measure) {
        List<Instant> ends = new ArrayList<>();
        parts.forEach((probe, part) -> {
            List<Overview.Point> points = figures(probe).plot(measure).points();
            if (part.coverage().open() && !points.isEmpty()) {
                ends.add(points.get(points.size() - 1).time());
            }
        });
        Instant latest = parts.values().stream()
                .flatMap(part -> Stream.ofNullable(part.coverage().to()))
                .max(Comparator.naturalOrder())
                .orElse(Instant.EPOCH);
        Instant recent = latest.minus(LONGEST_LAG).minusSeconds(extent.step(measure));
        return ends.stream()
                .filter(recent::isBefore)
                .min(Comparator.naturalOrder())
                .orElse(Instant.MAX);
    }

    /** The heaviest first. Null if no store has the list, or if one has left it out. */
    private @Nullable List<Entry> entries(OverviewList list) {
        Map<Map<FlowField, Object>, Entry> entries = new LinkedHashMap<>();
        List<PartialOverview.Sums> lists = new ArrayList<>();
        parts.forEach((probe, part) -> {
            PartialOverview.Sums own = part.lists().get(list);
            if (own != null) {
                lists.add(own);
                own.groups()
                        .forEach(group ->
                                entries.computeIfAbsent(group.key(), Entry::new).add(probe, group));
            }
        });
        if (lists.isEmpty() || (leftOut != null && leftOut.lists().contains(list.label()))) {
            return null;
        }
        List<Entry> ranked = new ArrayList<>(entries.values());
        if (lists.size() > 1) {
            lists.forEach(own -> allowForUnlisted(own, ranked));
            ranked.sort(Comparator.comparingDouble(entry -> -entry.sums.estimate(request.order())));
        }
        return ranked;
    }

    /** A key can have had some bytes in windows whose lists lack it, and those bound its packets and flows. */
    private static void allowForUnlisted(PartialOverview.Sums list, List<Entry> entries) {
        if (list.unlisted() > 0) {
            PartialRow unseen = PartialRow.zero();
            FlowSql.MEASURES.forEach(measure -> unseen.setBounded(measure, new Estimate(0, 0, list.unlisted())));
            Set<Map<FlowField, Object>> listed = new HashSet<>();
            list.groups().forEach(group -> listed.add(group.key()));
            entries.stream().filter(entry -> !listed.contains(entry.key)).forEach(entry -> entry.sums.add(unseen));
        }
    }

    private Precision precision(OverviewList list) {
        return parts.values().stream()
                .flatMap(part -> Stream.ofNullable(part.lists().get(list)))
                .map(PartialOverview.Sums::precision)
                .reduce(Precision.NONE, Precision::and);
    }

    private @Nullable List<Row> rows(OverviewList list) {
        List<Entry> entries = entries(list);
        if (entries == null) {
            return null;
        }
        Precision precision = precision(list);
        List<Row> rows = new ArrayList<>();
        for (Entry entry : entries.subList(0, Math.min(entries.size(), request.top()))) {
            Map<FlowField, Object> key = new HashMap<>(entry.key);
            FlowField named = list.nameField();
            if (named != null && entry.name != null) {
                key.put(named, entry.name);
            }
            rows.add(precision.finish(list.key(request), key, entry.sums));
        }
        return rows;
    }

    private @Nullable List<Overview.Entry> ofEnds(OverviewList list) {
        List<Row> rows = rows(list);
        return rows == null ? null : rows.stream().map(Overview.Entry::of).toList();
    }

    private Overview.Stack stack() {
        List<Entry> entries = Objects.requireNonNullElse(entries(OverviewList.LAYERS), List.of());
        int count = Math.min(entries.size(), Stacks.LAYERS);
        List<Entry> others = new ArrayList<>(entries.subList(count, entries.size()));
        for (String probe : parts.keySet()) {
            PartialOverview.Group other = figures(probe).other();
            if (other != null) {
                others.add(new Entry(Map.of()));
                others.get(others.size() - 1).add(probe, other);
            }
        }
        return new Overview.Stack(
                entries.stream()
                        .limit(count)
                        .map(entry -> layer(entry.key, List.of(entry)))
                        .toList(),
                others.isEmpty() ? null : layer(Map.of(), others));
    }

    private Overview.Layer layer(Map<FlowField, Object> key, List<Entry> entries) {
        PartialRow sums = PartialRow.zero();
        RateSum rates = new RateSum();
        for (Entry entry : entries) {
            sums.add(entry.sums);
            entry.plots.forEach((probe, plot) -> rates.add(plot, part(probe).coverage()));
        }
        return new Overview.Layer(
                precision(OverviewList.LAYERS).finish(OverviewList.LAYERS.key(request), key, sums),
                rates.plot(extent.step(request.order()), lastCommonStep(request.order())));
    }

    private Overview.Stack stackOfProbes() {
        List<Overview.Layer> layers = new ArrayList<>();
        List<String> others = new ArrayList<>();
        for (Row row : probes()) {
            String probe = Objects.requireNonNull(row.probe());
            if (layers.size() < Stacks.LAYERS) {
                layers.add(new Overview.Layer(row, plot(List.of(probe), request.order())));
            } else {
                others.add(probe);
            }
        }
        return new Overview.Stack(
                layers, others.isEmpty() ? null : new Overview.Layer(total(others), plot(others, request.order())));
    }
}
