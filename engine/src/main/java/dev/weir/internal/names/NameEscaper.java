package dev.weir.internal.names;

import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * Makes a name of a stranger's bytes: printable lower-case ASCII. Any other byte, and the percent sign, is written as
 * {@code %xx}, so that an odd name can still be read and cannot pass for another. For one thread.
 */
final class NameEscaper {
    static final int LONGEST = 253;

    private static final byte[] CUT = "[cut]".getBytes(StandardCharsets.US_ASCII);
    private static final int RECENT_BITS = 13;

    private final byte[] letters = new byte[LONGEST + 1];

    /** By their hashes, so that a name which comes again is not allocated again. */
    private final @Nullable String[] recent = new String[1 << RECENT_BITS];

    private int length;

    void clear() {
        length = 0;
    }

    /** Spells a host without the blanks around it, its port and its final dot. */
    Verdict host(byte[] bytes, int from, int to) {
        int start = from;
        int end = to;
        while (start < end && isBlank(bytes[start])) {
            start++;
        }
        while (start < end && isBlank(bytes[end - 1])) {
            end--;
        }
        end = beforePort(bytes, start, end);
        while (start < end && bytes[end - 1] == '.') {
            end--;
        }
        clear();
        for (int at = start; at < end && length <= LONGEST; at++) {
            spell(bytes[at]);
        }
        return length > 0 ? Verdict.NAMED : Verdict.NAMELESS;
    }

    private static boolean isBlank(byte letter) {
        return letter == ' ' || letter == '\t';
    }

    private static int beforePort(byte[] bytes, int start, int end) {
        int colon = end - 1;
        while (colon >= start && bytes[colon] >= '0' && bytes[colon] <= '9') {
            colon--;
        }
        if (colon < start || bytes[colon] != ':') {
            return end;
        }
        // With another colon and no bracket, these digits end an IPv6 address.
        for (int at = start; at < colon && bytes[colon - 1] != ']'; at++) {
            if (bytes[at] == ':') {
                return end;
            }
        }
        return colon;
    }

    /** Adds a label of a DNS name, in which a dot is an odd byte. */
    void label(byte[] bytes, int from, int to) {
        if (length > 0) {
            add('.');
        }
        for (int at = from; at < to; at++) {
            if (bytes[at] == '.') {
                escape('.');
            } else {
                spell(bytes[at]);
            }
        }
    }

    private void spell(byte letter) {
        if (letter < ' ' || letter > '~' || letter == '%') {
            escape(letter & 0xFF);
        } else {
            add(letter >= 'A' && letter <= 'Z' ? letter + ('a' - 'A') : letter);
        }
    }

    private void escape(int odd) {
        add('%');
        add(Character.forDigit(odd >>> 4, 16));
        add(Character.forDigit(odd & 15, 16));
    }

    private void add(int letter) {
        if (length <= LONGEST) {
            letters[length++] = (byte) letter;
        }
    }

    boolean isEmpty() {
        return length == 0;
    }

    String name() {
        if (length > LONGEST) {
            length = LONGEST;
            System.arraycopy(CUT, 0, letters, LONGEST - CUT.length, CUT.length);
        }
        int hash = 0;
        for (int at = 0; at < length; at++) {
            hash = 31 * hash + letters[at];
        }
        int place = (hash * 0x9E3779B9) >>> -RECENT_BITS;
        String name = recent[place];
        if (name == null || !spells(name)) {
            name = new String(letters, 0, length, StandardCharsets.US_ASCII);
            recent[place] = name;
        }
        return name;
    }

    private boolean spells(String name) {
        boolean same = name.length() == length;
        for (int at = 0; same && at < length; at++) {
            same = name.charAt(at) == letters[at];
        }
        return same;
    }
}
