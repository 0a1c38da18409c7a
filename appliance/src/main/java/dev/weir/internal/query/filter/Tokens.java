package dev.weir.internal.query.filter;

import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** An expression, cut into words, quoted texts and signs. It takes a word processor's quotes and spaces. */
final class Tokens {
    enum Type {
        WORD,
        QUOTED,
        SIGN,
        END
    }

    /** @param text without its quotes, but with its backslashes */
    record Token(Type type, String text, int from, int to) {
        /** What it means to the grammar, which has one spelling of each operator. A quoted text means nothing. */
        String key() {
            String lower = type == Type.QUOTED ? "" : text.toLowerCase(Locale.ROOT);
            return SYNONYMS.getOrDefault(lower, lower);
        }

        boolean is(String key) {
            return key().equals(key);
        }

        /** Whether it can be a value. */
        boolean isValue() {
            return type == Type.QUOTED || (type == Type.WORD && !is("and") && !is("or") && !is("not"));
        }

        String unescaped() {
            return text.replaceAll("(?s)\\\\(.)", "$1");
        }

        String shown() {
            return type == Type.END ? "the end" : "'" + Text.excerpt(text) + "'";
        }
    }

    private static final Map<String, String> SYNONYMS = Map.of(
            "&&", "and", "||", "or", "!", "not", "==", "=", "<>", "!=", "=~", "~", "≠", "!=", "≤", "<=", "≥", ">=");
    private static final List<String> PAIRS = List.of("&&", "||", "==", "!=", "<>", "<=", ">=", "!~", "=~");
    private static final String SIGNS = "()[],!=<>~&|≠≤≥";
    private static final String DOUBLE_QUOTES = "\"“”„«»";
    private static final String SINGLE_QUOTES = "'‘’‚";

    private final String expression;
    private final List<Token> tokens = new ArrayList<>();
    private int next;

    Tokens(String expression) {
        this.expression = expression;
        for (int at = skipSpace(0); at < expression.length(); ) {
            Token token = read(at);
            tokens.add(token);
            at = skipSpace(token.to);
        }
        int end = tokens.isEmpty() ? 0 : tokens.get(tokens.size() - 1).to;
        tokens.add(new Token(Type.END, "", end, end));
    }

    /** A comment runs from # to the end of its line, and a shell's backslash may end a line. */
    private int skipSpace(int from) {
        boolean inComment = false;
        for (int at = from; at < expression.length(); at++) {
            char letter = expression.charAt(at);
            inComment = letter == '#' || (inComment && letter != '\n' && letter != '\r');
            boolean joinsLines = expression.startsWith("\\\n", at) || expression.startsWith("\\\r", at);
            if (!inComment && !joinsLines && !isSpace(letter)) {
                return at;
            }
        }
        return expression.length();
    }

    private static boolean isSpace(char letter) {
        return Character.isWhitespace(letter)
                || Character.isSpaceChar(letter)
                || letter == 0x85
                || Character.getType(letter) == Character.FORMAT;
    }

    private static boolean isQuote(char letter) {
        return DOUBLE_QUOTES.indexOf(letter) >= 0 || SINGLE_QUOTES.indexOf(letter) >= 0;
    }

    private Token read(int from) {
        char first = expression.charAt(from);
        if (isQuote(first)) {
            return quoted(from);
        } else if (SIGNS.indexOf(first) >= 0) {
            boolean isPair = from + 1 < expression.length() && PAIRS.contains(expression.substring(from, from + 2));
            int to = from + (isPair ? 2 : 1);
            return new Token(Type.SIGN, expression.substring(from, to), from, to);
        }
        int to = from;
        while (to < expression.length() && !endsWord(expression.charAt(to))) {
            to++;
        }
        return new Token(Type.WORD, expression.substring(from, to).replaceAll("\\p{Pd}", "-"), from, to);
    }

    private static boolean endsWord(char letter) {
        return isSpace(letter) || isQuote(letter) || SIGNS.indexOf(letter) >= 0;
    }

    /** Between straight quotes, curly ones are text. */
    private Token quoted(int from) {
        char first = expression.charAt(from);
        String closers =
                first < 128 ? String.valueOf(first) : DOUBLE_QUOTES.indexOf(first) >= 0 ? DOUBLE_QUOTES : SINGLE_QUOTES;
        for (int at = from + 1; at < expression.length(); at++) {
            if (expression.charAt(at) == '\\') {
                at++;
            } else if (closers.indexOf(expression.charAt(at)) >= 0) {
                return new Token(Type.QUOTED, expression.substring(from + 1, at), from, at + 1);
            }
        }
        throw new BadFilter("this quote is not closed", expression, from, 1);
    }

    Token peek() {
        return peek(0);
    }

    Token peek(int ahead) {
        return tokens.get(Math.min(next + ahead, tokens.size() - 1));
    }

    Token take() {
        Token token = peek();
        next++;
        return token;
    }

    /** Takes the next token if it is this one. */
    boolean take(String key) {
        boolean found = peek().is(key);
        next += found ? 1 : 0;
        return found;
    }

    BadFilter error(Token at, String cause) {
        return new BadFilter(cause, expression, at.from, at.to - at.from);
    }
}
