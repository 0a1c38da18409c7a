package dev.weir.internal.peer.transfer;

import dev.weir.internal.peer.fleet.Body;

/** The calls about whole files, as {@link FileService} answers them. All arguments start with {@link #VERSION}. */
final class FileCalls {
    static final int VERSION = 1;

    /** Takes a name and a content. Gives the manifest if the file has that content, or begins with it; else nothing. */
    static final int MANIFEST = 48;
    /** Takes a name, an offset, a length, and the differences to allow for, or 0 for any. Gives a signature. */
    static final int SIGN = 49;
    /** Takes a name, the length to go by, and numbers of pages. Gives the bytes of the first, and perhaps of more. */
    static final int PAGES = 50;
    /** Takes names, each with a length and a short digest. Gives a verdict on the first, and perhaps on more. */
    static final int FILES = 51;

    /** A verdict, which the file's bytes follow. */
    static final int SENT = 0;
    /** A verdict: it has no such file, or another content, or cannot read it. The reason follows. */
    static final int LACKING = 1;
    /** A verdict: at the node's rate, the file would take too long for one answer. */
    static final int TOO_LONG = 2;

    static final int PAGE = 4096;
    static final int MAX_PAGES = 64;
    static final int MAX_SIGNED_BYTES = Manifest.MAX_SEGMENT_BYTES + 2 * PAGE;
    static final int MAX_DIFFERENCES = 64;
    static final int MAX_FILES = 256;
    /** Of all the files of one call. */
    static final int MAX_FILE_BYTES = 1 << 20;

    private FileCalls() {}

    static Body about(String name, Body rest) {
        return out -> {
            out.writeByte(VERSION);
            out.writeUTF(name);
            rest.write(out);
        };
    }
}
