package dev.weir.internal.kafka;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The merged windows that were read last, as the page asks two routes for the same ones every few seconds. They are
 * found by their stored bytes, so a window that a late probe has changed is parsed anew. Any thread may call.
 */
final class ParsedWindows {
    /** A day of one-minute windows. */
    private static final int KEPT = 1500;

    private final Map<ByteBuffer, MergedWindow> recent = Collections.synchronizedMap(new LinkedHashMap<>(16, 1, true) {
        @Override
        protected boolean removeEldestEntry(Map.Entry<ByteBuffer, MergedWindow> eldest) {
            return size() > KEPT;
        }
    });

    MergedWindow get(byte[] stored) throws IOException {
        MergedWindow window = recent.get(ByteBuffer.wrap(stored));
        if (window == null) {
            window = MergedWindow.parse(stored);
            recent.put(ByteBuffer.wrap(stored), window);
        }
        return window;
    }
}
