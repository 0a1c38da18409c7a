package dev.weir.internal.report;

import static dev.weir.internal.text.Text.html;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;

/** The frame of a report in one file, with no script and nothing to fetch. Its parts are added from top to bottom. */
public final class HtmlPage {
    private final StringBuilder page = new StringBuilder("<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n");

    public HtmlPage(String title, String subtitle) throws IOException {
        page.append("<meta name=viewport content=\"width=device-width, initial-scale=1\">\n");
        page.append("<title>Weir: " + html(title) + "</title>\n<style>\n" + style() + "</style>\n");
        page.append("<header><h1>" + html(title) + "</h1><p>" + html(subtitle) + "</p></header>\n");
    }

    private static String style() throws IOException {
        try (InputStream css = Objects.requireNonNull(HtmlPage.class.getResourceAsStream("report.css"))) {
            return new String(css.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    public void state(boolean good, String text) {
        page.append("<p class=\"state " + (good ? "exact" : "estimating") + "\">" + html(text) + "</p>\n");
    }

    void remark(String text) {
        page.append("<p class=remark>" + html(text) + "</p>\n");
    }

    /** Ends the top of the page. */
    public void headlines(List<Report.Headline> lines) {
        page.append("<div class=headlines>\n");
        for (Report.Headline line : lines) {
            page.append("<section><h2>" + html(line.name()) + "</h2><b>" + html(line.value()) + "</b>");
            page.append("<span>" + html(line.remark()) + "</span></section>\n");
        }
        page.append("</div>\n<main>\n");
    }

    public void section(boolean wide, String markup) {
        page.append(wide ? "<section class=wide>\n" : "<section>\n")
                .append(markup)
                .append("</section>\n");
    }

    public String end() {
        return page + "</main>\n</html>\n";
    }
}
