package dev.weir.perf.papers;

import com.google.errorprone.annotations.FormatMethod;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Line charts in a grid, as one SVG file. Series with the same name have the same colour. */
final class Chart {
    private static final int WIDTH = 330;
    private static final int HEIGHT = 250;
    private static final int LEFT = 52;
    private static final int TOP = 28;
    private static final int PLOT_WIDTH = WIDTH - LEFT - 16;
    private static final int PLOT_HEIGHT = HEIGHT - TOP - 46;
    private static final int LEGEND = 30;
    private static final List<String> COLOURS = List.of(
            "#d55e00", "#0072b2", "#009e73", "#555", "#cc79a7", "#e69f00", "#6a3d9a", "#56b4e9", "#a6761d", "#b2182b");

    private final List<Panel> panels = new ArrayList<>();

    /** One pair of axes, both from 0. */
    record Panel(String title, String x, String y, Map<String, List<double[]>> series) {
        void add(String name, double atX, double atY) {
            series.computeIfAbsent(name, absent -> new ArrayList<>()).add(new double[] {atX, atY});
        }
    }

    Panel panel(String title, String x, String y) {
        panels.add(new Panel(title, x, y, new LinkedHashMap<>()));
        return panels.get(panels.size() - 1);
    }

    void write(Path file, int columns) throws IOException {
        List<String> names = panels.stream()
                .flatMap(panel -> panel.series.keySet().stream())
                .distinct()
                .toList();
        int rows = (panels.size() + columns - 1) / columns;
        StringBuilder svg = new StringBuilder(format(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' font-family='sans-serif' font-size='12'"
                        + " text-anchor='middle'>%n<rect width='100%%' height='100%%' fill='white'/>%n",
                columns * WIDTH, rows * HEIGHT + LEGEND));
        for (int i = 0, x = LEFT; i < names.size(); x += 36 + 7 * names.get(i++).length()) {
            svg.append(format(
                    "<text x='%d' y='20' text-anchor='start' fill='%s'>&#9679; %s</text>%n",
                    x, colour(i), names.get(i)));
        }
        for (int i = 0; i < panels.size(); i++) {
            svg.append(format(
                    "<g transform='translate(%d %d)'>%n",
                    i % columns * WIDTH + LEFT, i / columns * HEIGHT + TOP + LEGEND));
            draw(panels.get(i), names, svg);
            svg.append("</g>\n");
        }
        Files.createDirectories(file.resolveSibling(""));
        Files.writeString(file, svg.append("</svg>\n"));
        System.out.println("wrote " + file);
    }

    private static void draw(Panel panel, List<String> names, StringBuilder svg) {
        double[] xs = ticks(panel, 0);
        double[] ys = ticks(panel, 1);
        DoubleUnaryOperator x = value -> value / xs[xs.length - 1] * PLOT_WIDTH;
        DoubleUnaryOperator y = value -> (1 - value / ys[ys.length - 1]) * PLOT_HEIGHT;
        svg.append(format("<text x='%d' y='-10' font-weight='bold'>%s</text>%n", PLOT_WIDTH / 2, panel.title));
        svg.append(format("<text x='%d' y='%d'>%s</text>%n", PLOT_WIDTH / 2, PLOT_HEIGHT + 33, panel.x));
        svg.append(format("<text transform='rotate(-90)' x='%d' y='-38'>%s</text>%n", -PLOT_HEIGHT / 2, panel.y));
        for (double tick : xs) {
            svg.append(
                    format("<text x='%.0f' y='%d'>%s</text>%n", x.applyAsDouble(tick), PLOT_HEIGHT + 16, label(tick)));
        }
        for (double tick : ys) {
            svg.append(format("<path d='M0 %.1fh%d' stroke='#ddd'/>", y.applyAsDouble(tick), PLOT_WIDTH));
            svg.append(format(
                    "<text x='-5' y='%.0f' text-anchor='end'>%s</text>%n", y.applyAsDouble(tick) + 4, label(tick)));
        }
        panel.series.forEach((name, points) -> svg.append(format(
                "<polyline fill='none' stroke='%s' stroke-width='2' points='%s'/>%n",
                colour(names.indexOf(name)),
                points.stream()
                        .map(point -> format("%.1f,%.1f", x.applyAsDouble(point[0]), y.applyAsDouble(point[1])))
                        .collect(Collectors.joining(" ")))));
    }

    private static double[] ticks(Panel panel, int axis) {
        double most = panel.series.values().stream()
                .flatMap(List::stream)
                .mapToDouble(point -> point[axis])
                .reduce(1e-9, Math::max);
        double power = Math.pow(10, Math.floor(Math.log10(most / 5)));
        double step = DoubleStream.of(1, 2, 5, 10)
                .map(m -> m * power)
                .filter(s -> most / s <= 5.001)
                .findFirst()
                .orElseThrow();
        return IntStream.rangeClosed(0, (int) Math.ceil(most / step - 1e-6))
                .mapToDouble(i -> i * step)
                .toArray();
    }

    private static String colour(int series) {
        return COLOURS.get(series % COLOURS.size());
    }

    private static String label(double value) {
        return BigDecimal.valueOf(value)
                .round(new MathContext(3))
                .stripTrailingZeros()
                .toPlainString();
    }

    @FormatMethod
    private static String format(String form, Object... values) {
        return String.format(Locale.ROOT, form, values);
    }
}
