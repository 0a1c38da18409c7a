package dev.weir.capture;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import org.agrona.BufferUtil;

/**
 * A sliding off-heap window over one input after another. Reading into a buffer that stays in the cache is as fast as
 * mapping the file, serves pipes too, and cannot crash when the file shrinks.
 */
final class CaptureInput implements AutoCloseable {
    private static final int READ_LENGTH = 256 << 10;

    /** Views the window; unread bytes start at {@link #position}. */
    final Bytes bytes = new Bytes();

    int position;

    private ByteBuffer window = ByteBuffer.allocateDirect(READ_LENGTH);
    private ReadableByteChannel channel = Compression.EMPTY;
    private String name = "";
    private boolean compressed;
    private int limit;
    private long offsetOfWindow;
    private Runnable beforeMoving = () -> {};

    /** Starts on an input, which is decompressed if its first bytes say so. The caller closes {@code raw}. */
    void open(String inputName, ReadableByteChannel raw) throws IOException {
        closeDecompressor();
        restart(inputName, raw, false);
        if (fill(4) && Compression.isCompressed(bytes.u32(0))) {
            byte[] start = new byte[limit];
            window.get(0, start);
            restart(inputName, Compression.decompress(start, raw), true);
        }
    }

    /** Names what to do before the bytes that have been read move or go, and before waiting for more. */
    void beforeMoving(Runnable action) {
        beforeMoving = action;
    }

    private void closeDecompressor() throws IOException {
        if (compressed) {
            channel.close();
        }
    }

    private void restart(String inputName, ReadableByteChannel source, boolean isCompressed) {
        name = inputName;
        channel = source;
        compressed = isCompressed;
        position = 0;
        limit = 0;
        offsetOfWindow = 0;
    }

    /** Makes {@code length} bytes readable at the position, which may move; false if the input ends first. */
    boolean fill(int length) throws IOException {
        return limit - position >= length || refill(length);
    }

    /** Like {@link #fill}, for bytes that the format promises. */
    void require(int length, String what) throws IOException {
        if (!fill(length)) {
            throw damaged("cut short in " + what + " (" + (limit - position) + " of " + length + " bytes)");
        }
    }

    /** Where the position lies in memory, until the next {@link #fill}. */
    long address() {
        return BufferUtil.address(window) + position;
    }

    /** The bytes that are readable without a {@link #fill}. */
    int available() {
        return limit - position;
    }

    /** Whether the input ends cleanly at the position. */
    boolean atEnd() throws IOException {
        return !fill(1);
    }

    private boolean refill(int length) throws IOException {
        beforeMoving.run();
        window.limit(limit).position(position);
        if (length > window.capacity()) {
            ByteBuffer larger = ByteBuffer.allocateDirect(2 * Integer.highestOneBit(length - 1));
            larger.put(window);
            BufferUtil.free(window);
            window = larger;
        } else {
            window.compact();
        }
        offsetOfWindow += position;
        limit -= position;
        position = 0;
        window.limit(Math.max(length, READ_LENGTH));
        try {
            while (limit < length && channel.read(window) >= 0) {
                limit = window.position();
            }
        } catch (IOException e) {
            throw damaged((compressed ? "the compressed data is cut short or damaged: " : "") + e.getMessage());
        }
        bytes.wrap(window, limit);
        return limit >= length;
    }

    DamagedCapture damaged(String cause) {
        return new DamagedCapture(place() + cause);
    }

    CaptureException refused(String cause) {
        return new CaptureException(place() + cause);
    }

    CaptureException tooLong(String what, long length) {
        return refused(what + " of " + length + " bytes is over the limit of " + CaptureReader.MAX_FRAME_LENGTH);
    }

    private String place() {
        return name + ": at " + (compressed ? "uncompressed " : "") + "offset " + (offsetOfWindow + position) + ": ";
    }

    @Override
    public void close() throws IOException {
        BufferUtil.free(window);
        closeDecompressor();
    }
}
