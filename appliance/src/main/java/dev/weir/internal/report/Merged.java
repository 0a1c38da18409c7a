package dev.weir.internal.report;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.Estimate;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What a report says of having been merged. */
public record Merged(SavedReport all) implements Report.Origin {
    @Override
    public Optional<String> whyEstimates() {
        MeterStatistics meter = all.summary().summary(0).meter();
        return meter.exact()
                ? Optional.empty()
                : Optional.of("some of the inputs were sampled, with a probability as low as "
                        + Text.probability(meter.lowestProbability()) + ".");
    }

    @Override
    public boolean lostExports() {
        return all.lostExports();
    }

    @Override
    public List<String> remarks() {
        List<String> remarks = new ArrayList<>();
        Estimate overlap = all.keys().overlap();
        if (overlap.estimate() > 0) {
            remarks.add("The inputs overlap: " + Text.percent(overlap.estimate()) + " (" + Text.percent(overlap.low())
                    + " to "
                    + Text.percent(overlap.high()) + ") of about "
                    + Text.rounded(all.keys().size().estimate())
                    + " flow keys are in more than one. What two of them saw is counted twice.");
        }
        Map<Integer, Set<Integer>> shards = new TreeMap<>();
        all.runs()
                .values()
                .forEach(shard -> shards.computeIfAbsent(shard.count(), absent -> new HashSet<>())
                        .add(shard.number()));
        shards.forEach((count, present) -> {
            String absent = IntStream.rangeClosed(1, count)
                    .filter(number -> !present.contains(number))
                    .mapToObj(String::valueOf)
                    .collect(Collectors.joining(", "));
            if (!absent.isEmpty()) {
                remarks.add("Of " + count + " shards, these are missing: " + Text.excerpt(absent) + ".");
            }
        });
        return remarks;
    }

    @Override
    public void writeJson(JsonGenerator json) throws IOException {
        json.writeNumberField("summaries", all.runs().size());
        Json.estimate(json, "flow_keys", all.keys().size());
        Json.estimate(
                json,
                "overlap",
                all.runs().size() == 1 ? Estimate.exactly(0) : all.keys().overlap());
    }
}
