package dev.weir.internal.report;

import java.io.IOException;
import java.util.List;

/** The report of a capture, as HTML. */
public final class HtmlReport {
    private static final int TIME_POINTS = 120;

    private HtmlReport() {}

    public static String of(Report report) throws IOException {
        HtmlPage page = new HtmlPage(report.title(), report.period());
        page.state(report.exact(), report.accuracy());
        report.remarks().forEach(page::remark);
        page.headlines(report.headlines());
        if (report.hasTimeline()) {
            Timeline timeline = report.timeline();
            List<Timeline.Point> points = timeline.points(TIME_POINTS);
            double[] packets =
                    points.stream().mapToDouble(Timeline.Point::packets).toArray();
            double[] bits = points.stream().mapToDouble(Timeline.Point::bits).toArray();
            page.section(false, "<h2>Packets a second</h2>\n" + Plots.overTime(packets, timeline));
            page.section(false, "<h2>Bits a second</h2>\n" + Plots.overTime(bits, timeline));
        }
        if (!report.topFlows().isEmpty()) {
            page.section(true, report.topFlows().html());
        }
        report.topGroups().stream()
                .filter(table -> !table.isEmpty())
                .forEach(table -> page.section(false, table.html()));
        if (!report.sizes().isEmpty()) {
            page.section(
                    false,
                    "<h2>Flows by size in packets</h2>\n"
                            + Plots.sizes(report.summary().sizeHistogram()));
            page.section(false, report.sizes().html());
        }
        return page.end();
    }
}
