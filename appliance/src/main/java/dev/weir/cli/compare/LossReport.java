package dev.weir.cli.compare;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.capture.FlowKey;
import dev.weir.cli.io.Console;
import dev.weir.internal.loss.Difference;
import dev.weir.internal.loss.Loss;
import dev.weir.internal.loss.Side;
import dev.weir.internal.report.JsonReport;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.Text;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;

/**
 * Prints the flows whose counts differ.
 *
 * @param warnings why a difference need not be loss
 * @param ofProbes whether the differences know of the range's edges
 */
record LossReport(Loss loss, List<String> warnings, boolean ofProbes) {
    static String describe(FlowKey flow) {
        return Names.endpoint(flow.source(), flow.protocol(), flow.sourcePort()) + " > "
                + Names.endpoint(flow.destination(), flow.protocol(), flow.destinationPort()) + " "
                + Names.protocol(flow);
    }

    void writeText(OutputStream out, Console console) throws IOException {
        Writer text = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8));
        for (Difference row : loss.differences()) {
            String amount = row.missing() > 0
                    ? Text.count(row.missing()) + " of " + counted(row.near(), "packet") + " missing"
                    : Text.count(-row.missing()) + " of " + counted(row.far(), "packet") + " only on the far side";
            text.write(describe(row.flow()) + "  " + amount + (row.atEdge() ? "  (active at an edge)\n" : "\n"));
        }
        text.flush();
        console.note(summary());
    }

    private String summary() {
        Side near = loss.near();
        String far = loss.far().name();
        String when = ofProbes ? "from " + near.from() + " to " + near.to() + ", " : "";
        if (loss.differences().isEmpty()) {
            return when + near.name() + " and " + far + " have the same " + counted(near.packets(), "packet") + " in "
                    + counted(near.flows(), "flow");
        }
        long losing =
                loss.differences().stream().filter(row -> row.missing() > 0).count();
        long missing = loss.missingPackets();
        String lacks = missing == 0
                ? "none of the " + counted(near.packets(), "packet") + " of " + near.name()
                : Text.count(missing) + " of the " + counted(near.packets(), "packet") + " of " + near.name() + " ("
                        + Text.percent((double) missing / (double) near.packets()) + "), in " + Text.count(losing)
                        + " of " + counted(near.flows(), "flow");
        String extra = loss.extraPackets() == 0
                ? ""
                : "; it has " + Text.count(loss.extraPackets()) + " more in "
                        + counted(loss.differences().size() - losing, "flow");
        return when + far + " lacks " + lacks + extra;
    }

    static String counted(long count, String thing) {
        return Text.count(count) + " " + thing + (count == 1 ? "" : "s");
    }

    void writeJson(OutputStream out) throws IOException {
        List<Difference> rows = loss.differences();
        Json.writeObject(out, json -> {
            json.writeStringField("kind", "exact");
            write(json, "near", loss.near());
            write(json, "far", loss.far());
            json.writeNumberField("missing_packets", loss.missingPackets());
            json.writeNumberField("extra_packets", loss.extraPackets());
            Json.strings(json, "warnings", warnings);
            Json.objects(json, "differences", rows, row -> {
                JsonReport.key(json, row.flow());
                json.writeNumberField("missing_packets", row.missing());
                json.writeNumberField("near_packets", row.near());
                json.writeNumberField("far_packets", row.far());
                if (ofProbes) {
                    json.writeBooleanField("at_edge", row.atEdge());
                }
            });
            // What an exact sketch of keys gives.
            json.writeNumberField("keys", loss.near().flows());
            json.writeNumberField("share_overlooked", 0);
            json.writeNumberField(
                    "only_on_other_side",
                    rows.stream().filter(row -> row.near() == 0).count());
            List<Difference> absent =
                    rows.stream().filter(row -> row.far() == 0).toList();
            Json.objects(json, "missing", absent, row -> JsonReport.key(json, row.flow()));
        });
    }

    private static void write(JsonGenerator json, String name, Side side) throws IOException {
        json.writeObjectFieldStart(name);
        json.writeStringField("name", side.name());
        json.writeNumberField("flows", side.flows());
        json.writeNumberField("packets", side.packets());
        json.writeStringField("from", Objects.toString(side.from(), null));
        json.writeStringField("to", Objects.toString(side.to(), null));
        json.writeEndObject();
    }
}
