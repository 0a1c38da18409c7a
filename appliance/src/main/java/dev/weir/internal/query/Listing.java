package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.query.filter.Operand;
import dev.weir.internal.query.filter.Vocabulary;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A question for single flows. A conversation is one record as it is stored, with its opener as the source.
 *
 * @param fields none for those that {@code weir flows} writes, with the details of the range
 */
public record Listing(List<String> fields, Order order, long limit) {
    /** The largest or longest first, or by start from either end. */
    public enum Order {
        BYTES,
        PACKETS,
        DURATION,
        TIME,
        LATEST;

        public static Order parse(String name) {
            return Stream.of(values())
                    .filter(order -> order.name().equalsIgnoreCase(name))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException(
                            "single flows are sorted by bytes, packets, duration, time or latest, not by '"
                                    + Text.excerpt(name) + "'"));
        }
    }

    /** Takes the records of an answer. */
    public interface Sink {
        /** Comes once, before any record. */
        default void begin(List<String> fields) {}

        /** Has each field, in their order. What a flow lacks is null. */
        void accept(Map<String, @Nullable Object> record) throws IOException;
    }

    private static final DateTimeFormatter NANOSECONDS =
            new DateTimeFormatterBuilder().appendInstant(9).toFormatter();

    /** Reads a list such as "src_ip,bytes,duration". */
    public static List<String> parseFields(String list) {
        List<String> known = Vocabulary.entries().stream()
                .map(Vocabulary.Entry::name)
                .filter(Listing::isField)
                .toList();
        List<String> fields = new ArrayList<>();
        for (String word : list.split(",", -1)) {
            String name = Vocabulary.plain(word);
            if (!known.contains(name) && !name.equals(GroupBy.PROBE)) {
                throw new IllegalArgumentException(Vocabulary.unknown(word, known));
            } else if (fields.contains(name)) {
                throw new IllegalArgumentException("'" + name + "' is named twice");
            }
            fields.add(name);
        }
        return fields;
    }

    private static boolean isField(String name) {
        return operand(name).name().equals(name) && !name.equals(Operand.SENDER.name());
    }

    private static Operand operand(String name) {
        return name.equals(FlowField.PORT.label())
                ? Operand.of(FlowField.PORT)
                : Vocabulary.find(name).get(0);
    }

    /** With its fields settled for windows that have these details. */
    Listing among(Set<Detail> details) {
        return fields.isEmpty() ? new Listing(usualFields(details), order, limit) : this;
    }

    /** Those that a list has unless others are asked for. */
    public static List<String> usualFields(Set<Detail> details) {
        List<FlowField> usual = new ArrayList<>(Fields.usedUpTo(FlowField.Use.DEFAULT, details));
        if (details.contains(Detail.EXPORTER)) {
            usual.add(FlowField.EXPORTER);
        }
        return usual.stream().map(FlowField::label).toList();
    }

    /** Those that its fields read. */
    public Set<Detail> details() {
        return Dimensions.detailsOf(
                fields.stream().flatMap(name -> operand(name).reads().stream()).toList());
    }

    /** @param details those of the records' windows */
    String sql(String records, Set<Detail> details) {
        StringJoiner columns = new StringJoiner(", ");
        for (String name : fields) {
            Operand operand = operand(name);
            String value = operand.field() == FlowField.PORT
                    ? "least(src_port, dst_port)"
                    : OperandSql.of(operand, Sender.CLIENT);
            columns.add(
                    switch (operand.kind()) {
                        case TIME -> "epoch_ns(" + value + ")";
                        case DURATION -> value + " / 1e6";
                        case NUMBER -> operand.field() == null ? value + "::DOUBLE" : value;
                        default -> value;
                    });
        }
        return "SELECT " + columns + " FROM (" + records + ") ORDER BY " + rank(details)
                + ", first_seen, src_low, dst_low, src_port, dst_port, protocol"
                + (limit < Long.MAX_VALUE ? " LIMIT " + limit : "");
    }

    /** Not by the estimates, which also stand for flows that were missed and would put small ones first. */
    private String rank(Set<Detail> details) {
        if (order == Order.BYTES || order == Order.PACKETS) {
            String counter = order == Order.BYTES ? "bytes" : "packets";
            return "(" + counter + (details.contains(Detail.BIFLOW) ? " + coalesce(reverse_" + counter + ", 0))" : ")")
                    + (details.contains(Detail.EXPORTER) ? " * coalesce(sampling_rate, 1)" : "") + " DESC";
        }
        return order == Order.DURATION
                ? OperandSql.NANOS + " DESC"
                : order == Order.TIME ? "first_seen" : "first_seen DESC";
    }

    void read(ResultSet rows, Sink sink) throws SQLException, IOException {
        List<Operand> operands = fields.stream().map(Listing::operand).toList();
        sink.begin(fields);
        while (rows.next()) {
            Map<String, @Nullable Object> record = new LinkedHashMap<>();
            for (int i = 0; i < operands.size(); i++) {
                Object value = rows.getObject(i + 1);
                record.put(
                        fields.get(i),
                        operands.get(i).kind() == Operand.Kind.TIME && value instanceof Long nanos
                                ? NANOSECONDS.format(Instant.ofEpochSecond(0, nanos))
                                : value);
            }
            sink.accept(record);
        }
    }
}
