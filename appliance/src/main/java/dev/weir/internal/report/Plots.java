package dev.weir.internal.report;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import dev.weir.internal.text.Text;
import dev.weir.lifetime.Lifetimes;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The report's plots, as inline SVG that the page's style sheet colours. */
public final class Plots {
    private static final double WIDTH = 560;
    private static final double LEFT = 46;
    private static final double RIGHT = WIDTH - 8;
    private static final double TOP = 10;

    private static final double[] ROUND_TIMES = {
        0.01,
        0.03,
        0.1,
        0.25,
        0.5,
        1,
        2,
        5,
        10,
        30,
        60,
        120,
        300,
        600,
        900,
        1800,
        3600,
        7200,
        10_800,
        21_600,
        43_200,
        86_400,
        172_800,
        604_800,
        2_592_000,
        7_776_000,
        31_536_000
    };

    private final StringBuilder svg = new StringBuilder();
    private final double bottom;

    private Plots(int height, String label) {
        bottom = height - 24;
        draw("<svg viewBox=\"0 0 %.0f %d\" role=img aria-label=\"%s\">", WIDTH, height, label);
    }

    static String overTime(double[] rates, Timeline timeline) {
        Plots plot = new Plots(190, "Rate over time");
        double peak = Arrays.stream(rates).max().orElse(1);
        double step = niceStep(peak / 4);
        double ceiling = Math.ceil(peak / step) * step;
        for (int i = 0; i * step <= ceiling * 1.001; i++) {
            plot.gridLine(i * step / ceiling, Text.scaled(i * step, ""));
        }
        plot.draw("<path class=area d=\"M%.1f %.1f", LEFT, plot.bottom);
        for (int i = 0; i < rates.length; i++) {
            plot.draw("V%.1fH%.1f", plot.y(rates[i] / ceiling), x((i + 1.0) / rates.length));
        }
        plot.draw("V%.1fZ\"/>", plot.bottom);
        double seconds = timeline.seconds();
        for (int i = 0; i <= 2; i++) {
            long nanos = timeline.firstNanos() + (timeline.lastNanos() - timeline.firstNanos()) / 2 * i;
            String time = Instant.ofEpochSecond(nanos / 1_000_000_000).toString();
            String millis = seconds < 10 ? String.format(Locale.ROOT, ".%03d", nanos / 1_000_000 % 1000) : "";
            String label = seconds > 86_400 ? time : time.substring(11, 19) + millis + "Z";
            plot.bottomLabel(i / 2.0, i == 0 ? "start" : i == 1 ? "middle" : "end", label);
        }
        return plot.svg + "</svg>\n";
    }

    /** Both axes are logarithmic. A whisker shows each bin's interval. */
    static String sizes(List<Summary.SizeBin> bins) {
        Plots plot = new Plots(300, "Flows by size");
        double largest =
                bins.stream().mapToDouble(bin -> bin.flows().high()).max().orElse(1);
        int decades = (int) Math.max(1, Math.ceil(Math.log10(largest)));
        for (int decade = 0; decade <= decades; decade++) {
            plot.gridLine(logHeight(Math.pow(10, decade), decades), Text.scaled(Math.pow(10, decade), ""));
        }
        int slots = Math.max(6, bins.size());
        for (int i = 0; i < bins.size(); i++) {
            Summary.SizeBin bin = bins.get(i);
            Estimate flows = bin.flows();
            double top = plot.y(logHeight(flows.estimate(), decades));
            double left = x((i + 0.1) / slots);
            plot.draw("<rect x=%.1f y=%.1f ", left, top);
            plot.draw("width=%.1f height=%.1f>", x((i + 0.9) / slots) - left, plot.bottom - top);
            plot.draw(
                    "<title>%d to %d packets: %s flows</title>", bin.min(), bin.max(), Text.rounded(flows.estimate()));
            plot.draw("</rect>");
            if (!flows.isExact()) {
                plot.draw(
                        "<path class=whisker d=\"M%.1f %.1fh8m-4 0V%.1fm-4 0h8\"/>",
                        x((i + 0.5) / slots) - 4,
                        plot.y(logHeight(flows.high(), decades)),
                        plot.y(logHeight(flows.low(), decades)));
            }
            if (i % (1 + slots / 14) == 0) {
                plot.bottomLabel((i + 0.5) / slots, "middle", Text.scaled((double) bin.min(), ""));
            }
        }
        return plot.svg + "</svg>\n";
    }

