package dev.weir.internal.query.filter;

import dev.weir.internal.query.filter.Tokens.Token;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Reads the filter language, which docs/query.md describes.
 *
 * <pre>
 * any     = all {"or" all}
 * all     = one {"and" one}
 * one     = "not" one | "(" any ")" | PROTOCOL [test] | test
 * test    = [side] NAME [operator] values | side values
 * side    = ("src" | "dst") [("or" | "and") ("src" | "dst")]
 * values  = VALUE {"," VALUE} | "[" VALUE {[","] VALUE} "]"
 * </pre>
 */
public final class FilterParser {
    public static final int MOST_CHARACTERS = 20_000;

    private static final int MOST_DEPTH = 32;
    private static final int MOST_TESTS = 200;
    private static final int MOST_VALUES = 1000;

    private static final Set<String> OPERATORS = Set.of("=", "!=", "<", "<=", ">", ">=", "~", "!~", "in");
    private static final Map<String, String> OPERATOR_WORDS =
            Map.of("eq", "=", "ne", "!=", "lt", "<", "le", "<=", "gt", ">", "ge", ">=");

    private enum Side {
        UNSAID,
        SOURCE,
        DESTINATION,
        EITHER,
        BOTH
    }

    private final Tokens tokens;
    private int depth;
    private int tests;
    private int values;

    private FilterParser(String expression) {
        tokens = new Tokens(expression);
    }

    /** An empty expression is true. A bad one throws {@link BadFilter}. */
    public static Term parse(String expression) {
        if (expression.length() > MOST_CHARACTERS) {
            throw new BadFilter(
                    "a filter has at most " + Text.count(MOST_CHARACTERS) + " characters, not "
                            + Text.count(expression.length()),
                    expression,
                    MOST_CHARACTERS,
                    expression.length() - MOST_CHARACTERS);
        }
        FilterParser parser = new FilterParser(expression);
        if (parser.tokens.peek().type() == Tokens.Type.END) {
            return Term.all(List.of());
        }
        Term term = parser.any();
        Token rest = parser.tokens.peek();
        if (rest.type() != Tokens.Type.END) {
            throw parser.tokens.error(
                    rest,
                    rest.is(")") ? "this bracket was not opened" : "expected 'and' or 'or' before " + rest.shown());
        }
        return term;
    }

    private Term any() {
        List<Term> parts = new ArrayList<>();
        do {
            parts.add(all());
        } while (tokens.take("or"));
        return Term.any(parts);
    }

    private Term all() {
        List<Term> parts = new ArrayList<>();
        do {
            parts.add(one());
        } while (tokens.take("and"));
        return Term.all(parts);
    }

    private Term one() {
        Token first = tokens.peek();
        if (!first.is("not") && !first.is("(")) {
            return qualified();
        } else if (++depth > MOST_DEPTH) {
            throw tokens.error(first, "brackets and 'not' go at most " + MOST_DEPTH + " deep");
        }
        Term term = tokens.take().is("not") ? new Term.Not(one()) : any();
        if (first.is("(") && !tokens.take(")")) {
            Token next = tokens.peek();
            throw next.type() == Tokens.Type.END
                    ? tokens.error(first, "this bracket is not closed")
                    : tokens.error(next, "expected 'and', 'or' or ')' before " + next.shown());
        }
        depth--;
        return term;
    }

    /** To tcpdump "ip" is IPv4, and to nfdump it comes before an address. What follows tells them apart. */
    private Term qualified() {
        Token first = tokens.peek();
        if (++tests > MOST_TESTS) {
            throw tokens.error(first, "a filter has at most " + MOST_TESTS + " terms; use a list, as in port in [1 2]");
        }
        Token next = tokens.peek(1);
        boolean testFollows = isSide(next) || !find(next).isEmpty();
        boolean endsHere = next.type() == Tokens.Type.END || next.is(")") || next.is("and") || next.is("or");
        Optional<Term> protocol = Vocabulary.protocol(first.key());
        if (protocol.isEmpty() || (first.is("ip") && !testFollows && !endsHere)) {
            return test();
        }
        tokens.take();
        return testFollows ? Term.all(List.of(protocol.get(), test())) : protocol.get();
    }

    private static List<Operand> find(Token name) {
        return Vocabulary.find(Vocabulary.plain(name.key()));
    }

    private static boolean isSide(Token token) {
        return token.is("src") || token.is("dst");
    }

    private Side side() {
        if (!isSide(tokens.peek())) {
            return Side.UNSAID;
        }
        Token first = tokens.take();
        Token joint = tokens.peek();
        if ((joint.is("or") || joint.is("and")) && tokens.peek(1).is(first.is("src") ? "dst" : "src")) {
            tokens.take();
            tokens.take();
            return joint.is("or") ? Side.EITHER : Side.BOTH;
        }
        return first.is("src") ? Side.SOURCE : Side.DESTINATION;
    }

