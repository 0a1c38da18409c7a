package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.Packet;
import dev.weir.estimate.SumEstimator;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowRecord;
import dev.weir.perf.papers.ControllerWorkload;
import dev.weir.testing.Feed;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.LongToDoubleFunction;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;

/** The controller: admission that adapts, and thinning. */
class AdaptiveProperties {
    private static final class Statistic {
        final BiConsumer<SumEstimator, FlowRecord> add;
        final double truth;
        final Tally estimates;
        final Tally variances;
        final Tally varianceErrors;

        Statistic(String name, double truth, BiConsumer<SumEstimator, FlowRecord> add) {
            this.add = add;
            this.truth = truth;
            estimates = new Tally(name);
            variances = new Tally(name);
            varianceErrors = new Tally(name + ": estimated variance less squared error");
        }
    }

    private static List<Statistic> statistics(Traffic traffic) {
        Map<String, LongToDoubleFunction> functions = new LinkedHashMap<>();
        functions.put("flows", size -> 1);
        functions.put("one-packet flows", size -> size == 1 ? 1 : 0);
        functions.put("flows of 4 to 7", size -> size >= 4 && size <= 7 ? 1 : 0);
        functions.put("packets", size -> size);
        functions.put("second moment", size -> size * size);
        functions.put("L log L", size -> size * Math.log(size));
        List<Statistic> statistics = new ArrayList<>();
        functions.forEach((name, f) -> statistics.add(new Statistic(
                name, traffic.sizes().stream().mapToDouble(f::applyAsDouble).sum(), (sum, flow) -> sum.add(flow, f))));
        statistics.add(new Statistic("bytes", traffic.bytes(), SumEstimator::addBytes));
        return statistics;
    }

    /** As the service does when its store is behind. When it halves depends on what was admitted. */
    @Example
    void halvingOnDemandLeavesEveryStatisticUnbiased() {
        Traffic traffic = Traffic.pareto(7, 260, 30, 20);
        List<Statistic> statistics = statistics(traffic);
        Tally halvings = new Tally("runs that were slowed");
        Packet packet = new Packet();
        for (int run = 0; run < SampleSizes.of(10_000); run++) {
            List<FlowRecord> flows = new ArrayList<>();
            try (FlowMeter meter = FlowMeter.builder().maxFlows(300).seed(run).build(flow -> flows.add(flow.copy()))) {
                long admittedThen = 0;
                for (Traffic.Sent sent : traffic.packets()) {
                    meter.accept(packet.set(sent.key(), sent.time(), sent.bytes(), 0));
                    if (sent.bytes() == 100 && meter.statistics().admittedFlows() > admittedThen + 15) {
                        admittedThen = meter.statistics().admittedFlows();
                        meter.halveProbability();
                    }
                }
                halvings.add(meter.finish().lowestProbability() < 0.3);
            }
            for (Statistic statistic : statistics) {
                SumEstimator sum = new SumEstimator();
                flows.forEach(flow -> statistic.add.accept(sum, flow));
                statistic.estimates.add(sum.sum());
            }
        }
        assertThat(halvings.mean()).isGreaterThan(0.5);
        statistics.forEach(statistic -> statistic.estimates.assertMean(statistic.truth));
    }

    /** The table is so small that nearly every record has been thinned, most of them several times. */
    @Property(tries = 4, seed = "4", shrinking = ShrinkingMode.OFF)
    void everyStatisticAndItsVarianceStayUnbiased(
            @ForAll @IntRange(min = 6, max = 16) int capacity, @ForAll boolean expiry, @ForAll long seed) {
        Traffic traffic = Traffic.pareto(seed, 260, 30, 20);
        List<Statistic> statistics = statistics(traffic);
        FlowMeter.Builder builder = FlowMeter.builder().maxFlows(capacity);
        builder = expiry ? builder.idleTimeout(Duration.ofSeconds(2)) : builder.noIdleTimeout();
        Tally estimated = new Tally("runs that had to estimate");
        for (int run = 0; run < SampleSizes.of(25_000); run++) {
            Feed.Metered metered = traffic.meter(builder.seed(seed + run));
            estimated.add(!metered.statistics().exact());
            for (Statistic statistic : statistics) {
                SumEstimator sum = new SumEstimator();
                metered.flows().forEach(flow -> statistic.add.accept(sum, flow));
                statistic.estimates.add(sum.sum());
                statistic.variances.add(sum.variance());
                statistic.varianceErrors.add(sum.variance() - Math.pow(sum.sum() - statistic.truth, 2));
            }
        }
        assertThat(estimated.mean()).isEqualTo(1);
        for (Statistic statistic : statistics) {
            statistic.estimates.assertMean(statistic.truth, statistic.variances.mean());
            statistic.varianceErrors.assertMean(0);
        }
    }

