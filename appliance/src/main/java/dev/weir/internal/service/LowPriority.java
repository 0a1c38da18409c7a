package dev.weir.internal.service;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;

/** Lowers a thread's share of the cores, which Java's own priorities do not do on Linux. */
final class LowPriority {
    /** About a tenth of the share of other threads. Less could keep them waiting for a lock. */
    private static final int NICE = 10;

    private static final int PRIO_PROCESS = 0;

    private LowPriority() {}

    /** For the calling thread, for good. */
    static void enter() {
        try {
            // Elsewhere the call applies to the whole process.
            if (Platform.isLinux()) {
                NativeLibrary.getInstance(Platform.C_LIBRARY_NAME)
                        .getFunction("setpriority")
                        .invokeInt(new Object[] {PRIO_PROCESS, 0, NICE});
            }
        } catch (LinkageError withoutJna) {
            // It then has its full share.
        }
    }
}
