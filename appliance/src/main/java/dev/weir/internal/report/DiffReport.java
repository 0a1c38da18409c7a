package dev.weir.internal.report;

import dev.weir.internal.text.Json;
import dev.weir.internal.text.Text;
import dev.weir.replica.Diagnosis;
import dev.weir.replica.FileSignature;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Optional;
import java.util.PrimitiveIterator;

/** A diagnosis, for people and for programs. */
public record DiffReport(FileSignature signature, Diagnosis diagnosis) {
    public void write(OutputStream out, boolean json) throws IOException {
        if (json) {
            writeJson(out);
        } else {
            writeText(out);
        }
    }

    private long longerLength() {
        return Math.max(signature.length(), diagnosis.length());
    }

    private boolean isSuperset() {
        return diagnosis.outcome() == Diagnosis.Outcome.SUPERSET;
    }

    public String summary() {
        if (diagnosis.isEqual()) {
            return "the copies are equal";
        }
        long all = (longerLength() - 1) / signature.pageSize() + 1;
        String lengths = signature.length() == diagnosis.length()
                ? ""
                : "; this copy has " + Text.count(diagnosis.length()) + " bytes, and the signed one "
                        + Text.count(signature.length());
        return (isSuperset() ? "at most " : "") + Text.count(diagnosis.pageCount()) + " of " + Text.count(all)
                + (all == 1 ? " page" : " pages") + (diagnosis.pageCount() == 1 ? " differs" : " differ") + lengths;
    }

    /** What to do when more pages differ than the signature was made for. */
    public Optional<String> overload() {
        if (diagnosis.suggestedDifferences().isEmpty()) {
            return Optional.empty();
        }
        String retry = "--differences " + diagnosis.suggestedDifferences().getAsInt();
        if (signature.length() - diagnosis.length() > (long) signature.differences() * signature.pageSize()) {
            retry += ", or with --length " + diagnosis.length() + ", as this copy is shorter";
        }
        return Optional.of("more than " + signature.differences()
                + (signature.differences() == 1 ? " page differs" : " pages differ")
                + switch (diagnosis.outcome()) {
                    case LOCATED -> "; the list is exact all the same, but another time sign with ";
                    case SUPERSET -> ", so the list may hold some that do not; for an exact one, sign again with ";
                    case UNKNOWN -> ", too many for this signature to name; sign again with ";
                }
                + retry);
    }

    private void writeText(OutputStream out) throws IOException {
        Writer text = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8));
        long first = -1;
        long last = -2;
        for (PrimitiveIterator.OfLong pages = diagnosis.pages().iterator(); pages.hasNext(); ) {
            long page = pages.nextLong();
            if (page != last + 1) {
                writeRun(text, first, last);
                first = page;
            }
            last = page;
        }
        writeRun(text, first, last);
        text.append(summary()).append('\n').flush();
    }

    private void writeRun(Writer text, long first, long last) throws IOException {
        if (first >= 0) {
            long end = Math.min((last + 1) * signature.pageSize(), longerLength());
            text.write((first == last ? "page " + first : "pages " + first + "-" + last) + " (bytes "
                    + first * signature.pageSize() + "-" + (end - 1) + ")\n");
        }
    }

    private void writeJson(OutputStream out) throws IOException {
        Json.writeObject(out, json -> {
            json.writeBooleanField("equal", diagnosis.isEqual());
            json.writeBooleanField("exact", !isSuperset());
            json.writeStringField("scheme", signature.plan().scheme().name().toLowerCase(Locale.ROOT));
            json.writeNumberField("page_size", signature.pageSize());
            json.writeNumberField("length", diagnosis.length());
            json.writeNumberField("signed_length", signature.length());
            json.writeNumberField("differences", signature.differences());
            Json.number(
                    json,
                    "suggested_differences",
                    diagnosis.suggestedDifferences().stream()
                            .asDoubleStream()
                            .findAny()
                            .orElse(Double.NaN));
            json.writeArrayFieldStart("pages");
            for (PrimitiveIterator.OfLong pages = diagnosis.pages().iterator(); pages.hasNext(); ) {
                json.writeNumber(pages.nextLong());
            }
            json.writeEndArray();
        });
    }
}
