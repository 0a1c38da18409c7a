package dev.weir.cli.compare;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.Estimate;
import dev.weir.capture.FlowKey;
import dev.weir.cli.io.Console;
import dev.weir.internal.report.JsonReport;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Text;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.Overlap;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.OptionalLong;

/** Prints how two sets of keys compare. */
record Comparison(OutputStream out, boolean asJson, Console console) {
    /** @param onlyThere how many keys only the other side has, where the sketch tells */
    record Method(String kind, double shareOverlooked, OptionalLong onlyThere) {}

    void overlap(MinWiseDigest here, MinWiseDigest there) throws IOException {
        Overlap overlap = here.overlap(there);
        Estimate otherContainment = there.overlap(here).containment();
        if (asJson) {
            Json.writeObject(out, json -> {
                json.writeStringField("kind", "minwise");
                Json.number(json, "keys", Math.rint(here.size().estimate()));
                Json.number(json, "other_keys", Math.rint(there.size().estimate()));
                Json.estimate(json, "resemblance", overlap.resemblance());
                Json.estimate(json, "containment", overlap.containment());
                Json.estimate(json, "other_containment", otherContainment);
            });
            return;
        }
        String text = Text.rounded(here.size().estimate()) + " keys here, "
                + Text.rounded(there.size().estimate()) + " on the other side\n"
                + line("Resemblance", overlap.resemblance(), "of all the keys are on both sides")
                + line("Containment", overlap.containment(), "of the keys here are there too")
                + line("", otherContainment, "of the keys there are here too");
        out.write(text.getBytes(StandardCharsets.UTF_8));
    }

    private static String line(String name, Estimate share, String meaning) {
        String interval = share.isExact()
                ? ""
                : String.format(Locale.ROOT, " (%.1f%% to %.1f%%)", 100 * share.low(), 100 * share.high());
        return String.format(Locale.ROOT, "%-11s %5.1f%% %s%s\n", name, 100 * share.estimate(), meaning, interval);
    }

    void missing(Method method, int keys, KeySet missing, KeyList originals) throws IOException {
        if (asJson) {
            Json.writeObject(out, json -> {
                json.writeStringField("kind", method.kind());
                json.writeNumberField("keys", keys);
                Json.number(json, "share_overlooked", method.shareOverlooked());
                if (method.onlyThere().isPresent()) {
                    json.writeNumberField(
                            "only_on_other_side", method.onlyThere().getAsLong());
                }
                json.writeArrayFieldStart("missing");
                originals.forEach(missing::contains, (key, original) -> write(json, original));
                json.writeEndArray();
            });
            return;
        }
        Writer text = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8));
        originals.forEach(missing::contains, (key, original) -> text.write(describe(original) + "\n"));
        text.flush();
        String lacks =
                "the other side lacks " + Text.count(missing.size()) + " of the " + Text.count(keys) + " keys here";
        console.note(
                method.onlyThere().isPresent()
                        ? lacks + ", and has " + Text.count(method.onlyThere().getAsLong()) + " that are not here"
                        : lacks + "; the share of missing keys that this sketch overlooks is about "
                                + Text.percent(method.shareOverlooked()));
    }

    private static void write(JsonGenerator json, Object original) throws IOException {
        if (original instanceof FlowKey flow) {
            json.writeStartObject();
            JsonReport.key(json, flow);
            json.writeEndObject();
        } else {
            json.writeString(original.toString());
        }
    }

    private String describe(Object original) {
        if (original instanceof FlowKey flow) {
            return LossReport.describe(flow);
        }
        return console.outIsTerminal() ? Text.printable(original.toString()) : original.toString();
    }
}
