package dev.weir.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.FormatException;
import dev.weir.KernelChoice;
import dev.weir.fountain.Encoder;
import dev.weir.fountain.FountainCode;
import dev.weir.fountain.Sender;
import dev.weir.fountain.WorkingSet;
import dev.weir.sketch.BloomFilter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** The code and the three strategies against the tables of the note on informed delivery. */
class FountainProperties {
    private static final int INPUTS = 10_000;
    private static final FountainCode IDS = new FountainCode(INPUTS, 0);
    private static final double[][] CASES = {
        {1.1, 0}, {1.1, 0.1}, {1.1, 0.2}, {1.1, 0.3}, {1.1, 0.4}, {1.3, 0}, {1.3, 0.1}, {1.3, 0.2}
    };
    private static final double[] SHUFFLED = {0.025, 0.083, 0.156, 0.250, 0.375, 0.025, 0.083, 0.156};
    private static final double[] RECODED = {0.096, 0.114, 0.131, 0.143, 0.153, 0.161, 0.187, 0.206};
    private static final int RUNS = SampleSizes.of(30);

    /** The variance of one run, and that of the table's own means of 30, spread over these runs. */
    private static final double VARIANCE = 0.01 * 0.01 * (1 + RUNS / 30.0);

    private static ByteBuffer batch(FountainCode code, Sender sender, int count) {
        ByteBuffer batch = ByteBuffer.allocateDirect(code.batchBytes(count));
        sender.send(count, batch);
        return batch.flip();
    }

    private static int pass(Sender sender, int count, ByteBuffer batch, WorkingSet... to) throws FormatException {
        int sent = 0;
        while (sent < count) {
            int now = sender.send(Math.min(count - sent, 64), batch.clear());
            if (now == 0) {
                break;
            }
            sent += now;
            batch.flip();
            for (WorkingSet set : to) {
                set.add(batch);
            }
        }
        return sent;
    }

    private static Sender origin(FountainCode code, long seed) {
        return Sender.fresh(new Encoder(code, ByteBuffer.allocateDirect(0)), seed);
    }

    @Property(tries = 300, seed = "1")
    void decodingGivesTheInputUnderAnyLossOrderRepeatsAndRecoding(
            @ForAll @IntRange(min = 1, max = 3000) int inputs,
            @ForAll @IntRange(min = 1, max = 800) int size,
            @ForAll @IntRange(max = 80) int percentLost,
            @ForAll long seed)
            throws FormatException {
        Random random = new Random(seed);
        FountainCode code = new FountainCode(inputs, size, seed % 2 == 0 ? KernelChoice.JAVA : KernelChoice.AUTO);
        byte[] bytes = new byte[code.length()];
        random.nextBytes(bytes);
        ByteBuffer input = ByteBuffer.allocateDirect(bytes.length).put(bytes).flip();
        Encoder encoder = new Encoder(new FountainCode(inputs, size), input);
        Sender origin = Sender.fresh(encoder, seed);
        int step = 1 + inputs / 40;
        try (WorkingSet relay = new WorkingSet(code);
                WorkingSet receiver = new WorkingSet(code)) {
            for (int round = 0; receiver.shortfall() > 0; round++) {
                assertThat(round).isLessThan(200);
                List<ByteBuffer> batches = new ArrayList<>();
                for (int i = 0; i < 10; i++) {
                    relay.add(batch(code, origin, step));
                    batches.add(batch(code, origin, step));
                    batches.add(batch(code, Sender.recoded(relay, 0.5, inputs, random.nextLong()), step));
                    batches.add(batches.get(random.nextInt(batches.size())));
                }
                Collections.shuffle(batches, random);
                for (ByteBuffer batch : batches) {
                    if (random.nextInt(100) >= percentLost) {
                        receiver.add(batch);
                    }
                }
            }
            ByteBuffer output = ByteBuffer.allocateDirect(bytes.length);
            receiver.decode(output);
            assertEquals(-1, output.flip().mismatch(input));
            ByteBuffer passedOn = batch(code, Sender.recoded(receiver, 0.8, inputs, seed), 8);
            assertThat(encoder.agreesWith(passedOn)).isTrue();
            int at = passedOn.limit() - 1 - random.nextInt(8 * size);
            assertThat(encoder.agreesWith(passedOn.put(at, (byte) ~passedOn.get(at))))
                    .isFalse();
        }
    }

    /** Against plain Gaussian elimination, so the decoder wastes no symbol. */
    @Property(tries = 200, seed = "2")
    void theShortfallIsWhatTheRankLacks(@ForAll @IntRange(min = 1, max = 400) int inputs, @ForAll long seed)
            throws FormatException {
        FountainCode code = new FountainCode(inputs, 0);
        try (WorkingSet set = new WorkingSet(code)) {
            set.add(batch(code, origin(code, seed), inputs + (int) (seed & 3)));
            Map<Integer, BitSet> basis = new HashMap<>();
            for (long id : set.ids()) {
                BitSet row = new BitSet();
                IntStream.of(code.inputsOf(id)).forEach(row::flip);
                while (basis.containsKey(row.length())) {
                    row.xor(basis.get(row.length()));
                }
                if (!row.isEmpty()) {
                    basis.put(row.length(), row);
                }
            }
            assertEquals(inputs - basis.size(), set.shortfall());
        }
    }

