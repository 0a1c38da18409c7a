package dev.weir.internal.peer.compare;

import dev.weir.internal.Arguments;
import dev.weir.internal.loss.CountSketch;
import dev.weir.internal.loss.Side;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.text.Text;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A probe's sketch of a range, with the time that it covers and the reasons for which its counts may be wrong. */
record CountedRange(
        CountSketch sketch,
        @Nullable Instant from,
        @Nullable Instant to,
        List<String> doubts) {
    private static final int MAX_DOUBTS = 20;

    static CountedRange of(CountSketch sketch, Coverage coverage) {
        List<String> doubts = new ArrayList<>();
        if (coverage.lowestSamplingProbability() < 1) {
            doubts.add("it sampled its flows, so it did not count every packet");
        }
        if (coverage.rollups() != null
                && coverage.rollups().keptRecords() < coverage.rollups().records()) {
            doubts.add("it has only a sample of its flows up to "
                    + coverage.rollups().to() + ", in rollups");
        }
        if (coverage.collected() != null) {
            doubts.add("it has routers' exports, whose packets cannot be placed exactly in time");
        }
        if (coverage.droppedFrames() > 0) {
            doubts.add("its capture dropped " + Text.count(coverage.droppedFrames()) + " frames");
        }
        if (coverage.lostRecords() > 0) {
            doubts.add("it could not store " + Text.count(coverage.lostRecords()) + " flows");
        }
        if (coverage.open()) {
            doubts.add("a window in the range is still being filled");
        }
        coverage.gaps().forEach(gap -> doubts.add("it has a gap from " + gap.from() + " to " + gap.to()));
        doubts.addAll(coverage.warnings());
        int more = doubts.size() - MAX_DOUBTS + 1;
        if (more > 1) {
            doubts.subList(MAX_DOUBTS - 1, doubts.size()).clear();
            doubts.add("it has " + Text.count(more) + " more gaps or damaged windows");
        }
        return new CountedRange(sketch, coverage.from(), coverage.to(), doubts);
    }

    Side side(String name) {
        return new Side(name, sketch.flows(), sketch.packets(), from, to, doubts);
    }

    void write(DataOutput out) throws IOException {
        CountRequest.writeTime(out, from);
        CountRequest.writeTime(out, to);
        out.writeByte(doubts.size());
        for (String doubt : doubts) {
            out.writeUTF(doubt);
        }
        ByteBuffer bytes = ByteBuffer.allocate(sketch.storedBytes());
        sketch.write(bytes);
        out.write(bytes.array());
    }

    static CountedRange read(DataInputStream in) throws IOException {
        Instant from = CountRequest.readTime(in);
        Instant to = CountRequest.readTime(in);
        List<String> doubts = new ArrayList<>();
        for (long left = Arguments.range("the number of doubts", in.readByte(), 0, MAX_DOUBTS); left > 0; left--) {
            doubts.add(in.readUTF());
        }
        return new CountedRange(CountSketch.read(ByteBuffer.wrap(in.readAllBytes())), from, to, doubts);
    }
}
