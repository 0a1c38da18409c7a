package dev.weir.internal.kafka;

import com.github.luben.zstd.Zstd;
import dev.weir.internal.Arguments;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.util.List;

/** A value of the fleet topic: a window of the whole fleet or of one probe, with the probes that are in it. */
public record MergedWindow(List<String> probes, WindowSummary summary) implements SealedJson.Versioned {
    @Override
    public int formatVersion() {
        return summary.formatVersion();
    }

    /** Each instance keeps all of these on its disk, so they are compressed. */
    byte[] toBytes() throws IOException {
        return Zstd.compress(SealedJson.FLEET_WINDOW.seal(this), 1);
    }

    static MergedWindow parse(byte[] packed) throws IOException {
        return SealedJson.FLEET_WINDOW.open(unpack(packed), "a merged window", MergedWindow.class);
    }

    static byte[] unpack(byte[] packed) throws IOException {
        try {
            return Zstd.decompress(
                    packed, (int) Arguments.range("a length", Zstd.getFrameContentSize(packed), 0, 1 << 24));
        } catch (RuntimeException e) {
            throw new IOException("a stored window is damaged: " + e.getMessage(), e);
        }
    }
}
