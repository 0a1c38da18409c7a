package dev.weir;

import java.io.IOException;

/** Something that Weir stored or sent is damaged, cut short, of another kind, or from a newer release. */
public final class FormatException extends IOException {
    /** The message says what is wrong with the bytes. Whoever knows their file or sender adds that. */
    public FormatException(String message) {
        super(message);
    }
}
