package dev.weir.replica;

import dev.weir.internal.Arguments;
import java.nio.ByteBuffer;

/**
 * What names a signed copy. A patch repeats it.
 *
 * @param covered how many of the file's first bytes were signed
 * @param fingerprint the sum of their pages' hashes
 */
record SignedCopy(long length, long covered, int pageSize, long seed, long fingerprint) {
    static final int BYTES = 36;

    SignedCopy {
        FileSignature.pagesIn(length, pageSize);
        Arguments.range("the signed length", covered, 0, length);
    }

    int coveredPages() {
        return FileSignature.pagesIn(covered, pageSize);
    }

    void write(ByteBuffer out) {
        out.putLong(length).putLong(covered).putInt(pageSize).putLong(seed).putLong(fingerprint);
    }

    static SignedCopy read(ByteBuffer in) {
        return new SignedCopy(in.getLong(), in.getLong(), in.getInt(), in.getLong(), in.getLong());
    }
}
