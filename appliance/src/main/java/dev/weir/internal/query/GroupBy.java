package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.filter.Operand;
import dev.weir.internal.query.filter.Vocabulary;
import dev.weir.internal.store.Row;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.TypeConversionException;

/**
 * What flows are summed by.
 *
 * @param stepSeconds the length of the buckets of time, or 0
 * @param probeAt where among the columns a row names its probe, or -1 if rows are not split by probe
 */
public record GroupBy(List<Column> columns, long stepSeconds, int probeAt) {
    /** The word, and the column, for the member of a fleet that saw a flow. */
    public static final String PROBE = "probe";

    /**
     * A part of the key. The lengths are those of its prefixes, if it is an address that has them, and else -1.
     *
     * @param field under which a row's key has it
     */
    public record Column(String label, FlowField field, int ipv4Length, int ipv6Length) {
        private Column(String label, FlowField field) {
            this(label, field, -1, -1);
        }

        boolean isPrefix() {
            return ipv4Length >= 0;
        }

        /** Whether its values are addresses or prefixes, which are ordered by their numbers. */
        public boolean isAddress() {
            return isPrefix() || field.type() == FlowField.Type.ADDRESS;
        }

        /** Unlike a record's equals, this adds nothing to a command's start. */
        boolean is(Column other) {
            return label.equals(other.label) && ipv4Length == other.ipv4Length && ipv6Length == other.ipv6Length;
        }
    }

    static final Column TIME = new Column("time", FlowField.FIRST_SEEN);
    static final Column NAME = new Column(Operand.NAME.name(), FlowField.SERVER_NAME);

    /** A row has sums by these names. */
    private static final Set<FlowField> SUMMED = Set.of(FlowField.PACKETS, FlowField.BYTES);

    private static final Duration LONGEST_STEP = Duration.ofDays(366);

    public static GroupBy of(List<FlowField> fields) {
        List<Column> columns = new ArrayList<>();
        for (FlowField field : fields) {
            columns.add(column(field));
        }
        return new GroupBy(columns, 0, -1);
    }

    private static Column column(FlowField field) {
        return new Column((SUMMED.contains(field) ? "flow_" : "") + field.label(), field);
    }

    /** The words that {@link #parse} takes, the usual ones first. */
    public static List<String> names() {
        List<String> names = new ArrayList<>(Dimensions.names());
        names.addAll(List.of(NAME.label, TIME.label));
        for (FlowField field : FlowField.values()) {
            if (Vocabulary.isAtHand(field) && !names.contains(field.label())) {
                names.add(field.label());
            }
        }
        return names;
    }

    /** Reads a list such as "time/5m,src_ip/24,dst_port". */
    public static GroupBy parse(String list) {
        List<Column> columns = new ArrayList<>();
        long step = 0;
        int probeAt = -1;
        for (String word : list.split(",", -1)) {
            String[] parts = word.strip().split("/", 2);
            String name = Vocabulary.plain(parts[0]);
            if (name.equals(PROBE) && parts.length == 1) {
                probeAt = probeAt < 0 ? columns.size() : probeAt;
            } else if (!names().contains(name) && !name.equals(PROBE)) {
                throw new IllegalArgumentException(unknown(parts[0], name));
            } else if (name.equals(TIME.label)) {
                if (step > 0) {
                    throw new IllegalArgumentException("give time once");
                }
                step = step(word, parts.length > 1 ? parts[1] : "");
                add(columns, TIME);
            } else if (parts.length > 1) {
                add(columns, prefix(word, name, parts[1]));
            } else if (name.equals(NAME.label)) {
                add(columns, NAME);
            } else {
                for (FlowField field :
                        Dimensions.names().contains(name) ? Dimensions.parse(name) : List.of(field(name))) {
                    add(columns, column(field));
                }
            }
        }
        return new GroupBy(List.copyOf(columns), step, probeAt);
    }

    private static String unknown(String word, String name) {
        List<Operand> ends = Vocabulary.find(name);
        if (ends.size() == 2) {
            return "'" + word + "' is not one field; sum by " + ends.get(0).name() + " or "
                    + ends.get(1).name();
        }
        return ends.isEmpty() || ends.get(0).field() != null
                ? Vocabulary.unknown(word, names())
                : "flows can be filtered by " + name + ", but not summed by it";
    }

    private static FlowField field(String name) {
        return FlowField.valueOf(name.toUpperCase(Locale.ROOT));
    }

    private static void add(List<Column> columns, Column column) {
        for (Column other : columns) {
            if (other.is(column)) {
                return;
            } else if (other.field == column.field) {
                throw new IllegalArgumentException(
                        other.label.equals(column.label)
                                ? "give " + column.label + " with one length only"
                                : "give " + other.label + " or " + column.label + ", not both");
            }
        }
        columns.add(column);
    }

