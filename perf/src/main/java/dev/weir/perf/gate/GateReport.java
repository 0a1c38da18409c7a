package dev.weir.perf.gate;

import dev.weir.perf.support.Figures;
import java.util.List;

/** A run of the gate as one page: a bar for each ratio, against its baseline and its limit. */
final class GateReport {
    private static final int PIXELS = 200;

    private GateReport() {}

    static String of(List<Gate.Result> results, List<Gate.Suite> suites, double allowed, String against) {
        StringBuilder page =
                new StringBuilder("<!doctype html><meta charset=utf-8><title>Weir's regression gate</title>"
                        + "<style>body{font:15px sans-serif;margin:2em}td,th{padding:4px 12px;text-align:left}</style>"
                        + "<h1>Weir's regression gate</h1><p>" + against
                        + "<table><tr><th>Time<th>Ratio<th>Baseline<th>Each try; the lines are the baseline and"
                        + " the limit\n");
        for (Gate.Result result : results) {
            page.append("<tr><td>" + result.name() + "<td>" + Figures.fixed(result.ratio(), 3) + "<td>"
                    + (Double.isNaN(result.baseline()) ? "none" : Figures.fixed(result.baseline(), 3))
                    + "<td><svg width=" + 2 * PIXELS + " height=24>");
            int height = 20 / result.tries().size();
            for (int i = 0; i < result.tries().size(); i++) {
                page.append("<rect y=" + (2 + i * height) + " height=" + (height - 1) + " width="
                        + (int) (PIXELS * result.tries().get(i) / result.baseline()) + " fill='"
                        + (result.regressed() ? "#d55e00" : "#0072b2") + "'/>");
            }
            page.append(
                    "<path d='M" + PIXELS + " 0v24M" + (int) (PIXELS * allowed) + " 0v24' stroke='black'/></svg>\n");
        }
        page.append("</table>\n");
        for (Gate.Suite suite : suites) {
            page.append("<h2>" + suite.name() + (suite.regressed() ? ": regressed" : "") + "</h2><pre>"
                    + String.join("\n", suite.verdicts()).replace("&", "&amp;").replace("<", "&lt;") + "</pre>\n");
        }
        return page.toString();
    }
}
