package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.filter.FilterParser;
import dev.weir.internal.query.filter.Operand;
import dev.weir.internal.query.filter.OptionTerms;
import dev.weir.internal.query.filter.Term;
import dev.weir.internal.query.filter.Value;
import dev.weir.internal.query.filter.Vocabulary;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Which flows a query takes. Of a conversation, each direction passes or not. */
public final class FlowFilter {
    /**
     * What {@link #and} takes.
     *
     * @param takes one word for the values
     */
    public record Name(String name, String takes, String meaning) {}

    /**
     * A condition as the user wrote it, which is how it is sent to another node.
     *
     * @param name that of {@link #and}, or null for an expression
     */
    public record Clause(@Nullable String name, String text) {}

    /** DuckDB turns a list this long after IN into a join. That and a chain of ORs are both slower. */
    static final String HAS_PORTS = "list_contains([6, 17, 33, 132, 136], protocol)";

    /** What the filter "name" and the list of names go by. */
    static final String BEST_NAME = "coalesce(server_name, dns_name)";

    private static final Map<String, Name> OPTIONS = options();

    /** One for each of the {@link Dimensions}, and some that take either of two fields. */
    public static final List<Name> NAMES = List.copyOf(OPTIONS.values());

    public static final FlowFilter ALL = new FlowFilter(new Term.All(List.of()), List.of());

    private static final int MAX_CONDITIONS = 32;

    private final Term term;
    private final List<Clause> clauses;

    private FlowFilter(Term term, List<Clause> clauses) {
        this.term = term;
        this.clauses = clauses;
    }

    private static Map<String, Name> options() {
        Map<String, Name> options = new LinkedHashMap<>();
        add(options, "ip", "An address or a prefix, at either end");
        for (FlowField field : Dimensions.ALL) {
            switch (field) {
                case REVERSE_TCP_FLAGS -> add(options, "sender", Operand.SENDER.meaning());
                case SERVER_NAME -> add(options, "name", Operand.NAME.meaning());
                case SRC_COUNTRY -> add(options, "country", "A country at either end");
                case SRC_AS -> add(options, "as", "An autonomous system at either end");
                case SRC_NETWORK -> add(options, "network", "A named network at either end");
                default -> {}
            }
            String meaning =
                    switch (field) {
                        case PORT -> "A port or a range such as 20-25, at either end";
                        case PROTOCOL -> "A name such as tcp, or a number";
                        default -> field.meaning();
                    };
            add(options, field.label(), meaning);
        }
        return options;
    }

    private static void add(Map<String, Name> options, String name, String meaning) {
        Operand.Kind kind = Vocabulary.find(name).get(0).kind();
        boolean isNumber = kind == Operand.Kind.NUMBER || kind == Operand.Kind.DECIMAL || kind == Operand.Kind.FLAGS;
        options.put(name, new Name(name, isNumber ? "N" : kind.name(), meaning));
    }

    static boolean isPort(FlowField field) {
        return Operand.of(field).kind() == Operand.Kind.PORT;
    }

    /** Whether only windows with some {@link Detail} can match a filter. */
    public static boolean needsDetail(String name) {
        return operands(name).get(0).reads().get(0).detail().isPresent();
    }

    private static List<Operand> operands(String name) {
        if (!OPTIONS.containsKey(name)) {
            throw new IllegalArgumentException("'" + name + "' is not one of " + OPTIONS.keySet());
        }
        return Vocabulary.find(name);
    }

    /** Adds a condition, which any of some values meets, separated by commas. */
    public FlowFilter and(String name, String values) {
        return and(OptionTerms.of(operands(name), values), new Clause(name, values));
    }

    /** Adds an expression of the filter language. */
    public FlowFilter where(String expression) {
        return and(FilterParser.parse(expression), new Clause(null, expression));
    }

    public static FlowFilter of(List<Clause> clauses) {
        FlowFilter filter = ALL;
        for (Clause clause : clauses) {
            filter = clause.name == null ? filter.where(clause.text) : filter.and(clause.name, clause.text);
        }
        return filter;
    }

    /** What {@link #of} makes it from. */
    public List<Clause> clauses() {
        return clauses;
    }

    private FlowFilter and(Term more, Clause clause) {
        if (clauses.size() == MAX_CONDITIONS) {
            throw new IllegalArgumentException("at most " + MAX_CONDITIONS + " filters, each of as many values");
        }
        List<Clause> all = new ArrayList<>(clauses);
        all.add(clause);
        return new FlowFilter(Term.all(List.of(term, more)), List.copyOf(all));
    }

