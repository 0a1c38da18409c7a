package dev.weir.internal.peer.transfer;

import dev.weir.fountain.Encoder;
import dev.weir.fountain.Sender;
import dev.weir.fountain.WorkingSet;
import dev.weir.sketch.MinWiseDigest;
import dev.weir.sketch.Sketch;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The one segment that an upload has in memory, as inputs or as symbols. */
final class SegmentCache implements AutoCloseable {
    private final OpenCopy holding;
    private @Nullable ByteBuf memory;
    private @Nullable Encoder encoder;
    private int encoded = -1;
    private @Nullable WorkingSet symbols;

    /** A sender, with the share of its symbols that a sketch says the asker has. */
    record Answer(Sender sender, float containment) {}

    SegmentCache(OpenCopy holding) {
        this.holding = holding;
    }

    /** The sender is valid until the next call. */
    Answer answer(SymbolRequest ask) throws IOException {
        if (holding.hasWhole(ask.segment())) {
            return new Answer(
                    Sender.fresh(
                            encoder(ask.segment()), ThreadLocalRandom.current().nextLong()),
                    0);
        }
        close();
        WorkingSet held = new WorkingSet(holding.manifest().code(ask.segment()));
        symbols = held;
        holding.load(ask.segment(), held);
        long seed = ask.seed();
        return switch (ask.method()) {
            case FRESH, UNINFORMED -> new Answer(Sender.uninformed(held, seed), 0);
            case ESTIMATE ->
                new Answer(Sender.uninformed(held, seed), (float) held.shareIn(ask.summary(MinWiseDigest.class)));
            case SPECULATIVE ->
                new Answer(
                        Sender.speculative(held, ask.summary(MinWiseDigest.class), ask.wanted(), seed, ask.sent()), 0);
            case RECONCILED ->
                new Answer(
                        Sender.reconciled(held, ask.summary(Sketch.class), SymbolRequest.among(ask.classes()), seed),
                        0);
        };
    }

    private Encoder encoder(int segment) throws IOException {
        if (encoder == null || encoded != segment) {
            if (memory == null) {
                close();
                memory = ByteBufAllocator.DEFAULT.directBuffer(Manifest.MAX_SEGMENT_BYTES);
            }
            Manifest manifest = holding.manifest();
            ByteBuffer inputs = manifest.read(
                    holding.data(),
                    segment,
                    memory.nioBuffer(0, memory.capacity()).slice());
            holding.check(segment, inputs);
            encoder = new Encoder(manifest.code(segment), inputs);
            encoded = segment;
        }
        return encoder;
    }

    @Override
    public void close() {
        if (memory != null) {
            memory.release();
        }
        if (symbols != null) {
            symbols.close();
        }
        memory = null;
        encoder = null;
        symbols = null;
    }
}
