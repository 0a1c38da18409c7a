package dev.weir.internal;

import java.util.function.ToLongFunction;

/** Lets a meter give a {@code PacketBatch} to the kernels, without its address becoming part of the public API. */
public final class PacketAccess {
    private static ToLongFunction<Object> addresses = batch -> {
        throw new IllegalStateException("no batch has been made");
    };

    private PacketAccess() {}

    /** Called once, as the class of batches is initialised, and so before there is one to ask about. */
    public static void grant(ToLongFunction<Object> addressOfBatch) {
        addresses = addressOfBatch;
    }

    public static long addressOf(Object batch) {
        return addresses.applyAsLong(batch);
    }
}
