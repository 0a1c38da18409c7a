package dev.weir.cli.compare;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Output;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.cli.options.OutputOption;
import dev.weir.internal.Arguments;
import dev.weir.internal.Platform;
import dev.weir.internal.loss.CountSketch;
import dev.weir.internal.loss.Side;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Units;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import dev.weir.sketch.InvertibleTable;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.Keys;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.ReconciliationTree;
import dev.weir.sketch.Sketch;
import dev.weir.sketch.SketchFile;
import dev.weir.sketch.TreeShape;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir sketch}. */
@Command(
        description = "Make a small summary of a capture's flows, or of a text file's lines, for 'weir compare'. To"
                + " find lost packets, give --kind exact.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExamples:",
            "  weir sketch near.pcap -o near.sketch",
            "  ssh far weir sketch far.pcap --kind exact | weir compare near.pcap -"
        })
public final class SketchCommand implements Callable<Integer> {
    enum Kind {
        MINWISE,
        BLOOM,
        ART,
        EXACT
    }

    enum Part {
        KEYS,
        COUNTS
    }

    /** With its frame, 997 bytes. */
    private static final int MINIMA = 960;

    private static final int BITS_PER_MINIMUM = 8;
    /** What a tree needs beside its leaves. */
    private static final double INTERNAL_BITS_PER_KEY = 2.5;

    @Parameters(
            paramLabel = "INPUT",
            description = "A capture or a folder of them, a text file with a key a line, or - for standard input.")
    Path input = Path.of("-");

    @Mixin
    OutputOption output = new OutputOption();

    @Option(
            names = "--kind",
            paramLabel = "KIND",
            description = "minwise (the default; 1 kB) tells how much two sets overlap. bloom and art (10 and 12 bits"
                    + " a key) find nearly all the keys that this set lacks. exact finds them all, and of a capture"
                    + " also the packets lost inside a flow. Its size follows --differences.")
    Kind kind = Kind.MINWISE;

    @Option(
            names = "--error",
            paramLabel = "SHARE",
            converter = Units.Share.class,
            description = "For bloom and art: about what share of the missing keys may be overlooked. Default: 1%%.")
    @Nullable
    Double error;

    @Option(names = "--compress", description = "For bloom: a smaller sketch that takes more memory.")
    boolean compress;

    @Option(
            names = "--differences",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "For exact: the most flows whose counts differ, or lines that only one side has. Each takes"
                    + " 86 bytes (129 with IPv6), or 29 for a line. Default: 1000.")
    @Nullable
    Long differences;

