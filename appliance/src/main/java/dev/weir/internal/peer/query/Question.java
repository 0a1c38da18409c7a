package dev.weir.internal.peer.query;

import dev.weir.FormatException;
import dev.weir.flow.FlowField;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.store.TimeRange;
import java.io.DataInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a probe is asked, in the words of the command line, which it parses itself. On the wire it is JSON, and the
 * keys that are wanted may follow.
 *
 * @param columns what to sum by; or of a list, its fields
 * @param ranked see {@link PartialQueries.Groups}
 * @param sketch whether to send the sketch of the range's keys too
 */
record Question(
        @Nullable Instant from,
        @Nullable Instant to,
        List<FlowFilter.Clause> filter,
        boolean list,
        List<String> columns,
        String order,
        long limit,
        boolean ranked,
        boolean sketch) {
    Question {
        if (filter == null || columns == null || order == null || limit < 1) {
            throw new IllegalArgumentException("the question lacks a part");
        }
    }

    TimeRange range() {
        return new TimeRange(from, to, null);
    }

    GroupBy by() {
        return columns.isEmpty() ? GroupBy.of(List.of()) : GroupBy.parse(String.join(",", columns));
    }

    Listing listing() {
        List<String> fields = columns.isEmpty() ? columns : Listing.parseFields(String.join(",", columns));
        return new Listing(fields, Listing.Order.parse(order), limit);
    }

    /** The arguments of a call. */
    Body about(List<Map<FlowField, Object>> keys) {
        return out -> {
            out.writeByte(QueryService.VERSION);
            Values.writeJson(out, this);
            out.writeInt(keys.size());
            List<FlowField> fields =
                    keys.isEmpty() ? List.of() : by().withoutTime().fields();
            for (Map<FlowField, Object> key : keys) {
                Values.writeKey(out, fields, key);
            }
        };
    }

    /** Reads what follows it. */
    Set<Map<FlowField, Object>> readKeys(DataInputStream in) throws IOException {
        List<FlowField> fields = by().withoutTime().fields();
        int count = in.readInt();
        if (count > in.available()) {
            throw new FormatException("a message is cut short");
        }
        Set<Map<FlowField, Object>> keys = new HashSet<>();
        for (int i = 0; i < count; i++) {
            keys.add(Values.readKey(in, fields));
        }
        return keys;
    }
}
