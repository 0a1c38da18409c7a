package dev.weir.internal.pcap;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.io.IOException;

/** The C library's system calls. Calls through here are slow, and never made per packet. */
final class Libc {
    private static final NativeLibrary LIBRARY = NativeLibrary.getInstance(Platform.C_LIBRARY_NAME);

    /** Bound directly, as it is called for every block of frames. */
    static final class Often {
        static {
            Native.register(Often.class, LIBRARY);
        }

        private Often() {}

        static native int poll(int[] requests, long count, int millis);
    }

    private Libc() {}

    /** Makes a call whose failure does not matter, or is seen from its result. */
    static int call(String name, Object... arguments) {
        return LIBRARY.getFunction(name).invokeInt(arguments);
    }

    /** Makes a call that gives -1 when it fails. */
    static int checked(String name, Object... arguments) throws IOException {
        int result = call(name, arguments);
        if (result == -1) {
            throw failure(name);
        }
        return result;
    }

    static long checkedAddress(String name, Object... arguments) throws IOException {
        long result = LIBRARY.getFunction(name).invokeLong(arguments);
        if (result == -1) {
            throw failure(name);
        }
        return result;
    }

    private static IOException failure(String name) {
        return new IOException(name + ": " + describe(Native.getLastError()));
    }

    static String describe(int error) {
        return LIBRARY.getFunction("strerror").invokeString(new Object[] {error}, false);
    }
}
