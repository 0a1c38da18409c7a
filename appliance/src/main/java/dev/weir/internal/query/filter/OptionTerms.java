package dev.weir.internal.query.filter;

import java.util.ArrayList;
import java.util.List;

/** Makes a term of an option such as {@code --port 53,853}. */
public final class OptionTerms {
    private static final int MOST_VALUES = 32;

    /** What a backslash can stand before, to take its meaning away. */
    private static final String SPECIAL = ",*\\ ";

    private OptionTerms() {}

    /** True if any of the operands has any of the values, which commas separate. */
    public static Term of(List<Operand> operands, String list) {
        List<String> texts = split(list);
        if (texts.size() > MOST_VALUES) {
            throw new IllegalArgumentException("at most " + MOST_VALUES + " filters, each of as many values");
        }
        Operand operand = operands.get(0);
        List<Value> values = new ArrayList<>();
        for (String text : texts) {
            if (operand.kind() == Operand.Kind.TEXT && text.startsWith("*.")) {
                values.add(new Value.Suffix(Values.asStored(operand, unescaped(text.substring(1)))));
            } else {
                values.addAll(Values.equalTo(operand, unescaped(text)));
            }
        }
        return Term.any(Term.matches(operands, values));
    }

    /** Cuts a list at its commas, and drops the space around each value. Backslashes stay. */
    private static List<String> split(String list) {
        List<String> values = new ArrayList<>();
        int from = 0;
        int kept = 0;
        for (int at = 0; at <= list.length(); at++) {
            if (at == list.length() || list.charAt(at) == ',') {
                values.add(list.substring(from, kept).stripLeading());
                from = at + 1;
                kept = from;
            } else if (!Character.isWhitespace(list.charAt(at))) {
                at += escapes(list, at) ? 1 : 0;
                kept = at + 1;
            }
        }
        return values;
    }

    private static String unescaped(String text) {
        StringBuilder plain = new StringBuilder();
        for (int at = 0; at < text.length(); at++) {
            at += escapes(text, at) ? 1 : 0;
            plain.append(text.charAt(at));
        }
        return plain.toString();
    }

    private static boolean escapes(String text, int at) {
        return text.charAt(at) == '\\' && at + 1 < text.length() && SPECIAL.indexOf(text.charAt(at + 1)) >= 0;
    }
}
