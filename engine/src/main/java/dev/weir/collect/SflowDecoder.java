package dev.weir.collect;

import org.jspecify.annotations.Nullable;

/** Reads sFlow v5. */
final class SflowDecoder {
    SflowDecoder(Output output, SampledFrames frames) {}

    /** Reads a datagram of at least 28 bytes, and returns what is wrong with it, if anything. */
    @Nullable
    BadDatagram decode(Exporter exporter, Message message) {
        return BadDatagram.UNKNOWN_VERSION;
    }
}
