package dev.weir.internal.peer.transfer;

import dev.weir.fountain.Encoder;
import dev.weir.fountain.WorkingSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;

/** One try at turning a segment's stored symbols into its bytes. It runs on a worker's thread. */
final class Decoding {
    private static final ThreadLocal<ByteBuffer> INPUTS =
            ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(Manifest.MAX_SEGMENT_BYTES));

    /** The sources whose symbols were used. */
    final BitSet sources = new BitSet();
    /** Of a disputed segment that came out right, the sources that disagree with it. */
    final BitSet wrong = new BitSet();

    final int known;
    final int shortfall;
    /** If so, the segment is in the data. */
    final boolean right;

    Decoding(PartialFile file, Manifest manifest, int segment, BitSet without, boolean disputed) throws IOException {
        ByteBuffer inputs = INPUTS.get().clear();
        try (WorkingSet set = new WorkingSet(manifest.code(segment))) {
            file.replay(manifest, segment, (source, batch) -> {
                if (!without.get(source)) {
                    set.add(batch);
                    sources.set(source);
                }
            });
            known = set.size();
            // Ids at random cannot fill a set and still fall short, so these were picked to be useless.
            boolean full = known >= 2 * manifest.inputs(segment) + 64;
            shortfall = full ? 0 : set.shortfall();
            if (set.shortfall() == 0) {
                set.decode(inputs);
            }
            right = set.shortfall() == 0 && manifest.matches(segment, inputs.flip());
        }
        if (right) {
            file.write(manifest, segment, inputs);
        }
        if (right && disputed) {
            Encoder truth = new Encoder(manifest.code(segment), inputs);
            file.replay(manifest, segment, (source, batch) -> {
                if (!wrong.get(source) && !truth.agreesWith(batch)) {
                    wrong.set(source);
                }
            });
        }
    }
}
