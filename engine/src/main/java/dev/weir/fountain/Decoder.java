package dev.weir.fountain;

import dev.weir.internal.OffHeap;
import java.util.Objects;
import java.util.stream.IntStream;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Works out from the ids alone whether symbols decode, and how. Peeling gives each input as a sum of symbols and of the
 * few inputs that were set aside. The symbols that it did not use are then equations in those few, for Gauss-Jordan
 * elimination. Bytes are touched only once that has succeeded.
 */
final class Decoder {
    private final FountainCode code;
    private final SymbolGraph graph;
    private final Peeling peeling;
    /** The longs in a set of inputs that were set aside. */
    private final int width;
    /** For each input, the set of those that it depends on. */
    private final long[] dependence;
    /** By leading unknown: the set of unknowns of an equation, then the set of {@link #equations} that it sums. */
    private final long[] @Nullable [] reduced;

    private final IntArrayList equations = new IntArrayList();

    Decoder(FountainCode code, long[] ids) {
        this.code = code;
        graph = new SymbolGraph(code, ids);
        peeling = new Peeling(graph);
        width = (peeling.setAside + Long.SIZE - 1) / Long.SIZE;
        dependence = new long[Math.multiplyExact(code.inputs(), width)];
        reduced = new long[peeling.setAside][];
        findDependence();
        // The lightest symbols are the cheapest to sum.
        IntStream.range(0, ids.length)
                .filter(symbol -> !peeling.used[symbol])
                .mapToLong(symbol -> ((long) graph.degree(symbol) << Integer.SIZE) | symbol)
                .sorted()
                .takeWhile(symbol -> shortfall() > 0)
                .forEachOrdered(symbol -> eliminate((int) symbol));
    }

    int shortfall() {
        return peeling.setAside - equations.size();
    }

    private void findDependence() {
        int unknown = 0;
        for (int input : peeling.order) {
            if (peeling.giver[input] == Peeling.SET_ASIDE) {
                dependence[input * width + unknown / Long.SIZE] = 1L << unknown++;
            } else if (unknown > 0) {
                sumDependence(peeling.giver[input], dependence, input * width);
            }
        }
    }

    /** The input that a symbol gives is among its own, and adds nothing, as each of its words is still 0 when read. */
    private void sumDependence(int symbol, long[] target, int at) {
        for (int word = 0; word < width; word++) {
            long sum = 0;
            for (int edge = graph.symbolStart[symbol]; edge < graph.symbolStart[symbol + 1]; edge++) {
                sum ^= dependence[graph.inputs[edge] * width + word];
            }
            target[at + word] = sum;
        }
    }

    private void eliminate(int symbol) {
        long[] row = new long[2 * width];
        sumDependence(symbol, row, 0);
        row[width + equations.size() / Long.SIZE] = 1L << equations.size();
        int leading = -1;
        for (int unknown = 0; unknown < reduced.length; unknown++) {
            long[] other = reduced[unknown];
            if (other != null && has(row, unknown)) {
                xor(row, other);
            }
        }
        for (int unknown = 0; unknown < reduced.length && leading < 0; unknown++) {
            leading = has(row, unknown) ? unknown : -1;
        }
        if (leading >= 0) {
            for (long[] other : reduced) {
                if (other != null && has(other, leading)) {
                    xor(other, row);
                }
            }
            reduced[leading] = row;
            equations.addInt(symbol);
        }
    }

    private static boolean has(long[] set, int bit) {
        return (set[bit / Long.SIZE] & (1L << bit)) != 0;
    }

    private static void xor(long[] target, long[] source) {
        for (int word = 0; word < target.length; word++) {
            target[word] ^= source[word];
        }
    }

    /** Sums all inputs as if those set aside were 0, then finds those, and then sums again what depends on them. */
    void solve(long symbols, long out) {
        long size = code.symbolSize();
        XorQueue sums = new XorQueue(code);
        try (OffHeap remainders = new OffHeap(equations.size() * size, code.kernels)) {
            for (int input : peeling.order) {
                if (peeling.giver[input] != Peeling.SET_ASIDE) {
                    sums.start(out + input * size);
                    addParts(sums, peeling.giver[input], input, false, symbols, out);
                }
            }
            for (int i = 0; i < equations.size(); i++) {
                sums.start(remainders.address() + i * size);
                addParts(sums, equations.getInt(i), -1, false, symbols, out);
            }
            int unknown = 0;
            for (int input : peeling.order) {
                if (peeling.giver[input] == Peeling.SET_ASIDE) {
                    sums.start(out + input * size);
                    addRemainders(sums, Objects.requireNonNull(reduced[unknown++]), remainders.address());
                } else if (depends(input)) {
                    sums.start(out + input * size);
                    addParts(sums, peeling.giver[input], input, true, symbols, out);
                }
            }
            sums.run();
        }
    }

    private void addParts(XorQueue sums, int symbol, int wanted, boolean withSetAside, long symbols, long out) {
        long size = code.symbolSize();
        sums.add(symbols + symbol * size);
        for (int edge = graph.symbolStart[symbol]; edge < graph.symbolStart[symbol + 1]; edge++) {
            int input = graph.inputs[edge];
            if (input != wanted && (withSetAside || peeling.giver[input] != Peeling.SET_ASIDE)) {
                sums.add(out + input * size);
            }
        }
    }

    private void addRemainders(XorQueue sums, long[] row, long remainders) {
        for (int word = 0; word < width; word++) {
            for (long bits = row[width + word]; bits != 0; bits &= bits - 1) {
                sums.add(remainders + (long) (word * Long.SIZE + Long.numberOfTrailingZeros(bits)) * code.symbolSize());
            }
        }
    }

    private boolean depends(int input) {
        long any = 0;
        for (int word = 0; word < width; word++) {
            any |= dependence[input * width + word];
        }
        return any != 0;
    }
}
