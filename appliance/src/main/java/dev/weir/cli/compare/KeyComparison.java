package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.CountingBloomFilter;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.Keys;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.ReconciliationTree;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.SketchFile;
import dev.weir.sketch.TreeSummary;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Compares a set of keys with a sketch of another. */
record KeyComparison(KeyInput here, DecodeOptions decoding, SketchFile other, String otherName, Console console) {
    /** The input has to be read whole anyway, so a thorough search costs little. */
    private static final int CORRECTION = 5;

    /**
     * Prints the overlap or the missing keys, and returns the exit status.
     *
     * @param local the input, if it is a sketch too
     */
    int run(@Nullable SavedSketch local, Comparison comparison) throws IOException {
        Optional<MinWiseDigest> digest = asDigest(other.sketch());
        if (digest.isPresent()) {
            comparison.overlap(localDigest(local, digest.get()), digest.get());
            return ExitStatus.DONE;
        } else if (local != null) {
            throw onlyMinWise(otherName);
        }
        return listMissing(comparison);
    }

    private static Optional<MinWiseDigest> asDigest(Sketch sketch) {
        if (sketch instanceof MinWiseSketch whole) {
            return Optional.of(whole.digest(Long.SIZE));
        }
        return sketch instanceof MinWiseDigest digest ? Optional.of(digest) : Optional.empty();
    }

    static IOException onlyMinWise(String name) {
        return new IOException(name + " is not a min-wise sketch, and only two of those can be compared directly");
    }

    private MinWiseDigest localDigest(@Nullable SavedSketch local, MinWiseDigest like) throws IOException {
        if (local == null) {
            read((key, original) -> {});
            return SketchCommand.digestOf(here.keys, like.minima(), like.bits(), like.seed());
        }
        SketchFile keys = local.keys();
        if (keys == null) {
            throw onlyMinWise(here.name());
        }
        requireSameKeys(here.name(), keys.keys(), otherName, other.keys());
        return asDigest(keys.sketch()).orElseThrow(() -> onlyMinWise(here.name()));
    }

    private void read(KeyInput.Visitor visitor) throws IOException {
        here.read(decoding, console, (key, original) -> {
            requireSameKeys(here.name(), here.kind(), otherName, other.keys());
            visitor.accept(key, original);
        });
        if (here.keys.size() == 0) {
            console.warn(here.name() + " has no keys, so the other side can lack none of them");
        }
    }

    static void requireSameKeys(String input, Keys.Kind here, String sketch, Keys.Kind there) throws IOException {
        if (here != there && here != Keys.Kind.NUMBER && there != Keys.Kind.NUMBER) {
            throw new IOException(
                    sketch + " is a sketch of " + describe(there) + ", but " + input + " has " + describe(here));
        }
    }

    private static String describe(Keys.Kind keys) {
        return keys == Keys.Kind.FLOW ? "a capture's flow keys" : "lines of text";
    }

    private int listMissing(Comparison comparison) throws IOException {
        Sketch sketch = other.sketch() instanceof CountingBloomFilter counting ? counting.toFilter() : other.sketch();
        try (KeyList originals = new KeyList()) {
            read(originals);
            KeySet missing = new KeySet();
            Comparison.Method method = findMissing(here.keys, sketch, missing);
            comparison.missing(method, here.keys.size(), missing, originals);
            return missing.size() == 0 ? ExitStatus.DONE : ExitStatus.NO;
        }
    }

    private Comparison.Method findMissing(KeySet keys, Sketch sketch, KeySet missing) throws IOException {
        if (sketch instanceof BloomFilter filter) {
            keys.stream().filter(key -> !filter.mightContain(key)).forEach(missing::add);
            return new Comparison.Method("bloom", filter.errorRate(), OptionalLong.empty());
        }
        if (sketch instanceof TreeSummary summary) {
            ReconciliationTree tree = SketchCommand.treeOf(keys);
            tree.forEachMissing(summary, CORRECTION, missing::add);
            return new Comparison.Method("art", tree.shareOverlooked(summary, CORRECTION), OptionalLong.empty());
        }
        if (!(sketch instanceof InvertibleTable there)) {
            throw new IOException(otherName + " is a sample, which only the Java library compares");
        }
        InvertibleTable table = there.emptyCopy();
        keys.stream().forEach(table::add);
        InvertibleTable.Difference difference = table.difference(there).orElseThrow(() -> tooFew(table, there));
        difference.onlyHere().forEach(missing::add);
        return new Comparison.Method(
                "exact", 0, OptionalLong.of(difference.onlyThere().size()));
    }

    private IOException tooFew(InvertibleTable local, InvertibleTable there) {
        long atLeast = Math.max(Math.abs(local.size() - there.size()), there.differences() + 1L);
        long suggested = Math.min(Math.max(2 * atLeast, 10L * there.differences()), local.size() + there.size());
        return new IOException(otherName + " was made for " + there.differences()
                + " differences, which is too few: there are at least " + atLeast + "; sketch again with --differences "
                + Math.min(suggested, InvertibleTable.MAX_DIFFERENCES) + ", or with --kind bloom");
    }
}
