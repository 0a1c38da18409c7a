package dev.weir.internal.query.filter;

import dev.weir.internal.text.Text;
import java.util.List;

/** An expression that cannot be read, and the place in it. Places count UTF-16 units from 0, as a browser does. */
public final class BadFilter extends IllegalArgumentException {
    private static final int SHOWN_AROUND = 50;

    private final String expression;
    private final int position;
    private final int length;

    BadFilter(String cause, String expression, int position, int length) {
        super(cause);
        this.expression = expression;
        this.position = position;
        this.length = length;
    }

    public int position() {
        return position;
    }

    /** It is 0 where something is missing at the end. */
    public int length() {
        return length;
    }

    /** Two lines for a terminal: the expression around the place, and carets under the place. */
    public List<String> picture() {
        int from = Math.max(0, position - SHOWN_AROUND);
        int end = position + Math.min(length, SHOWN_AROUND);
        int to = Math.min(expression.length(), end + SHOWN_AROUND);
        String before = (from > 0 ? "…" : "") + expression.substring(from, position);
        String line = before + expression.substring(position, to) + (to < expression.length() ? "…" : "");
        return List.of(
                Text.printable(line.replaceAll("[\\h\\v\\p{Cf}]", " ")),
                " ".repeat(before.codePointCount(0, before.length()))
                        + "^".repeat(Math.max(1, expression.codePointCount(position, end))));
    }
}
