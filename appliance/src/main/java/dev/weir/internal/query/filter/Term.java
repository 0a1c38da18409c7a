package dev.weir.internal.query.filter;

import java.util.ArrayList;
import java.util.List;

/** A part of a filter. For one direction of a flow it is true or false, and never unknown. */
public sealed interface Term {
    /** True if it has no parts. */
    record All(List<Term> parts) implements Term {}

    /** False if it has no parts. */
    record Any(List<Term> parts) implements Term {}

    /** True of every flow of which its part is not. */
    record Not(Term part) implements Term {}

    /** Whether a flow has the operand, with one of these values. */
    record Match(Operand operand, List<Value> values) implements Term {}

    static Term all(List<Term> terms) {
        List<Term> parts = new ArrayList<>();
        for (Term term : terms) {
            parts.addAll(term instanceof All all ? all.parts() : List.of(term));
        }
        return parts.size() == 1 ? parts.get(0) : new All(List.copyOf(parts));
    }

    static Term any(List<Term> terms) {
        return terms.size() == 1 ? terms.get(0) : new Any(List.copyOf(terms));
    }

    /** A match for each operand. */
    static List<Term> matches(List<Operand> operands, List<Value> values) {
        List<Term> matches = new ArrayList<>();
        for (Operand operand : operands) {
            matches.add(new Match(operand, List.copyOf(values)));
        }
        return matches;
    }
}