    /** Both axes are logarithmic. The band is the 95% interval. */
    public static String survival(List<Lifetimes.Point> all) {
        Plots plot = new Plots(300, "Survival curve");
        double least = all.stream()
                .mapToDouble(point -> point.share().estimate())
                .filter(share -> share > 0)
                .min()
                .orElse(1);
        int decades = (int) Math.max(1, Math.min(4, Math.ceil(-Math.log10(least))));
        for (int decade = 0; decade <= decades; decade++) {
            plot.gridLine(1 - (double) decade / decades, Text.percent(Math.pow(10, -decade)));
        }
        double floor = Math.pow(10, -decades);
        int shown = IntStream.range(0, all.size())
                        .filter(i -> all.get(i).share().estimate() >= floor)
                        .max()
                        .orElse(0)
                + 2;
        List<Lifetimes.Point> points = all.subList(0, Math.min(shown, all.size()));
        double first = points.get(0).seconds();
        double width = Math.log(points.get(points.size() - 1).seconds() / first);
        BiConsumer<Lifetimes.Point, ToDoubleFunction<Estimate>> vertex = (point, figure) -> plot.draw(
                "%.1f,%.1f ",
                x(Math.log(point.seconds() / first) / width),
                plot.y(1 + Math.log10(Math.max(floor, figure.applyAsDouble(point.share()))) / decades));
        plot.draw("<polygon class=band points=\"");
        points.forEach(point -> vertex.accept(point, Estimate::high));
        IntStream.rangeClosed(1, points.size())
                .forEach(back -> vertex.accept(points.get(points.size() - back), Estimate::low));
        plot.draw("\"/><polyline class=line points=\"");
        points.forEach(point -> vertex.accept(point, Estimate::estimate));
        plot.draw("\"/>\n");
        double free = -0.001;
        for (double seconds : ROUND_TIMES) {
            double across = Math.log(seconds / first) / width;
            if (across >= free && across <= 1) {
                plot.draw("<path class=grid d=\"M%.1f %.0fV%.0f\"/>", x(across), TOP, plot.bottom);
                plot.bottomLabel(across, across > 0.96 ? "end" : "middle", Text.duration(seconds));
                free = across + 0.12;
            }
        }
        return plot.svg + "</svg>\n";
    }

    /** The axis starts half a decade below 1, so that a single flow still has a bar. */
    private static double logHeight(double value, int decades) {
        return value <= 0 ? 0 : Math.max(0, (Math.log10(value) + 0.5) / (decades + 0.5));
    }

    private static double niceStep(double atLeast) {
        double decade = Math.pow(10, Math.floor(Math.log10(atLeast)));
        double ratio = atLeast / decade;
        return decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    }

    private void gridLine(double height, String label) {
        draw("<path class=grid d=\"M%.0f %.1fH%.0f\"/>", LEFT, y(height), RIGHT);
        draw("<text x=%.0f y=%.1f text-anchor=end>%s</text>\n", LEFT - 6, y(height) + 4, label);
    }

    private void bottomLabel(double across, String anchor, String label) {
        draw("<text x=%.1f y=%.0f text-anchor=%s>%s</text>\n", x(across), bottom + 17, anchor, label);
    }

    private static double x(double across) {
        return LEFT + across * (RIGHT - LEFT);
    }

    private double y(double height) {
        return bottom - height * (bottom - TOP);
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private void draw(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values));
    }
}