    private static long step(String word, String text) {
        Duration step;
        try {
            step = new Units.Time().convert(text);
        } catch (TypeConversionException e) {
            step = Duration.ZERO;
        }
        if (step.isZero() || step.getNano() != 0 || step.compareTo(LONGEST_STEP) > 0) {
            throw new IllegalArgumentException("'" + Text.excerpt(word) + "' needs a step of whole seconds, up to "
                    + LONGEST_STEP.toDays() + "d, as in time/5m");
        }
        return step.getSeconds();
    }

    /** A lone length is for the family that it suits, and gives the other family its usual size. */
    private static Column prefix(String word, String name, String lengths) {
        List<Operand> operands = Vocabulary.find(name);
        if (operands.size() != 1 || operands.get(0).kind() != Operand.Kind.PREFIX) {
            throw new IllegalArgumentException("'" + Text.excerpt(word) + "': only addresses and time take a '/'");
        }
        if (lengths.matches("\\d{1,3}(/\\d{1,3})?")) {
            String[] both = lengths.split("/", -1);
            int first = Integer.parseInt(both[0]);
            int ipv4 = both.length == 1 ? Math.min(first, 32) : first;
            int ipv6 = both.length == 1 ? ipv6Length(first) : Integer.parseInt(both[1]);
            if (ipv4 <= 32 && ipv6 <= 128) {
                return new Column(name, field(name), ipv4, ipv6);
            }
        }
        throw new IllegalArgumentException("'" + Text.excerpt(word) + "' needs a prefix length as in " + name
                + "/24, or one for IPv4 (to 32) and one for IPv6 (to 128) as in " + name + "/24/48");
    }

    private static int ipv6Length(int length) {
        if (length < 8 || length > 32) {
            return length;
        }
        return length == 32 ? 128 : 16 + length / 8 * 16;
    }

    public List<FlowField> fields() {
        List<FlowField> fields = new ArrayList<>();
        for (Column column : columns) {
            fields.add(column.field);
        }
        return fields;
    }

    /** Those that flows need in order to have its columns. */
    public Set<Detail> details() {
        return Dimensions.detailsOf(fields());
    }

    /** Whether its columns are {@link #fields} as they are stored. */
    public boolean isPlain() {
        for (Column column : columns) {
            if (column.isPrefix() || column.is(TIME) || column.is(NAME)) {
                return false;
            }
        }
        return true;
    }

    /** Whether it has an address, and not only its prefix. */
    boolean hasWhole(FlowField address) {
        int at = fields().indexOf(address);
        return at >= 0 && !columns.get(at).isPrefix();
    }

    public boolean hasTime() {
        return stepSeconds > 0;
    }

    public boolean hasProbe() {
        return probeAt >= 0;
    }

    /** The names of a row's cells before its sums. */
    public List<String> labels() {
        List<String> labels = new ArrayList<>();
        for (Column column : columns) {
            labels.add(column.label);
        }
        if (hasProbe()) {
            labels.add(probeAt, PROBE);
        }
        return labels;
    }

    /** One for each of the {@link #labels}; null for what the row's flows lack. */
    public List<@Nullable Object> values(Row row) {
        List<@Nullable Object> values = new ArrayList<>();
        for (Column column : columns) {
            values.add(row.key().get(column.field));
        }
        if (hasProbe()) {
            values.add(probeAt, row.probe());
        }
        return values;
    }

    /** What {@link #parse} takes for each column. The probe is none. */
    public List<String> words() {
        List<String> words = new ArrayList<>();
        for (Column column : columns) {
            String word = SUMMED.contains(column.field) ? column.field.label() : column.label;
            String lengths = column.isPrefix() ? "/" + column.ipv4Length + "/" + column.ipv6Length : "";
            words.add(word + (column.is(TIME) ? "/" + stepSeconds + "s" : lengths));
        }
        return words;
    }

    /** The first address of a key's value, in a column that {@link Column#isAddress}. */
    public static IpAddress address(String value) {
        return IpAddress.parse(value.split("/", 2)[0]);
    }

    /** The start of a key's bucket, or null without time. */
    public @Nullable Instant timeOf(Map<FlowField, Object> key) {
        return hasTime() ? (Instant) key.get(TIME.field) : null;
    }

    public Map<FlowField, Object> keyWithoutTime(Map<FlowField, Object> key) {
        if (!hasTime()) {
            return key;
        }
        Map<FlowField, Object> rest = new HashMap<>(key);
        rest.remove(TIME.field);
        return rest;
    }

    /** The other columns, without time and probe. */
    public GroupBy withoutTime() {
        List<Column> others = new ArrayList<>(columns);
        others.remove(TIME);
        return new GroupBy(others, 0, -1);
    }
}
