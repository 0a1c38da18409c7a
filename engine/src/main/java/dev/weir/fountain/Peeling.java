package dev.weir.fountain;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The order in which inputs can be found, each from a symbol in which it is the last unknown. When there is no such
 * symbol, an input is set aside as if it were known (inactivation), and peeling goes on.
 */
final class Peeling {
    static final int SET_ASIDE = -1;
    private static final int UNKNOWN = -2;

    /** All inputs, those set aside too. */
    final int[] order;
    /** The symbol that gives each input. */
    final int[] giver;

    final boolean[] used;
    int setAside;

    private final SymbolGraph graph;
    private final int[] unknowns;
    /** The XOR of the numbers of a symbol's unknowns, which is the last one when one is left. */
    private final int[] last;

    private final int[] ripple;
    private final int[] pairs;
    private int rippleEnd;
    private int pairsEnd;

    Peeling(SymbolGraph graph) {
        this.graph = graph;
        int symbols = graph.symbolStart.length - 1;
        order = new int[graph.inputStart.length - 1];
        giver = new int[order.length];
        used = new boolean[symbols];
        unknowns = new int[symbols];
        last = new int[symbols];
        // One spare entry each, as a symbol is written whether or not it is kept.
        ripple = new int[symbols + 1];
        pairs = new int[symbols + 1];
        Arrays.fill(giver, UNKNOWN);
        for (int symbol = 0; symbol < symbols; symbol++) {
            for (int edge = graph.symbolStart[symbol]; edge < graph.symbolStart[symbol + 1]; edge++) {
                last[symbol] ^= graph.inputs[edge];
            }
            setUnknowns(symbol, graph.degree(symbol));
        }
        peel();
    }

    private void peel() {
        int next = 0;
        for (int step = 0; step < order.length; step++) {
            while (next < rippleEnd && unknowns[ripple[next]] == 0) {
                next++;
            }
            int input;
            if (next < rippleEnd) {
                input = last[ripple[next]];
                giver[input] = ripple[next];
                used[ripple[next]] = true;
            } else {
                input = inputToSetAside();
                giver[input] = SET_ASIDE;
                setAside++;
            }
            order[step] = input;
            settle(input);
        }
    }

    private void settle(int input) {
        for (int edge = graph.inputStart[input]; edge < graph.inputStart[input + 1]; edge++) {
            int symbol = graph.symbols[edge];
            last[symbol] ^= input;
            setUnknowns(symbol, unknowns[symbol] - 1);
        }
    }

    private void setUnknowns(int symbol, int count) {
        unknowns[symbol] = count;
        ripple[rippleEnd] = symbol;
        rippleEnd += count == 1 ? 1 : 0;
        pairs[pairsEnd] = symbol;
        pairsEnd += count == 2 ? 1 : 0;
    }

    private int inputToSetAside() {
        int symbol = symbolWithFewestUnknowns();
        if (symbol < 0) {
            return IntStream.range(0, giver.length)
                    .filter(input -> giver[input] == UNKNOWN)
                    .findFirst()
                    .orElseThrow();
        }
        int edge = graph.symbolStart[symbol];
        while (giver[graph.inputs[edge]] != UNKNOWN) {
            edge++;
        }
        return graph.inputs[edge];
    }

    private int symbolWithFewestUnknowns() {
        while (pairsEnd > 0) {
            if (unknowns[pairs[--pairsEnd]] == 2) {
                return pairs[pairsEnd];
            }
        }
        int best = -1;
        for (int symbol = 0; symbol < unknowns.length; symbol++) {
            if (unknowns[symbol] > 0 && (best < 0 || unknowns[symbol] < unknowns[best])) {
                best = symbol;
            }
        }
        return best;
    }
}
