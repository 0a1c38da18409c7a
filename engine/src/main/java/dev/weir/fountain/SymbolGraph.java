package dev.weir.fountain;

import java.util.Arrays;

/** Which symbols sum which inputs, both ways round. Entries {@code start[i]} to {@code start[i + 1]} belong to i. */
final class SymbolGraph {
    final int[] symbolStart;
    final int[] inputs;
    final int[] inputStart;
    final int[] symbols;

    SymbolGraph(FountainCode code, long[] ids) {
        InputPicker neighbours = new InputPicker(code);
        symbolStart = new int[ids.length + 1];
        int[] all = new int[16 * ids.length];
        int edges = 0;
        for (int symbol = 0; symbol < ids.length; symbol++) {
            int degree = neighbours.choose(ids[symbol]);
            if (edges + degree > all.length) {
                all = Arrays.copyOf(all, 2 * (edges + degree));
            }
            System.arraycopy(neighbours.chosen, 0, all, edges, degree);
            edges += degree;
            symbolStart[symbol + 1] = edges;
        }
        inputs = all;
        inputStart = new int[code.inputs() + 1];
        symbols = new int[edges];
        transpose();
    }

    private void transpose() {
        for (int edge = 0; edge < symbols.length; edge++) {
            inputStart[inputs[edge]]++;
        }
        for (int input = 1; input < inputStart.length; input++) {
            inputStart[input] += inputStart[input - 1];
        }
        for (int symbol = 0, edge = 0; edge < symbols.length; symbol++) {
            for (; edge < symbolStart[symbol + 1]; edge++) {
                symbols[--inputStart[inputs[edge]]] = symbol;
            }
        }
    }

    int degree(int symbol) {
        return symbolStart[symbol + 1] - symbolStart[symbol];
    }
}
