package dev.weir.cli.compare;

import dev.weir.capture.FlowKey;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.internal.loss.CountSketch;
import dev.weir.internal.loss.Difference;
import dev.weir.internal.loss.FlowCounts;
import dev.weir.internal.loss.Loss;
import dev.weir.internal.loss.Side;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Text;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.Keys;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Compares two files, each a capture, a list or a sketch, in the way that their contents allow. */
record FileComparison(KeyInput near, KeyInput far, DecodeOptions given, TimeRange range, Findings findings) {
    /** Prints the outcome, and returns the exit status. */
    int run(Console console) throws IOException {
        if (range.last() != null) {
            throw new IllegalArgumentException("--last is for two probes; for captures give --from and --to");
        }
        if (near.kind() == Keys.Kind.FLOW && far.kind() == Keys.Kind.FLOW) {
            return ofCaptures(console);
        }
        if (range.from() != null || range.to() != null) {
            throw new IllegalArgumentException(
                    "--from and --to need two captures or two probes, as a sketch has no" + " time for each packet");
        }
        if (far.kind() == Keys.Kind.FLOW) {
            SavedSketch first = near.isSketch() ? near.readSketch() : null;
            if (first == null || first.counts() == null) {
                throw new IOException(far.name() + " is not a sketch, and " + near.name()
                        + " has no packet counts to compare it with");
            }
            return ofCounts(far, near.name(), first, first.counts(), console);
        }
        SavedSketch other = far.readSketch();
        if (other.counts() == null) {
            return ofKeys(other, console);
        } else if (near.isSketch()) {
            throw KeyComparison.onlyMinWise(far.name());
        }
        return ofCounts(near, far.name(), other, other.counts(), console);
    }

    private int ofCaptures(Console console) throws IOException {
        far.requireReadable(given);
        CountedInput here = new CountedInput(near, given, range, console);
        CountedInput there = new CountedInput(far, given, range, console);
        Loss loss = new Loss(here.side(), there.side(), here.counts.minus(there.counts));
        return Math.max(findings.ofCaptures(loss), status(here.isDamaged() || there.isDamaged()));
    }

    private static int status(boolean damaged) {
        return damaged ? ExitStatus.DAMAGED_INPUT : ExitStatus.DONE;
    }

    /** The sketch may be of either side. */
    private int ofCounts(KeyInput input, String name, SavedSketch saved, CountSketch sketch, Console console)
            throws IOException {
        if (!input.isEmpty()) {
            KeyComparison.requireSameKeys(input.name(), input.kind(), name, Keys.Kind.FLOW);
        }
        CountedInput here = new CountedInput(input, optionsFor(input, name, saved, console), range, console);
        Map<FlowKey, Long> missing =
                sketch.missingFrom(here.counts).orElseThrow(() -> tooFew(name, sketch, here.counts));
        Side there = new Side(name, sketch.flows(), sketch.packets(), saved.from(), saved.to(), saved.doubts());
        List<Difference> rows = missing.entrySet().stream()
                .map(flow -> here.counts.lacking(flow.getKey(), flow.getValue()))
                .toList();
        Loss loss = new Loss(here.side(), there, rows);
        int status = findings.ofCaptures(far.isSketch() ? loss : loss.reversed());
        return Math.max(status, status(here.isDamaged() || saved.damaged()));
    }

    private static IOException tooFew(String name, CountSketch sketch, FlowCounts here) {
        long atLeast = Math.max(Math.abs(here.flows() - sketch.flows()), sketch.differences() + 1L);
        long suggested = Math.min(Math.max(2 * atLeast, 10L * sketch.differences()), here.flows() + sketch.flows());
        return new IOException(name + " was made for " + sketch.differences() + " differences, which is too few: at"
                + " least " + atLeast + " flows differ, with " + Text.count(sketch.packets()) + " packets there and "
                + Text.count(here.packets()) + " here; sketch again with --differences "
                + Math.min(suggested, InvertibleTable.MAX_DIFFERENCES));
    }

    private int ofKeys(SavedSketch other, Console console) throws IOException {
        SavedSketch local = near.isSketch() ? near.readSketch() : null;
        DecodeOptions decoding = local == null ? optionsFor(near, far.name(), other, console) : given;
        int status = new KeyComparison(near, decoding, other.requireKeys(), far.name(), console)
                .run(local, findings.ofKeys());
        if (local != null) {
            warnIfUnlike(near.name(), local.options(), far.name(), other.options(), console);
            local.doubts().forEach(doubt -> console.warn(near.name() + " lacks part of its capture: " + doubt));
        }
        other.doubts().forEach(doubt -> console.warn(far.name() + " lacks part of its capture: " + doubt));
        if (other.requireKeys().keys() == Keys.Kind.FLOW) {
            console.note(far.name() + " has no packet counts, so loss inside a flow does not show; for that, use"
                    + " 'weir sketch --kind exact'");
        }
        boolean damaged = other.damaged() || !near.damage().isEmpty() || (local != null && local.damaged());
        return Math.max(status, status(damaged));
    }

    /** Those that the sketch was made with. One that is given here wins, as the two sites' links may be unlike. */
    private DecodeOptions optionsFor(KeyInput input, String name, SavedSketch sketch, Console console) {
        DecodeOptions both = input.isCapture() ? given.orElse(sketch.options()) : given;
        boolean known = sketch.counts() != null || !sketch.options().isEmpty();
        if (known && input.kind() == Keys.Kind.FLOW) {
            warnIfUnlike(input.name(), both.words(), name, sketch.options(), console);
        }
        if (!both.words().equals(given.words())) {
            console.note("reading " + input.name() + " with " + typed(both.words()) + ", to match " + name);
        }
        return both;
    }

    private static void warnIfUnlike(String one, List<String> its, String other, List<String> theirs, Console console) {
        if (!its.equals(theirs)) {
            console.warn(other + " was made with " + typed(theirs) + ", but " + one + " is read with " + typed(its)
                    + "; what only one of them takes counts as a difference");
        }
    }

    private static String typed(List<String> words) {
        return words.isEmpty()
                ? "no options"
                : words.stream()
                        .map(word -> word.replaceFirst("(?s)=(.*)", " '$1'"))
                        .collect(Collectors.joining(" "));
    }
}
