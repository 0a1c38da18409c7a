package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** What changes when a file does. Times are in nanoseconds. The device is left out, as a reboot may renumber it. */
record Stamp(long inode, long length, long modified, long changed) {
    static final int BYTES = 4 * Long.BYTES;

    private static final long SECOND = 1_000_000_000;
    /** Twice the longest tick of the clock that Linux stamps files with. */
    private static final long FINE_TICK = 20_000_000;
    /** Linux takes no more in one write. */
    private static final long LONGEST_WRITE = 1L << 31;
    /** A write at 100 MB/s. */
    private static final long NANOS_A_BYTE = 10;

    static Stamp of(Path file) throws IOException {
        if (!file.getFileSystem().supportedFileAttributeViews().contains("unix")) {
            BasicFileAttributes basic = Files.readAttributes(file, BasicFileAttributes.class);
            return new Stamp(0, basic.size(), nanos(basic.lastModifiedTime()), nanos(basic.lastModifiedTime()));
        }
        Map<String, Object> unix = Files.readAttributes(file, "unix:ino,size,lastModifiedTime,ctime");
        return new Stamp(
                (Long) Objects.requireNonNull(unix.get("ino")),
                (Long) Objects.requireNonNull(unix.get("size")),
                nanos(Objects.requireNonNull(unix.get("lastModifiedTime"))),
                nanos(Objects.requireNonNull(unix.get("ctime"))));
    }

    private static long nanos(Object time) {
        return ((FileTime) time).to(TimeUnit.NANOSECONDS);
    }

    static Stamp read(ByteBuffer in) {
        return new Stamp(in.getLong(), in.getLong(), in.getLong(), in.getLong());
    }

    void write(ByteBuffer out) {
        out.putLong(inode).putLong(length).putLong(modified).putLong(changed);
    }

    /**
     * Whether any change after that moment must alter the stamp. One within the same tick of the clock need not, and
     * neither does the rest of a long write, which stamps the file as it begins.
     */
    boolean isSettledAt(long epochMillis) {
        return Math.abs(epochMillis * 1_000_000 - changed) > tick() + NANOS_A_BYTE * Math.min(length, LONGEST_WRITE);
    }

    /** Whether the time of modification was set well back, so that any write must alter it. */
    boolean isBackdated() {
        return modified < changed - tick();
    }

    private long tick() {
        return changed % SECOND == 0 ? 3 * SECOND : FINE_TICK;
    }
}
