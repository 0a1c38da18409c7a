package dev.weir.internal.plan;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.estimate.Planner;
import dev.weir.estimate.Planner.Plan;
import dev.weir.flow.FlowMeter;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The answer of {@code weir plan}: one advised setting, among others to compare it with. */
public record SamplingAdvice(
        Planner planner, boolean measured, double flowBytes, Plan advised, boolean meetsTarget, List<Plan> choices) {
    /** With both a capacity and an error, the capacity is the firm one. With neither, the default budget applies. */
    public static SamplingAdvice of(
            Planner planner, boolean measured, double flowBytes, @Nullable Long capacity, @Nullable Double error) {
        Plan advised = error == null ? null : planner.withError(error);
        if (advised == null || (capacity != null && advised.capacity() > capacity)) {
            advised = planner.withCapacity(capacity != null ? capacity : (long) ((1L << 30) / flowBytes));
        }
        List<Plan> choices = new ArrayList<>(List.of(advised));
        for (double p : new double[] {1, 0.1, 0.01, 0.001, 0.0001}) {
            Plan plan = planner.at(p);
            if (p != advised.probability() && plan.flowCountError() < 1) {
                choices.add(plan);
            }
        }
        choices.sort(Comparator.comparingDouble(plan -> -plan.probability()));
        return new SamplingAdvice(
                planner, measured, flowBytes, advised, error == null || advised.flowCountError() <= error, choices);
    }

    public String text() {
        Table table = new Table(
                "What to expect (95%)",
                0, "Probability", "Table", "Memory", "Flow count", "One-packet flows", "Each flow to 10%", "");
        for (Plan plan : choices) {
            boolean exact = plan.probability() == 1;
            table.add(
                    Text.significant(plan.probability(), 2),
                    Text.count(plan.capacity()),
                    memory(plan),
                    exact ? "exact" : error(plan.flowCountError()),
                    exact ? "exact" : error(plan.sizeOneError()),
                    exact || plan.accurateFrom() <= 1 ? "all" : "from " + Text.count(plan.accurateFrom()) + " packets",
                    plan.equals(advised) ? "← advised" : "");
        }
        String options = "--memory " + memory(advised)
                + (advised.probability() == 1 ? "" : " --sample " + Text.significant(advised.probability(), 2));
        return (measured ? "Measured" : "Modelled") + " traffic: " + Text.count(Math.round(planner.flows()))
                + " flows of " + Text.significant(planner.sizes().mean(), 3) + " packets on average.\n\n"
                + "Use  " + options + "\n"
                + (meetsTarget ? "" : "No setting meets the error in that memory; this one comes nearest.\n")
                + (advised.probability() == 1
                        ? "Every flow fits, so all figures will be exact.\n"
                        : "Without --sample, Weir finds a probability by itself and is exact whenever the flows fit.\n")
                + (measured ? "" : "The memory allows for IPv6. Traffic that is all IPv4 needs half of it.\n") + "\n"
                + table.text();
    }

    private String memory(Plan plan) {
        return Text.memoryOption(memoryBytes(plan));
    }

    private long memoryBytes(Plan plan) {
        return Math.max(FlowMeter.memoryFor(1), Math.round((double) plan.capacity() * flowBytes));
    }

    private static String error(double relative) {
        return Double.isNaN(relative) ? "none" : "±" + Text.percent(relative);
    }

    public void writeJson(OutputStream out) throws IOException {
        Json.writeObject(out, json -> {
            json.writeStringField("traffic", measured ? "measured" : "modelled");
            json.writeNumberField("flows", Math.round(planner.flows()));
            json.writeNumberField("mean_flow_packets", planner.sizes().mean());
            json.writeBooleanField("meets_target", meetsTarget);
            fields(json, advised);
            Json.objects(json, "choices", choices, plan -> fields(json, plan));
        });
    }

    private void fields(JsonGenerator json, Plan plan) throws IOException {
        json.writeBooleanField("exact", plan.probability() == 1);
        Json.number(json, "sampling_probability", plan.probability());
        json.writeNumberField("max_flows", plan.capacity());
        json.writeNumberField("memory_bytes", memoryBytes(plan));
        Json.number(json, "flow_count_error", plan.flowCountError());
        Json.number(json, "size_one_error", plan.sizeOneError());
        Json.number(json, "packet_sum_error", plan.packetCountError());
        json.writeNumberField("accurate_from_packets", plan.accurateFrom());
    }
}
