package dev.weir.internal.peer.transfer;

import java.util.List;

/**
 * How a fetch stands or ended. Counts are of symbols.
 *
 * @param inputs what the file is cut into; 0 until its version is known
 * @param stored what earlier runs had left
 * @param missing at least how many more are needed
 * @param suspects the peers of which one sent wrong symbols, where that could not be settled
 */
public record Outcome(
        State state,
        long bytes,
        long inputs,
        long stored,
        long missing,
        List<PeerReport> peers,
        List<String> suspects) {
    public static final int SYMBOL_SIZE = Manifest.SYMBOL_SIZE;

    /** How far it came. */
    public enum State {
        /** No peer has offered the file. */
        NOT_BEGUN,
        /** No peer has the version that is stored, and some that may have it did not answer. */
        VERSION_GONE,
        PARTIAL,
        COMPLETE
    }

    public long received() {
        return peers.stream().mapToLong(PeerReport::received).sum();
    }

    /** What came beyond the symbols that were gained, as a share of the file. */
    public double overhead() {
        return inputs == 0 ? 0 : Math.max(0, (double) (stored + received() + missing) / (double) inputs - 1);
    }
}
