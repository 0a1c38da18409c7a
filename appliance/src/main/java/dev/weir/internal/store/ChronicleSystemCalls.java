package dev.weir.internal.store;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import net.openhft.posix.internal.PosixAPIHolder;
import net.openhft.posix.internal.noop.NoOpPosixAPI;

/**
 * The two system calls that Chronicle Map makes, through JNA, which is loaded already. Its own binding assembles stubs
 * for a hundred calls at every start, which is half the cost of the first map. The choice holds for the whole process,
 * so the engine leaves it to the program.
 */
public final class ChronicleSystemCalls extends NoOpPosixAPI {
    private ChronicleSystemCalls() {
        super("in Weir, which binds only fallocate and msync");
    }

    /** Has no effect once Chronicle is loaded, or where JNA cannot serve. */
    public static synchronized void install() {
        if (PosixAPIHolder.POSIX_API != null) {
            return;
        }
        try {
            if (Platform.isLinux() && Platform.is64Bit()) {
                Native.register(Libc.class, Platform.C_LIBRARY_NAME);
                PosixAPIHolder.POSIX_API = new ChronicleSystemCalls();
            }
        } catch (LinkageError e) {
            PosixAPIHolder.loadPosixApi();
        }
    }

    /** Chronicle gives no mode. This form also works on file systems that lack the call. */
    @Override
    public int fallocate(int file, int mode, long offset, long length) {
        return Libc.posix_fallocate(file, offset, length);
    }

    @Override
    public int msync(long address, long length, int flags) {
        return Libc.msync(address, length, flags);
    }

    @SuppressWarnings("checkstyle:MethodName") // As C has them.
    private static final class Libc {
        static native int posix_fallocate(int file, long offset, long length);

        static native int msync(long address, long length, int flags);
    }
}
