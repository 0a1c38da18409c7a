package dev.weir.internal.peer.query;

import dev.weir.FormatException;
import dev.weir.flow.FlowField;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.OverviewList;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.PartialOverview;
import dev.weir.internal.query.PlotExtent;
import dev.weir.internal.store.TimeRange;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Instant;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a probe is asked for a page's overview. On the wire it is a head in JSON, which has the words of the API, and
 * then for each list its name, its length and the keys that are wanted.
 *
 * @param sketch whether to send the sketch of the range's keys too
 */
record OverviewQuestion(
        TimeRange range, FlowFilter filter, OverviewRequest request, PartialOverview.Wanted wanted, boolean sketch)
        implements Body {
    /** A row takes a few hundred bytes at most, so that a dozen such lists fit into one answer. */
    static final int MAX_ROWS = 4000;

    /** Each has a plot. */
    static final int MAX_LAYERS = 16;

    private record Head(
            @Nullable Instant from,
            @Nullable Instant to,
            List<FlowFilter.Clause> filter,
            String order,
            List<String> by,
            PartialOverview.Effort effort,
            boolean withFigures,
            @Nullable PlotExtent extent,
            boolean sketch) {
        Head {
            if (filter == null || order == null || by == null || effort == null) {
                throw new IllegalArgumentException("the question lacks a part");
            }
        }
    }

    @Override
    public void write(DataOutput out) throws IOException {
        out.writeByte(OverviewService.VERSION);
        Values.writeJson(
                out,
                new Head(
                        range.from(),
                        range.to(),
                        filter.clauses(),
                        request.order().name(),
                        request.by().words(),
                        wanted.effort(),
                        wanted.withFigures(),
                        wanted.extent(),
                        sketch));
        out.writeByte(wanted.lists().size());
        for (Map.Entry<OverviewList, PartialOverview.Rows> list : wanted.lists().entrySet()) {
            out.writeUTF(list.getKey().name());
            out.writeShort(list.getValue().limit());
            out.writeShort(list.getValue().keys().size());
            for (Map<FlowField, Object> key : list.getValue().keys()) {
                Values.writeKey(out, list.getKey().key(request).fields(), key);
            }
        }
    }

    /** After the version. */
    static OverviewQuestion read(DataInputStream in) throws IOException {
        Head head = Values.readJson(in, Head.class);
        GroupBy by = head.by.isEmpty() ? GroupBy.of(List.of()) : GroupBy.parse(String.join(",", head.by));
        OverviewRequest request = new OverviewRequest(0, Measure.parse(head.order), by);
        Map<OverviewList, PartialOverview.Rows> lists = new EnumMap<>(OverviewList.class);
        for (int left = in.readUnsignedByte(); left > 0; left--) {
            OverviewList list = OverviewList.valueOf(in.readUTF());
            int limit = in.readUnsignedShort();
            int count = in.readUnsignedShort();
            int most = list == OverviewList.LAYERS && head.withFigures ? MAX_LAYERS : MAX_ROWS;
            if (limit < 1 || Math.max(limit, count) > most) {
                throw new FormatException("a list has from 1 to " + most + " rows");
            }
            Set<Map<FlowField, Object>> keys = new HashSet<>();
            for (int i = 0; i < count; i++) {
                keys.add(Values.readKey(in, list.key(request).fields()));
            }
            lists.put(list, new PartialOverview.Rows(limit, keys));
        }
        return new OverviewQuestion(
                new TimeRange(head.from, head.to, null),
                FlowFilter.of(head.filter),
                request,
                new PartialOverview.Wanted(lists, head.effort, head.withFigures, head.extent),
                head.sketch);
    }
}
