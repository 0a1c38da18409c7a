package dev.weir.internal.report;

import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A report for the terminal. */
public final class TextReport {
    private static final int WIDTH = 90;
    private static final int SPARK_COLUMNS = 60;
    private static final String LEVELS = " ▁▂▃▄▅▆▇█";

    private TextReport() {}

    public static String of(Report report) {
        StringBuilder page = new StringBuilder(Text.printable(report.title()) + "\n" + report.period() + "\n\n");
        int width = report.headlines().stream()
                .mapToInt(line -> line.value().length())
                .max()
                .orElse(0);
        for (Report.Headline line : report.headlines()) {
            String gap =
                    " ".repeat(18 - line.name().length() + width - line.value().length());
            page.append(("  " + line.name() + gap + line.value() + "   " + line.remark()).stripTrailing() + "\n");
        }
        page.append('\n').append(wrapped(report.accuracy()));
        report.remarks().forEach(remark -> page.append(wrapped(Text.printable(remark))));
        if (report.hasTimeline()) {
            List<Timeline.Point> points = report.timeline().points(SPARK_COLUMNS);
            page.append("\nOver time\n");
            page.append("  Packets  ")
                    .append(spark(points, Timeline.Point::packets, ""))
                    .append("/s\n");
            page.append("  Bits     ")
                    .append(spark(points, Timeline.Point::bits, "b"))
                    .append("/s\n");
        }
        List<Table> tables = new ArrayList<>(List.of(report.sizes(), report.topFlows()));
        tables.addAll(report.topGroups());
        tables.stream()
                .filter(table -> !table.isEmpty())
                .forEach(table -> page.append('\n').append(table.text()));
        return page.toString();
    }

    private static String spark(List<Timeline.Point> points, ToDoubleFunction<Timeline.Point> rate, String unit) {
        double peak = points.stream().mapToDouble(rate).max().orElse(0);
        StringBuilder line = new StringBuilder();
        for (Timeline.Point point : points) {
            line.append(LEVELS.charAt((int) Math.ceil(rate.applyAsDouble(point) / peak * 8)));
        }
        return line + "  peak " + Text.scaled(peak, unit);
    }

    private static String wrapped(String paragraph) {
        StringBuilder text = new StringBuilder(paragraph).append('\n');
        int start = 0;
        while (text.length() - start > WIDTH) {
            int space = text.lastIndexOf(" ", start + WIDTH);
            // An option stays on one line with its value, ready to be copied.
            int before = text.lastIndexOf(" ", space - 1);
            space = before > start && text.indexOf(" --", before) == before ? before : space;
            if (space <= start) {
                break;
            }
            text.setCharAt(space, '\n');
            start = space + 1;
        }
        return text.toString();
    }
}
