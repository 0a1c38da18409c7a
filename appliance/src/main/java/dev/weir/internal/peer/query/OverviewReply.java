package dev.weir.internal.peer.query;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewList;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.PartialOverview;
import dev.weir.internal.query.PartialRow;
import dev.weir.internal.query.PlotExtent;
import dev.weir.internal.query.Precision;
import dev.weir.internal.store.Row;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A probe's answer to an {@link OverviewQuestion}. What is small is JSON on the wire. Rows and plots are not, as a page
 * asks every few seconds.
 *
 * @param store see {@link ProbeStore#id}
 * @param sketch the stored form of {@link SharedKeys} in Base64, if it was asked for
 */
record OverviewReply(String store, @Nullable String sketch, PartialOverview part) {
    private static final int NO_RATE = 0;
    private static final int EXACT = 1;
    private static final int ESTIMATED = 2;

    private record Head(
            String store,
            @Nullable String sketch,
            Coverage coverage,
            PlotExtent extent,
            boolean topMerged,
            Overview.@Nullable LeftOut leftOut,
            @Nullable FiguresHead figures) {}

    private record FiguresHead(Row total, List<Summary.SizeBin> sizes, List<Overview.Surge> surges, boolean hasOther) {}

    private record ListHead(double unlisted, Precision precision, int rows) {}

    void write(DataOutput out, OverviewRequest request) throws IOException {
        PartialOverview.Figures figures = part.figures();
        FiguresHead few = figures == null
                ? null
                : new FiguresHead(figures.total(), figures.sizes(), figures.surges(), figures.other() != null);
        Values.writeJson(
                out, new Head(store, sketch, part.coverage(), part.extent(), part.topMerged(), part.leftOut(), few));
        out.writeByte(part.lists().size());
        for (Map.Entry<OverviewList, PartialOverview.Sums> list : part.lists().entrySet()) {
            out.writeUTF(list.getKey().name());
            write(out, list.getKey().key(request).fields(), list.getValue());
        }
        if (figures != null) {
            write(out, List.of(), figures.sums());
            write(out, figures.packets());
            write(out, figures.bits());
            write(out, figures.flows());
            if (figures.other() != null) {
                write(out, List.of(), figures.other());
            }
        }
    }

    static OverviewReply read(DataInputStream in, OverviewRequest request) throws IOException {
        Head head = Values.readJson(in, Head.class);
        Map<OverviewList, PartialOverview.Sums> lists = new EnumMap<>(OverviewList.class);
        for (int left = in.readUnsignedByte(); left > 0; left--) {
            OverviewList list = OverviewList.valueOf(in.readUTF());
            lists.put(list, readList(in, list.key(request).fields()));
        }
        FiguresHead few = head.figures;
        PartialOverview.Figures figures = few == null
                ? null
                : new PartialOverview.Figures(
                        few.total,
                        readList(in, List.of()),
                        readPlot(in),
                        readPlot(in),
                        readPlot(in),
                        few.sizes,
                        few.surges,
                        few.hasOther ? readGroup(in, List.of()) : null);
        return new OverviewReply(
                head.store,
                head.sketch,
                new PartialOverview(head.coverage, head.extent, lists, head.topMerged, head.leftOut, figures));
    }

    private static void write(DataOutput out, List<FlowField> fields, PartialOverview.Sums list) throws IOException {
        Values.writeJson(
                out,
                new ListHead(list.unlisted(), list.precision(), list.groups().size()));
        for (PartialOverview.Group group : list.groups()) {
            write(out, fields, group);
        }
    }

    private static PartialOverview.Sums readList(DataInputStream in, List<FlowField> fields) throws IOException {
        ListHead head = Values.readJson(in, ListHead.class);
        List<PartialOverview.Group> groups = new ArrayList<>();
        for (int i = 0; i < head.rows; i++) {
            groups.add(readGroup(in, fields));
        }
        return new PartialOverview.Sums(groups, head.unlisted, head.precision);
    }

    private static void write(DataOutput out, List<FlowField> fields, PartialOverview.Group group) throws IOException {
        Values.writeKey(out, fields, group.key());
        Values.write(out, group.name());
        group.sums().write(out);
        out.writeBoolean(group.plot() != null);
        if (group.plot() != null) {
            write(out, group.plot());
        }
    }

    private static PartialOverview.Group readGroup(DataInput in, List<FlowField> fields) throws IOException {
        return new PartialOverview.Group(
                Values.readKey(in, fields),
                Values.read(in) instanceof String name ? name : null,
                PartialRow.read(in),
                in.readBoolean() ? readPlot(in) : null);
    }

    /** Its points are one step apart. */
    private static void write(DataOutput out, Overview.Plot plot) throws IOException {
        out.writeLong(plot.stepSeconds());
        out.writeLong(plot.points().isEmpty() ? 0 : plot.points().get(0).time().getEpochSecond());
        out.writeShort(plot.points().size());
        for (Overview.Point point : plot.points()) {
            Estimate rate = point.rate();
            out.writeByte(rate == null ? NO_RATE : rate.isExact() ? EXACT : ESTIMATED);
            if (rate != null) {
                out.writeDouble(rate.estimate());
                if (!rate.isExact()) {
                    out.writeDouble(rate.low());
                    out.writeDouble(rate.high());
                }
            }
        }
    }

    private static Overview.Plot readPlot(DataInput in) throws IOException {
        long step = in.readLong();
        long first = in.readLong();
        int count = in.readUnsignedShort();
        List<Overview.Point> points = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Estimate rate =
                    switch (in.readUnsignedByte()) {
                        case NO_RATE -> null;
                        case EXACT -> Estimate.exactly(in.readDouble());
                        default -> new Estimate(in.readDouble(), in.readDouble(), in.readDouble());
                    };
            points.add(new Overview.Point(Instant.ofEpochSecond(first + i * step), rate));
        }
        return new Overview.Plot(step, points);
    }
}
