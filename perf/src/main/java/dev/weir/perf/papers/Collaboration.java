package dev.weir.perf.papers;

import dev.weir.FormatException;
import dev.weir.fountain.Encoder;
import dev.weir.fountain.FountainCode;
import dev.weir.fountain.Sender;
import dev.weir.fountain.WorkingSet;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One run of a scenario of the paper on informed delivery, with the engine's senders and decoder. */
final class Collaboration implements AutoCloseable {
    private static final int TURN = 16;
    /** The paper's filters have 8 bits a key. */
    private static final double ERROR_RATE = 0.0216;

    enum Scenario {
        PEER("One peer"),
        PEER_AND_SERVER("A peer and a server"),
        FOUR_PEERS("Four peers"),
        FOUR_PEERS_REFRESHED("Four peers, refreshed");

        final String title;

        Scenario(String title) {
            this.title = title;
        }
    }

    enum Strategy {
        UNINFORMED,
        SPECULATIVE,
        RECONCILED
    }

    private final FountainCode code;
    private final Scenario scenario;
    private final ByteBuffer input;
    private final ByteBuffer batch;
    private final SplittableRandom random;
    private final Sender server;
    private final WorkingSet receiver;
    private final List<WorkingSet> peers = new ArrayList<>();

    /** The receiver starts with half as many symbols as there are inputs. */
    Collaboration(FountainCode code, ByteBuffer input, Scenario scenario, double slack, double containment, long seed)
            throws FormatException {
        this.code = code;
        this.scenario = scenario;
        this.input = input;
        random = new SplittableRandom(seed);
        batch = ByteBuffer.allocateDirect(code.batchBytes(TURN));
        server = Sender.fresh(new Encoder(code, input), random.nextLong());
        receiver = new WorkingSet(code);
        boolean four = scenario.compareTo(Scenario.FOUR_PEERS) >= 0;
        IntStream.range(0, four ? 4 : 1).forEach(i -> peers.add(new WorkingSet(code)));
        double shared = four ? containment : (slack - 0.5) * containment / (1 - containment) / 0.5;
        double other = four ? shareOfEach(0.5 * (1 - containment) / (slack - 0.5)) : 1;
        for (int symbol = 0; symbol < slack * code.inputs(); symbol++) {
            server.send(1, batch.clear());
            batch.flip();
            boolean held = symbol < code.inputs() / 2 && receiver.add(batch) > 0;
            int given = give(held ? shared : other);
            while (!held && given == 0) {
                given = give(other);
            }
        }
    }

    /** The chance p for which p / (1 - (1 - p)^4) is a given share, by bisection. */
    private static double shareOfEach(double share) {
        double p = 0.5;
        for (double step = 0.25; step > 1e-9; step /= 2) {
            p += p / (1 - Math.pow(1 - p, 4)) < share ? step : -step;
        }
        return p;
    }

    private int give(double chance) throws FormatException {
        int given = 0;
        for (WorkingSet peer : peers) {
            given += random.nextDouble() < chance ? peer.add(batch) : 0;
        }
        return given;
    }

    /** Senders take turns until the receiver has decoded. Returns the symbols beyond the inputs, as a share. */
    double overhead(Strategy strategy) throws FormatException {
        long received = receiver.size();
        long sentByEach = 0;
        long seed = random.nextLong();
        long refreshAt = 0;
        List<Sender> senders = List.of();
        for (int enough = code.inputs();
                enough > 0;
                enough = receiver.shortfall() == 0 ? 0 : receiver.size() + Math.max(TURN, receiver.shortfall())) {
            for (; receiver.size() < enough; sentByEach += TURN) {
                if (received >= refreshAt) {
                    senders = senders(strategy, seed, (int) sentByEach);
                    refreshAt =
                            scenario == Scenario.FOUR_PEERS_REFRESHED ? received + code.inputs() / 10 : Long.MAX_VALUE;
                }
                long before = received;
                for (Sender sender : senders) {
                    received += sender.send(TURN, batch.clear());
                    receiver.add(batch.flip());
                }
                if (received == before || received > 20L * code.inputs()) {
                    throw new IllegalStateException(scenario + " does not finish when " + strategy);
                }
            }
        }
        ByteBuffer output = ByteBuffer.allocateDirect(code.length());
        receiver.decode(output);
        if (!output.flip().equals(input)) {
            throw new IllegalStateException(scenario + " decodes wrongly when " + strategy);
        }
        return (double) received / code.inputs() - 1;
    }

    private List<Sender> senders(Strategy strategy, long seed, int sent) {
        List<Sender> senders = new ArrayList<>();
        int wanted = ((int) (1.025 * code.inputs()) - receiver.size()) / (scenario == Scenario.PEER_AND_SERVER ? 2 : 1);
        for (WorkingSet peer : peers) {
            long own = random.nextLong();
            senders.add(
                    switch (strategy) {
                        case UNINFORMED -> Sender.uninformed(peer, own);
                        case SPECULATIVE ->
                            Sender.speculative(peer, receiver.sketch(), wanted, seed + senders.size(), sent);
                        case RECONCILED ->
                            Sender.reconciled(peer, receiver.filter(ERROR_RATE, id -> true, own), id -> true, own);
                    });
        }
        if (scenario == Scenario.PEER_AND_SERVER) {
            senders.add(server);
        }
        return senders;
    }

    @Override
    public void close() {
        receiver.close();
        peers.forEach(WorkingSet::close);
    }
}