    private Term test() {
        Side side = side();
        Token name = tokens.peek();
        List<Operand> operands = find(name);
        if (!operands.isEmpty()) {
            tokens.take();
        } else if (isAddress(name) && (side != Side.UNSAID || values == 0)) {
            // Later on, tcpdump would give a bare address the words of the test before it.
            operands = Vocabulary.find("host");
        } else {
            throw tokens.error(name, unknown(name));
        }
        if (side != Side.UNSAID && operands.size() < 2) {
            throw tokens.error(name, name.shown() + " takes no src or dst");
        } else if (side == Side.SOURCE || side == Side.DESTINATION) {
            operands = List.of(operands.get(side == Side.SOURCE ? 0 : 1));
        }
        boolean negated = tokens.peek(1).is("in") && tokens.take("not");
        String operator = operator(name, operands.get(0));
        List<Term> matches = Term.matches(operands, values(operands.get(0), operator.replace("!", "")));
        Term term = side == Side.BOTH ? Term.all(matches) : Term.any(matches);
        term = negated || operator.startsWith("!") ? new Term.Not(term) : term;
        return name.is("flags") ? Term.all(List.of(Vocabulary.protocol("tcp").orElseThrow(), term)) : term;
    }

    private static boolean isAddress(Token token) {
        return token.type() == Tokens.Type.WORD && token.text().matches("\\d+[./][\\d./]*|[\\p{XDigit}]*:.*");
    }

    private static String unknown(Token name) {
        if (name.type() != Tokens.Type.WORD || !name.isValue()) {
            return "expected a field such as host, port or bytes, not " + name.shown();
        }
        return isAddress(name) || Character.isDigit(name.text().charAt(0))
                ? name.shown() + " needs a field before it; for several values write a list, as in port in [80 443]"
                : Vocabulary.unknown(name.text());
    }

    /** Empty if there is none. */
    private String operator(Token name, Operand operand) {
        Token token = tokens.peek();
        // Some of these words are also countries.
        boolean isLastWord = token.type() == Tokens.Type.WORD
                && !tokens.peek(1).isValue()
                && !tokens.peek(1).is("[")
                && !tokens.peek(1).is("(");
        String operator = OPERATOR_WORDS.getOrDefault(token.key(), token.key());
        if (!OPERATORS.contains(operator) || (isLastWord && isText(operand))) {
            return "";
        }
        boolean hasOrder = !isText(operand) && operand.kind() != Operand.Kind.PREFIX;
        if ((orders(operator) && !hasOrder) || (operator.endsWith("~") && !isText(operand))) {
            throw tokens.error(
                    token,
                    token.shown() + " does not go with " + name.key() + ", which takes " + Values.expected(operand));
        }
        tokens.take();
        return operator;
    }

    private static boolean orders(String operator) {
        return operator.startsWith("<") || operator.startsWith(">");
    }

    private static boolean isText(Operand operand) {
        return operand.kind() == Operand.Kind.TEXT
                || operand.kind() == Operand.Kind.WORD
                || operand.kind() == Operand.Kind.MAC;
    }

    private List<Value> values(Operand operand, String operator) {
        Token open = tokens.peek();
        String close = tokens.take("[") ? "]" : tokens.take("(") ? ")" : null;
        List<Value> list = new ArrayList<>();
        do {
            list.addAll(value(operand, operator, close == null));
        } while (tokens.take(",") || (close != null && tokens.peek().isValue()));
        if (close != null && !tokens.take(close)) {
            Token next = tokens.peek();
            throw next.type() == Tokens.Type.END
                    ? tokens.error(open, "this list is not closed")
                    : tokens.error(next, "expected a value or '" + close + "', not " + next.shown());
        }
        return list;
    }

    private List<Value> value(Operand operand, String operator, boolean alone) {
        Token token = tokens.take();
        if (!token.isValue()) {
            throw tokens.error(token, "expected " + Values.expected(operand) + ", not " + token.shown());
        } else if (++values > MOST_VALUES) {
            throw tokens.error(token, "a filter has at most " + Text.count(MOST_VALUES) + " values");
        }
        String text = token.unescaped();
        try {
            if (orders(operator)) {
                return List.of(Values.beyond(operand, text, operator.startsWith(">"), operator.endsWith("=")));
            } else if (operator.equals("~") || (operator.isEmpty() && isText(operand) && text.contains("*"))) {
                return List.of(Values.glob(operand, token.text()));
            } else if (operator.isEmpty() && operand.kind() == Operand.Kind.FLAGS && Values.areFlags(text)) {
                return List.of(new Value.Bits(Values.flags(text)));
            } else if (alone && operand.kind() == Operand.Kind.PREFIX && maskFollows()) {
                token = tokens.take();
                text += "/" + Values.maskLength(token.text());
            }
            return Values.equalTo(operand, text);
        } catch (IllegalArgumentException e) {
            throw tokens.error(token, String.valueOf(e.getMessage()));
        }
    }

    /** tcpdump has a word before it, and nfdump has none. */
    private boolean maskFollows() {
        return tokens.take("mask") || tokens.peek().key().startsWith("255.");
    }
}
