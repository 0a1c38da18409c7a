package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_CAPTURED;
import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.FRAME_TIME;
import static dev.weir.internal.kernels.Layout.FRAME_WIRE;

import dev.weir.internal.kernels.Frames;
import dev.weir.internal.pcap.Origins;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The frames that a parser found last, which wait for their turn on the {@link FramePath}. They are of one link and
 * lie in the input's window. Note 0 is for a frame that was {@link #hold held} over from the run before.
 */
final class FrameRun {
    /** How many of the next frames judge whether a timestamp is wild. */
    private static final int WITNESSES = 7;

    final FramePath path;

    private final UnsafeBuffer notes = new UnsafeBuffer(ByteBuffer.allocateDirect((1 + BATCH) * FRAME_LENGTH));
    private ByteBuffer heldBytes = ByteBuffer.allocateDirect(0);
    private FramePath.@Nullable Link heldLink;
    private FramePath.@Nullable Link link;
    private FramePath.@Nullable Link messageLink;
    private int first = 1;
    private int end = 1;
    private long lastTime;

    FrameRun(FramePath path) {
        this.path = path;
    }

    /** The link of this run's IPFIX messages, which no other run shares. */
    FramePath.Link messageLink() {
        if (messageLink == null) {
            messageLink = path.newMessageLink();
        }
        return messageLink;
    }

    /** Makes a run of one frame. */
    void add(FramePath.Link from, long timeNanos, long address, long captured, long wireLength) {
        Frames.put(roomFor(from), 0, address, timeNanos, captured, wireLength);
        found(1);
    }

    /** Where a kernel may note a batch of a link's frames. {@link #found} must follow. */
    long roomFor(FramePath.Link from) {
        assert !hasFresh();
        link = from;
        return notes.addressOffset() + FRAME_LENGTH;
    }

    /** Takes the result of a kernel that finds frames, and returns how many bytes it has used. */
    int found(long progress) {
        first = Math.min(first, 1);
        end = 1 + (int) progress;
        lastTime = end > 1 ? time(end - 1) : lastTime;
        return (int) (progress >>> 32);
    }

    /** The time of the frame that was found last. */
    long lastTime() {
        return lastTime;
    }

    int size() {
        return end - first;
    }

    boolean isHolding() {
        return first == 0;
    }

    /** Whether any frame waits in the input's window. */
    boolean hasFresh() {
        return Math.max(first, 1) < end;
    }

    long firstTime() {
        return time(first);
    }

    /**
     * When the first frame's turn is. That is its time, unless most of the next frames are earlier: a wild timestamp
     * must not keep the rest of its file waiting.
     *
     * @param floor frames before this time are out of place themselves, and have no say
     */
    long turn(long floor) {
        long own = time(first);
        long earliest = own;
        int votes = 0;
        for (int i = first + 1; i < Math.min(end, first + 1 + WITNESSES); i++) {
            if (time(i) >= floor) {
                votes += time(i) < own ? 1 : -1;
                earliest = Math.min(earliest, time(i));
            }
        }
        return votes > 0 ? earliest : own;
    }

    /** Copies the only frame out of the window, so that the parser can go on. */
    void hold() {
        int note = first * FRAME_LENGTH;
        int captured = notes.getInt(note + FRAME_CAPTURED);
        path.flush(); // It may still point at the frame that was held before.
        int before = Objects.requireNonNull(link).hasOrigins() ? Origins.LENGTH : 0;
        if (before + captured > heldBytes.capacity()) {
            heldBytes = ByteBuffer.allocateDirect(2 * Integer.highestOneBit(before + captured));
        }
        long copy = BufferUtil.address(heldBytes) + before;
        UnsafeApi.copyMemory(notes.getLong(note + FRAME_ADDRESS) - before, copy - before, before + captured);
        Frames.put(notes.addressOffset(), 0, copy, time(first), captured, notes.getInt(note + FRAME_WIRE));
        heldLink = link;
        first = 0;
        end = 1;
    }

    /** Puts the first frame on the path, and those after it up to a time. Returns the time of the last. */
    long giveUntil(long bound) {
        int to = first + 1;
        if (!isHolding()) {
            boolean allAreDue = bound == Long.MAX_VALUE || (time(first) <= lastTime && lastTime <= bound);
            to = allAreDue ? end : to;
            while (to < end && time(to) <= bound) {
                to++;
            }
        }
        int from = first;
        first = to;
        path.addAll(
                Objects.requireNonNull(from == 0 ? heldLink : link),
                notes.addressOffset() + (long) from * FRAME_LENGTH,
                to - from);
        return time(to - 1);
    }

    void clear() {
        lastTime = 0;
        first = 1;
        end = 1;
    }

    private long time(int note) {
        return notes.getLong(note * FRAME_LENGTH + FRAME_TIME);
    }
}
