package dev.weir.internal.query.filter;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.text.Names;
import dev.weir.internal.text.SpellingGuesser;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The names in a filter. They come from the schema, where a pair such as src_as and dst_as also gives "as". */
public final class Vocabulary {
    /**
     * A name, for completion.
     *
     * @param words values that it takes by name
     */
    public record Entry(
            String name,
            Operand.Kind takes,
            String meaning,
            @Nullable List<String> words) {}

    private static final Set<Detail> ALL_DETAILS = Set.of(Detail.values());
    private static final Map<String, List<Operand>> OPERANDS = operands();

    /** What tcpdump and nfdump call them. */
    private static final Map<String, String> ALIASES =
            Map.of("host", "ip", "net", "ip", "portrange", "port", "proto", "protocol", "flags", "tcp_flags");

    private static final Map<String, Integer> VERSIONS =
            Map.of("ip", 4, "ip4", 4, "ipv4", 4, "inet", 4, "ip6", 6, "ipv6", 6, "inet6", 6);

    private Vocabulary() {}

    private static Map<String, List<Operand>> operands() {
        Map<String, List<Operand>> operands = new LinkedHashMap<>();
        for (FlowField field : FlowField.values()) {
            if (!isAtHand(field) || field == FlowField.PORT) {
                continue;
            }
            Operand operand = Operand.of(field);
            operands.put(field.label(), List.of(operand));
            List<Operand> source = operands.get(field.label().replace("dst_", "src_"));
            if (field.label().contains("dst_") && source != null) {
                operands.put(field.label().replace("dst_", ""), List.of(source.get(0), operand));
            }
        }
        for (Operand operand : Operand.DERIVED) {
            operands.put(operand.name(), List.of(operand));
        }
        return operands;
    }

    /** Whether the store has a field, or can work it out. */
    public static boolean isAtHand(FlowField field) {
        return field.use(ALL_DETAILS) != FlowField.Use.OPTIONAL
                || field == FlowField.COMMUNITY_ID
                || field == FlowField.PORT;
    }

    /** A name as it is looked up. */
    public static String plain(String word) {
        return word.strip().toLowerCase(Locale.ROOT).replace('-', '_');
    }

    /** What a name stands for: one operand, a source's and a destination's, or none. */
    public static List<Operand> find(String name) {
        return OPERANDS.getOrDefault(ALIASES.getOrDefault(name, name), List.of());
    }

    /** The term for a word such as "tcp" or "ip6". */
    static Optional<Term> protocol(String word) {
        Integer version = VERSIONS.get(word);
        if (version != null) {
            return Optional.of(is(FlowField.IP_VERSION, version));
        }
        return word.equals("icmp6") || Names.protocols().containsValue(word)
                ? Optional.of(is(FlowField.PROTOCOL, Values.protocol(word)))
                : Optional.empty();
    }

    private static Term is(FlowField field, long number) {
        return new Term.Match(Operand.of(field), List.of(new Value.Whole(number, number)));
    }

    public static List<Entry> entries() {
        List<String> names = new ArrayList<>(new TreeMap<>(ALIASES).keySet());
        names.addAll(OPERANDS.keySet());
        return names.stream().map(Vocabulary::entry).toList();
    }

    private static Entry entry(String name) {
        List<Operand> operands = find(name);
        Operand first = operands.get(0);
        List<String> words =
                switch (first.kind()) {
                    case PORT -> List.copyOf(new TreeSet<>(Names.services().values()));
                    case PROTOCOL -> List.copyOf(new TreeSet<>(Names.protocols().values()));
                    default -> first.words();
                };
        String meaning = operands.size() == 1
                ? first.meaning()
                : "Either of " + first.name() + " and " + operands.get(1).name();
        return new Entry(name, first.kind(), meaning, words.isEmpty() ? null : words);
    }

    /** The words that are not fields. */
    public static List<String> keywords() {
        List<String> words = new ArrayList<>(List.of("and", "or", "not", "in", "src", "dst", "ip4", "ip6"));
        words.addAll(new TreeSet<>(Names.protocols().values()));
        return words;
    }

    /** Says that a word is no name of a filter, and which may have been meant. */
    static String unknown(String word) {
        List<String> known = new ArrayList<>(OPERANDS.keySet());
        known.addAll(new TreeSet<>(ALIASES.keySet()));
        known.addAll(keywords());
        return unknown(word, known);
    }

    /** The same among other names. */
    public static String unknown(String word, Collection<String> known) {
        String name = plain(word);
        for (FlowField field : FlowField.values()) {
            if (field.label().equals(name) && !isAtHand(field)) {
                return "the store does not keep " + name;
            }
        }
        Optional<String> meant = SpellingGuesser.nearest(Text.excerpt(name), known)
                .or(() -> known.stream()
                        .filter(other -> name.length() > 2 && other.contains(name))
                        .findFirst());
        return "'" + Text.excerpt(word) + "' is "
                + meant.map(other -> "not a field; did you mean " + other + "?")
                        .orElse("not one of the fields, such as src_ip, dst_port or bytes");
    }
}
