package dev.weir.perf.papers;

import dev.weir.FormatException;
import dev.weir.fountain.Encoder;
import dev.weir.fountain.FountainCode;
import dev.weir.fountain.Sender;
import dev.weir.fountain.WorkingSet;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import org.agrona.collections.IntArrayList;

/**
 * How many more symbols than inputs the code needs, as a share, with each of two decoders.
 *
 * @param peeling with the paper's, which only takes inputs from symbols that have one unknown left
 * @param withElimination with Weir's, which solves for the rest when peeling stalls
 */
record CodeOverhead(double peeling, double withElimination, double meanDegree) {
    static CodeOverhead measure(int inputs, int runs) throws FormatException {
        FountainCode code = new FountainCode(inputs, 0);
        long peeled = 0;
        long solved = 0;
        long edges = 0;
        for (int seed = 0; seed < runs; seed++) {
            Peeler peeler = new Peeler(inputs);
            SplittableRandom ids = new SplittableRandom(seed);
            while (peeler.left > 0) {
                int[] members = code.inputsOf(ids.nextLong());
                peeler.add(members);
                edges += members.length;
                peeled++;
            }
            solved += symbolsToSolve(code, seed);
        }
        double all = (double) inputs * runs;
        return new CodeOverhead((double) peeled / all - 1, (double) solved / all - 1, (double) edges / (double) peeled);
    }

    private static int symbolsToSolve(FountainCode code, int seed) throws FormatException {
        ByteBuffer batch = ByteBuffer.allocateDirect(code.batchBytes(FountainCode.MAX_BATCH));
        Sender sender = Sender.fresh(new Encoder(code, batch), seed);
        try (WorkingSet set = new WorkingSet(code)) {
            while (set.shortfall() > 0) {
                sender.send(Math.min(set.shortfall(), FountainCode.MAX_BATCH), batch.clear());
                set.add(batch.flip());
            }
            return set.size();
        }
    }

    /** Peels as symbols arrive. */
    private static final class Peeler {
        int left;

        private final boolean[] known;
        private final IntArrayList[] waitingFor;
        private final IntArrayList unknowns = new IntArrayList();
        /** The XOR of a symbol's unknowns, which is the last one when one is left. */
        private final IntArrayList last = new IntArrayList();

        private final IntArrayList found = new IntArrayList();

        Peeler(int inputs) {
            left = inputs;
            known = new boolean[inputs];
            waitingFor = new IntArrayList[inputs];
            for (int input = 0; input < inputs; input++) {
                waitingFor[input] = new IntArrayList();
            }
        }

        void add(int[] members) {
            int symbol = unknowns.size();
            unknowns.addInt(0);
            last.addInt(0);
            for (int input : members) {
                if (!known[input]) {
                    waitingFor[input].addInt(symbol);
                    count(symbol, input, 1);
                }
            }
            release(symbol);
            while (!found.isEmpty()) {
                int input = found.popInt();
                waitingFor[input].forEachInt(other -> {
                    count(other, input, -1);
                    release(other);
                });
            }
        }

        private void count(int symbol, int input, int change) {
            unknowns.setInt(symbol, unknowns.getInt(symbol) + change);
            last.setInt(symbol, last.getInt(symbol) ^ input);
        }

        private void release(int symbol) {
            if (unknowns.getInt(symbol) == 1 && !known[last.getInt(symbol)]) {
                known[last.getInt(symbol)] = true;
                found.addInt(last.getInt(symbol));
                left--;
            }
        }
    }
}
