package dev.weir.capture;

import dev.weir.KernelChoice;

/** Takes decoded packets. */
@FunctionalInterface
public interface PacketSink {
    /** The packet is valid only during the call. */
    void accept(Packet packet);

    /** What a reader calls. The batch is valid only during the call, and is not to be changed. */
    default void acceptAll(PacketBatch packets) {
        for (int i = 0; i < packets.size(); i++) {
            accept(packets.packet(i));
        }
    }

    /** The kernels that are to decode files for this sink. Loading the native ones pays only for a fast sink. */
    default KernelChoice decodingKernels() {
        return KernelChoice.JAVA;
    }
}
