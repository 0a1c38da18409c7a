package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.internal.store.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The further lists of an overview. No summary has them, so they come from the records or not at all. */
final class DetailTops {
    /** Gives the SQL when a list first needs it. */
    interface Flows {
        FlowSql sql() throws IOException;
    }

    /** Grouping this many records four ways takes a few seconds. */
    private static final long MOST_RECORDS = 5_000_000;

    /** Exporters and their interfaces are few, which makes grouping quicker. */
    private static final long MOST_RECORDS_BY_EXPORTER = 30_000_000;

    private static final int MOST_FILES = 1500;

    private final Map<DetailList, List<Overview.Entry>> lists = new EnumMap<>(DetailList.class);
    private final Map<ExporterList, List<Row>> ofExporters = new EnumMap<>(ExporterList.class);
    private Overview.@Nullable LeftOut leftOut;

    /** Unless the other lists come from summaries all the records are read anyway, so the range may have any length. */
    DetailTops(Selection selection, Flows flows, boolean fromSummaries, OverviewRequest request) throws IOException {
        int top = request.top();
        if (top == 0) {
            return;
        }
        boolean unread = fromSummaries && (selection.lacksFiles() || selection.fileCount() > MOST_FILES);
        long records = fromSummaries ? selection.records : 0;
        List<String> labels = new ArrayList<>();
        for (DetailList list : DetailList.values()) {
            if (!selection.details.contains(list.detail)) {
                continue;
            }
            if (unread || records > MOST_RECORDS) {
                labels.add(list.label());
            } else {
                lists.put(list, flows.sql().top(list, request.order(), top));
            }
        }
        for (ExporterList list :
                selection.details.contains(Detail.EXPORTER) ? ExporterList.values() : new ExporterList[0]) {
            if (unread || records > MOST_RECORDS_BY_EXPORTER) {
                labels.add(list.label());
            } else {
                ofExporters.put(list, flows.sql().topOfExporters(list.numberAndName(), request.order(), top));
            }
        }
        if (!labels.isEmpty()) {
            leftOut = new Overview.LeftOut(
                    labels,
                    selection.lacksFiles() ? Overview.LeftOut.Cause.ONLY_SUMMARIES : Overview.LeftOut.Cause.LONG_RANGE);
        }
    }

    @Nullable
    List<Row> of(ExporterList list) {
        return ofExporters.get(list);
    }

    @Nullable
    List<Overview.Entry> of(DetailList list) {
        return lists.get(list);
    }

    Overview.@Nullable LeftOut leftOut() {
        return leftOut;
    }
}
