package dev.weir.internal.names;

/** Finds the Host header in as much of an HTTP/1 request (RFC 9112) as has come. */
final class HttpRequest {
    private static final int LONGEST_METHOD = 32;
    private static final String VERSION = " http/1.";
    private static final String HOST = "host:";

    private HttpRequest() {}

    /** Whether a method can have this byte at this place. Registered ones are letters, with some hyphens. */
    static boolean fitsMethod(int letter, int place) {
        int lower = letter | 0x20;
        return (lower >= 'a' && lower <= 'z')
                || (place > 0 && (letter == '-' || letter == '_' || (letter >= '0' && letter <= '9')));
    }

    static Verdict host(byte[] bytes, int from, int to, NameEscaper spelling) {
        int at = from;
        while (at < to && at - from < LONGEST_METHOD && fitsMethod(bytes[at], at - from)) {
            at++;
        }
        if (at < to && (at == from || bytes[at] != ' ')) {
            return Verdict.NAMELESS;
        }
        for (int line = from; at < to; at++) {
            if (line == from && isBinary(bytes[at])) {
                return Verdict.NAMELESS;
            }
            if (bytes[at] != '\n') {
                continue;
            }
            int end = bytes[at - 1] == '\r' ? at - 1 : at;
            if (line == from ? !endsWithVersion(bytes, line, end) : end == line) {
                return Verdict.NAMELESS;
            }
            if (has(bytes, line, end, HOST)) {
                return spelling.host(bytes, line + HOST.length(), end);
            }
            line = at + 1;
        }
        return Verdict.UNFINISHED;
    }

    private static boolean isBinary(byte letter) {
        return letter >= 0 && letter < ' ' && letter != '\t' && letter != '\r' && letter != '\n';
    }

    private static boolean endsWithVersion(byte[] bytes, int from, int to) {
        int end = to;
        while (end > from && bytes[end - 1] == ' ') {
            end--;
        }
        int start = end - 1 - VERSION.length();
        return start > from && has(bytes, start, end, VERSION);
    }

    private static boolean has(byte[] bytes, int from, int to, String lowerCase) {
        boolean same = to - from >= lowerCase.length();
        for (int i = 0; same && i < lowerCase.length(); i++) {
            int letter = bytes[from + i];
            same = (letter >= 'A' && letter <= 'Z' ? letter | 0x20 : letter) == lowerCase.charAt(i);
        }
        return same;
    }
}