    /** A capacity of 0 stands for a fixed probability of 0.02. The limit of 0.94 is the padded interval's own. */
    @Property(tries = 6, seed = "5", shrinking = ShrinkingMode.OFF)
    void aSummaryIsUnbiasedAndItsIntervalsCover(@ForAll @IntRange(max = 2) int hundreds, @ForAll long seed) {
        Traffic traffic = Traffic.pareto(seed, 3000, 1000, 30);
        FlowMeter.Builder builder = FlowMeter.builder().noIdleTimeout();
        builder = hundreds == 0 ? builder.maxFlows(3000).sample(0.02) : builder.maxFlows(100L * hundreds);
        Summary truth = traffic.meter(FlowMeter.builder().noIdleTimeout()).summary(3000);
        Map<String, Tally> coverage = new LinkedHashMap<>();
        BiConsumer<String, Boolean> covered =
                (name, yes) -> coverage.computeIfAbsent(name, Tally::new).add(yes);
        Tally twoOrThree = new Tally("flows of 2 or 3");
        Tally hostBytes = new Tally("one destination's bytes");
        Summary.Group<?> trueHost = truth.topDestinations().get(0);
        Summary.TopFlow trueFlow = truth.topFlows().get(0);
        for (int run = 0; run < 600; run++) {
            Summary summary = traffic.meter(builder.seed(seed + run)).summary(50);
            covered.accept("flows", summary.flows().covers(3000));
            for (Summary.SizeBin bin : summary.sizeHistogram()) {
                covered.accept("bin " + bin.min(), bin.flows().covers(traffic.flowsOfSize(bin.min(), bin.max())));
            }
            twoOrThree.add(summary.sizeHistogram().get(1).flows().estimate());
            Summary.Group<?> host = summary.topDestinations().stream()
                    .filter(group -> group.key().equals(trueHost.key()))
                    .findFirst()
                    .orElseThrow();
            hostBytes.add(host.bytes().estimate());
            covered.accept("host flows", host.flows().covers(trueHost.flows().estimate()));
            covered.accept(
                    "host packets", host.packets().covers(trueHost.packets().estimate()));
            covered.accept("host bytes", host.bytes().covers(trueHost.bytes().estimate()));
            summary.topFlows().stream()
                    .filter(flow -> flow.key().equals(trueFlow.key()))
                    .forEach(flow -> {
                        covered.accept(
                                "flow packets",
                                flow.packets().covers(trueFlow.packets().estimate()));
                        covered.accept(
                                "flow bytes",
                                flow.bytes().covers(trueFlow.bytes().estimate()));
                    });
        }
        assertThat(coverage).containsKeys("flow packets", "bin 64");
        coverage.values().forEach(tally -> tally.assertAtLeast(0.94));
        assertThat(coverage.get("flows").mean())
                .as("intervals are not needlessly wide")
                .isLessThan(0.995);
        twoOrThree.assertMean(traffic.flowsOfSize(2, 3));
        hostBytes.assertMean(trueHost.bytes().estimate());
    }

    /** One seed of each case. {@code perf/run controller} runs thirty. */
    @Example
    void theControllerMeetsItsLimits() {
        ControllerWorkload workload = new ControllerWorkload(1);
        for (ControllerWorkload.Case limits : SampleSizes.of(ControllerWorkload.CASES)) {
            assertThat(limits.missedBy(workload.run(limits)))
                    .as(limits.toString())
                    .isEmpty();
        }
    }
}