    @Option(
            names = "--only",
            paramLabel = "keys|counts",
            description = "For exact, of a capture: make the sketch smaller. keys (a third of the size) finds only"
                    + " whole flows that are missing. counts (two thirds) finds all, but only 'weir compare' reads it.")
    @Nullable
    Part only;

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "The number from which the hashes are made. Default: 0 for minwise, so that any two can be"
                    + " compared; else random.")
    @Nullable
    Long seed;

    @Mixin
    DecodeOptions decoding = new DecodeOptions();

    private final Console console;

    public SketchCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException {
        requireKind(error != null, "--error", Kind.BLOOM, Kind.ART);
        requireKind(compress, "--compress", Kind.BLOOM);
        requireKind(differences != null, "--differences", Kind.EXACT);
        requireKind(only != null, "--only", Kind.EXACT);
        Function<KeySet, Sketch> maker = maker();
        output.refuseTerminal(console, "a sketch");
        try (KeyInput keys = new KeyInput(input);
                Output out = output.open(console, List.of(input))) {
            boolean counts = kind == Kind.EXACT && keys.kind() == Keys.Kind.FLOW && only != Part.KEYS;
            SavedSketch saved = counts ? ofCounts(keys, maker) : ofKeys(keys, maker);
            out.write(saved.toBytes(keys.keys));
            out.commit();
            return saved.damaged() ? ExitStatus.DAMAGED_INPUT : ExitStatus.DONE;
        }
    }

    private SavedSketch ofKeys(KeyInput keys, Function<KeySet, Sketch> maker) throws IOException {
        keys.read(decoding, console, (key, original) -> {});
        // An empty set is of no kind, and can be compared with either.
        SketchFile file =
                new SketchFile(maker.apply(keys.keys), keys.keys.size() == 0 ? Keys.Kind.NUMBER : keys.kind());
        List<String> options = keys.isCapture() ? decoding.words() : List.of();
        return new SavedSketch(file, null, options, !keys.damage().isEmpty(), keys.damage(), null, null);
    }

    private SavedSketch ofCounts(KeyInput keys, Function<KeySet, Sketch> maker) throws IOException {
        CountedInput counted = new CountedInput(keys, decoding, TimeRange.ALL, console, keys.keys);
        Side side = counted.side();
        side.doubts().forEach(doubt -> console.warn(side.name() + ": " + doubt));
        List<String> options = keys.isCapture() ? decoding.words() : List.of();
        if (!CountSketch.fits(tableSize(), counted.counts.storedBytes())) {
            console.warn("packet counts for so many differences would pass the limit of 256 MiB, so this sketch finds"
                    + " only whole flows that are missing; for counts, give --differences 2500000 or less");
            SketchFile file = new SketchFile(maker.apply(keys.keys), Keys.Kind.FLOW);
            List<String> doubts = counted.isDamaged() ? side.doubts() : List.of();
            return new SavedSketch(file, null, options, counted.isDamaged(), doubts, null, null);
        }
        CountSketch sketch = new CountSketch(tableSize(), chosenSeed());
        counted.counts.forEach(sketch::add);
        // Programs read the keys through the library.
        SketchFile file =
                sketch.isList() || only == Part.COUNTS ? null : new SketchFile(maker.apply(keys.keys), Keys.Kind.FLOW);
        return new SavedSketch(file, sketch, options, counted.isDamaged(), side.doubts(), side.from(), side.to());
    }

    private long chosenSeed() {
        return seed != null ? seed : kind == Kind.MINWISE ? 0 : Platform.randomSeed();
    }

    private int tableSize() {
        return (int) Arguments.range(
                "--differences", differences == null ? 1000 : differences, 0, InvertibleTable.MAX_DIFFERENCES);
    }

    private void requireKind(boolean given, String option, Kind... kinds) {
        if (given && !List.of(kinds).contains(kind)) {
            throw new IllegalArgumentException(
                    option + " does not apply to --kind " + kind.name().toLowerCase(Locale.ROOT) + "; it is for --kind "
                            + kinds[0].name().toLowerCase(Locale.ROOT));
        }
    }

    /** Checks the options at once, so that a mistake does not wait for a long input. */
    private Function<KeySet, Sketch> maker() {
        long chosenSeed = chosenSeed();
        double rate = error == null ? 0.01 : error;
        double leafBits = (double) BloomShape.classic(1000, rate).bits() / 1000;
        int tableSize = tableSize();
        return keys -> switch (kind) {
            case MINWISE -> digestOf(keys, MINIMA, BITS_PER_MINIMUM, chosenSeed);
            case BLOOM -> {
                BloomFilter filter = new BloomFilter(
                        compress ? BloomShape.compressed(keys.size(), rate) : BloomShape.classic(keys.size(), rate),
                        chosenSeed);
                keys.stream().forEach(filter::add);
                yield filter;
            }
            case ART -> {
                int levels = TreeShape.hybrid(keys.size(), leafBits).explicitLevels();
                yield treeOf(keys)
                        .summarize(new TreeShape(4, levels, leafBits, leafBits + INTERNAL_BITS_PER_KEY), chosenSeed);
            }
            case EXACT -> {
                InvertibleTable table = InvertibleTable.forDifferences(tableSize, chosenSeed);
                keys.stream().forEach(table::add);
                yield table;
            }
        };
    }

    static MinWiseDigest digestOf(KeySet keys, int minima, int bits, long seed) {
        MinWiseSketch sketch = new MinWiseSketch(minima, seed);
        keys.stream().forEach(sketch::add);
        return sketch.digest(bits, keys.size());
    }

    static ReconciliationTree treeOf(KeySet keys) {
        ReconciliationTree tree = new ReconciliationTree();
        keys.stream().forEach(tree::add);
        return tree;
    }
}
