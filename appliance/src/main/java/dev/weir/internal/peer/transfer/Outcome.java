package dev.weir.internal.peer.transfer;

import java.util.List;

/**
 * How a fetch stands or ended. Counts are of symbols.
 *
 * @param inputs what the file is cut into; 0 until its version is known
 * @param stored what earlier runs had left
 * @param missing at least how many more are needed
 * @param suspects the peers of which one sent wrong symbols, where that could not be settled
 * @param patched those of the segments that were made from an older copy and pages
 * @param reusedBytes what the older copy gave
 */
public record Outcome(
        State state,
        Effect effect,
        long bytes,
        long inputs,
        long stored,
        long patched,
        long missing,
        long reusedBytes,
        List<PeerReport> peers,
        List<String> suspects) {
    public static final int SYMBOL_SIZE = Manifest.SYMBOL_SIZE;

    /** How far it came. */
    public enum State {
        /** No peer has offered the file. */
        NOT_BEGUN,
        /** No peer has the version that is stored, and some that may have it did not answer. */
        VERSION_GONE,
        /** An older copy is being brought up to date. */
        PATCHING,
        PARTIAL,
        /** A different file is at the target, and may not be replaced. */
        IN_THE_WAY,
        COMPLETE
    }

    /** What became of the target. */
    public enum Effect {
        NONE,
        CREATED,
        REPLACED,
        /** It was equal already. */
        UNCHANGED
    }

    public long pages() {
        return peers.stream().mapToLong(PeerReport::pages).sum();
    }

    public long received() {
        return peers.stream().mapToLong(PeerReport::received).sum();
    }

    /** What came beyond the symbols that were gained, as a share of the file. */
    public double overhead() {
        return inputs == 0 ? 0 : Math.max(0, (double) (stored + patched + received() + missing) / (double) inputs - 1);
    }
}