    /** Lets pass the flows that have one of some numbers in a field. */
    static FlowFilter among(FlowField field, List<Long> numbers) {
        List<Value> values = new ArrayList<>();
        for (long number : numbers) {
            values.add(new Value.Whole(number, number));
        }
        return new FlowFilter(new Term.Match(Operand.of(field), values), List.of());
    }

    public boolean takesAll() {
        return term instanceof Term.All all && all.parts().isEmpty();
    }

    /** Whether only flows with some single addresses can pass, so that {@link #mayPass} can be false. */
    public boolean needsAddresses() {
        return !mayPass(true, term, null);
    }

    /** False if no flow can pass among some whose addresses, at both ends, all meet a test. */
    public boolean mayPass(Predicate<IpAddress> mayHold) {
        return mayPass(true, term, mayHold);
    }

    /** Whether a term can have the wanted value. Without a test, the flows have none of the addresses that it names. */
    private static boolean mayPass(boolean wanted, Term term, @Nullable Predicate<IpAddress> mayHold) {
        if (term instanceof Term.Not not) {
            return mayPass(!wanted, not.part(), mayHold);
        } else if (term instanceof Term.Match match) {
            FlowField field = match.operand().field();
            if (!wanted || (field != FlowField.SRC_IP && field != FlowField.DST_IP)) {
                return true;
            }
            for (Value value : match.values()) {
                if (!(value instanceof Value.Prefix prefix)
                        || prefix.freeBits() > 0
                        || (mayHold != null && mayHold.test(prefix.address()))) {
                    return true;
                }
            }
            return false;
        }
        boolean needsEach = (term instanceof Term.All) == wanted;
        for (Term part : partsOf(term)) {
            if (mayPass(wanted, part, mayHold) != needsEach) {
                return !needsEach;
            }
        }
        return needsEach || partsOf(term).isEmpty();
    }

    /** The fields that its terms read. */
    Set<FlowField> fieldsNamed() {
        return fieldsOf(term);
    }

    private static Set<FlowField> fieldsOf(Term term) {
        Set<FlowField> fields = EnumSet.noneOf(FlowField.class);
        if (term instanceof Term.Match match) {
            fields.addAll(match.operand().reads());
        }
        for (Term part : partsOf(term)) {
            fields.addAll(fieldsOf(part));
        }
        return fields;
    }

    private static List<Term> partsOf(Term term) {
        if (term instanceof Term.Not not) {
            return List.of(not.part());
        }
        return term instanceof Term.All all ? all.parts() : term instanceof Term.Any any ? any.parts() : List.of();
    }

    /** The details whose columns its SQL reads. */
    Set<Detail> details() {
        return Dimensions.detailsOf(fieldsNamed());
    }

    /** The details without which no flow can pass. */
    public Set<Detail> neededDetails() {
        return neededBy(term);
    }

    private static Set<Detail> neededBy(Term term) {
        if (term instanceof Term.Any any) {
            Set<Detail> byEach = EnumSet.allOf(Detail.class);
            for (Term part : any.parts()) {
                byEach.retainAll(neededBy(part));
            }
            return byEach;
        }
        Set<Detail> needed = Dimensions.detailsOf(term instanceof Term.Match ? fieldsOf(term) : Set.of());
        if (term instanceof Term.All all) {
            for (Term part : all.parts()) {
                needed.addAll(neededBy(part));
            }
        }
        return needed;
    }

    boolean namesExporters() {
        return fieldsNamed().contains(FlowField.EXPORTER);
    }

    /** SQL on the exporter alone, for whether any flow of it could pass. */
    String exporterSql() {
        return canBe(true, term);
    }

    private static String canBe(boolean wanted, Term term) {
        if (term instanceof Term.Match match) {
            return match.operand().field() == FlowField.EXPORTER
                    ? Conditions.of(wanted ? match : new Term.Not(match), Sender.CLIENT)
                    : "true";
        } else if (term instanceof Term.Not not) {
            return canBe(!wanted, not.part());
        }
        boolean needsEach = (term instanceof Term.All) == wanted;
        StringJoiner sql = new StringJoiner(needsEach ? " AND " : " OR ", "(", ")").setEmptyValue("true");
        for (Term part : partsOf(term)) {
            sql.add(canBe(wanted, part));
        }
        return sql.toString();
    }

    /** Whether only protocols that it names can pass. */
    boolean namesProtocols() {
        return Conditions.namesProtocols(term);
    }

    String sql(Sender sender) {
        return Conditions.of(term, sender);
    }
}