    @Example
    void degreesAndOverheadAreTheNotes() throws FormatException {
        double[][] table = {{2000, 11.68, 1000}, {10_000, 14.41, 100}, {95_870, 18.19, 2}};
        for (double[] row : SampleSizes.of(List.of(table))) {
            FountainCode code = new FountainCode((int) row[0], 0);
            ByteBuffer batch = ByteBuffer.allocateDirect(code.batchBytes(64));
            Tally overhead = new Tally("overhead");
            for (int seed = 0; seed < row[2]; seed++) {
                try (WorkingSet set = new WorkingSet(code)) {
                    Sender sender = origin(code, seed);
                    while (set.shortfall() > 0) {
                        pass(sender, set.shortfall(), batch, set);
                    }
                    overhead.add(set.size() / row[0] - 1);
                }
            }
            System.out.println("overhead at " + code.inputs() + ": " + overhead.mean());
            assertThat(overhead.mean()).isLessThanOrEqualTo(0.005);
        }
        for (double[] row : new double[][] {table[0], table[1]}) {
            FountainCode code = new FountainCode((int) row[0], 0);
            Tally degree = new Tally("degree");
            LongStream.range(0, 200_000).forEach(id -> degree.add(code.inputsOf(id).length));
            degree.assertMean(row[1]);
        }
    }

    private interface Strategy {
        Sender between(WorkingSet sender, WorkingSet receiver, double containment, long seed);
    }

    /** The note's scenario: the receiver starts with half, and needs 1.025 times the inputs. */
    private static Tally overhead(double[] scenario, Strategy strategy) throws FormatException {
        Tally overhead = new Tally("slack and containment " + Arrays.toString(scenario));
        ByteBuffer batch = ByteBuffer.allocateDirect(IDS.batchBytes(64));
        int onlySender = (int) Math.round((scenario[0] - 0.5) * INPUTS);
        int both = (int) Math.round(onlySender * scenario[1] / (1 - scenario[1]));
        for (int seed = 0; seed < RUNS; seed++) {
            try (WorkingSet a = new WorkingSet(IDS);
                    WorkingSet b = new WorkingSet(IDS)) {
                Sender origin = origin(IDS, seed);
                pass(origin, both, batch, a, b);
                pass(origin, INPUTS / 2 - both, batch, a);
                pass(origin, onlySender, batch, b);
                Sender sender = strategy.between(b, a, scenario[1], ~seed);
                int sent = 0;
                while (a.size() < INPUTS * 1025 / 1000) {
                    assertEquals(1, pass(sender, 1, batch, a));
                    assertThat(++sent).isLessThan(5 * INPUTS);
                }
                overhead.add((double) sent / INPUTS - 0.5);
            }
        }
        return overhead;
    }

    @Example
    void uninformedSendingCollectsCoupons() throws FormatException {
        for (double[] scenario : CASES) {
            double lacking = scenario[0] - 0.5;
            overhead(scenario, (b, a, c, seed) -> Sender.uninformed(b, seed))
                    .assertMean(lacking / (1 - scenario[1]) * Math.log(lacking / (scenario[0] - 1.025)) - 0.5);
        }
    }

    /** The table's own figures are means of 30 runs that vary by up to 0.01, as these do. */
    @Example
    void recodingMeetsTheTable() throws FormatException {
        for (int i = 0; i < CASES.length; i++) {
            overhead(CASES[i], (b, a, c, seed) -> Sender.recoded(b, c, 5250, seed))
                    .assertMean(RECODED[i], VARIANCE);
        }
    }

    @Example
    void speculativeSendingShufflesOrRecodesAsTheSketchSays() throws FormatException {
        for (int i = 0; i < CASES.length; i++) {
            Tally overhead = overhead(CASES[i], (b, a, c, seed) -> Sender.speculative(b, a.sketch(), 5250, seed, 0));
            System.out.println("speculative " + Arrays.toString(CASES[i]) + ": " + overhead.mean());
            double table = CASES[i][1] < 0.25 ? SHUFFLED[i] : RECODED[i];
            assertThat(overhead.mean()).isLessThanOrEqualTo(table + Tally.Z * Math.sqrt(VARIANCE / RUNS));
        }
    }

    @Example
    void reconciledSendingWastesNothingButItsSummary() throws FormatException {
        for (double[] scenario : CASES) {
            overhead(scenario, (b, a, c, seed) -> {
                        BloomFilter filter = a.filter(0.02, id -> true, seed);
                        assertThat(filter.toBytes().length / (1400.0 * INPUTS)).isLessThan(0.001);
                        return Sender.reconciled(b, filter, id -> true, seed);
                    })
                    .assertMean(0.025, 0);
            overhead(scenario, (b, a, c, seed) -> Sender.reconciled(b, a.tree(seed), id -> true, seed))
                    .assertMean(0.025, 0);
        }
    }
}
