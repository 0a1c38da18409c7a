package dev.weir.internal.peer.transfer;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;

/**
 * About how many symbols a node holds of each segment.
 *
 * @param growing whether a fetch has just added to it, so that more may come
 */
record Inventory(CharBuffer held, boolean growing) {
    static final char WHOLE = Character.MAX_VALUE;

    static Inventory read(ByteBuffer body, Manifest manifest) {
        boolean growing = body.get() != 0;
        char[] held = new char[manifest.segments()];
        body.asCharBuffer().get(held);
        return new Inventory(CharBuffer.wrap(held), growing);
    }

    byte[] toBytes() {
        ByteBuffer body =
                ByteBuffer.allocate(1 + held.length() * Character.BYTES).put((byte) (growing ? 1 : 0));
        body.asCharBuffer().put(held.duplicate());
        return body.array();
    }

    int of(int segment) {
        return held.get(segment);
    }
}
