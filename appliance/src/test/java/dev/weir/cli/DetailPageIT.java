package dev.weir.cli;

import static dev.weir.cli.Browser.text;
import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.store.MeteredWindows;
import dev.weir.internal.store.MeteredWindows.Sent;
import dev.weir.internal.store.SampleWindows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Dimension;
import org.openqa.selenium.chrome.ChromeDriver;

/** Names, networks, countries and ASes as an operator gets them, when strangers have chosen the names. */
class DetailPageIT {
    private static final List<Sent> TRAFFIC = MeteredWindows.traffic(400, 3);
    private static final String WITH_DETAILS = "?from=2026-01-01T01:00Z&to=2026-01-01T01:01Z";

    private static SampleWindows store;

    @BeforeAll
    static void store(@TempDir Path folder) throws IOException {
        store = new SampleWindows(folder);
        MeteredWindows.close(store, minute(60), MeteredWindows.meter(true), TRAFFIC);
    }

    @Test
    void namesStayTextInTheTerminalCsvAndJson() {
        String query = "query --from 2026-01-01T01:00Z --to 2026-01-01T01:01Z --protocol tcp --by server_name --data";
        assertThat(Run.weir(query, store.data.root()).ok().out())
                .contains("<img src=x")
                .doesNotContain("\u001b", "\u202e", "\u0000");
        assertThat(Run.weir(query, store.data.root(), "--format csv").ok().out())
                .contains("\n\"'=cmd|' /c calc'!a0,\"\"b\"\"\",");
        assertThat(Run.weir(query, store.data.root(), "--format json").json().findValuesAsText("server_name"))
                .containsExactlyInAnyOrderElementsOf(MeteredWindows.NAMES);
    }

    @Test
    void thePageListsThemFiltersByThemAndSaysWhenAWindowIsDamaged() throws Exception {
        MeteredWindows.close(store, minute(61), MeteredWindows.meter(true), TRAFFIC);
        Files.write(store.flowsOf(minute(61)), new byte[100]);
        ChromeDriver page = Browser.open();
        try (Served service = Served.start(store.data.root(), "--speed max --replay", Run.SAMPLE)) {
            service.finished();
            page.get(service.url() + WITH_DETAILS);
            awaitPackets(page, sent -> true);
            assertThat(text(page, "#top-names")).contains("<img src=x", "…", "label.example.net", "\uFFFDgro.");
            assertThat(text(page, "#top-countries")).contains("NZ", "New Zealand");
            assertThat(text(page, "#top-ases")).contains("AS4000000000", "<b>Carrier 4</b>");
            assertThat(page.findElements(By.cssSelector("main img, main b, td.name i")))
                    .isEmpty();

            for (String name : List.of("*.example.org", "=cmd|' /c calc'!a0,\"b\"", " spaced\\, out\\ ")) {
                clickAndReturn(page, "#top-names", name, sent -> name.equals(sent.name()));
            }
            String office = "Head office, 2nd floor";
            clickAndReturn(
                    page,
                    "#top-networks",
                    office,
                    sent -> office.equals(MeteredWindows.network(sent.key().source()))
                            || office.equals(MeteredWindows.network(sent.key().destination())));
            page.findElement(By.name("text")).sendKeys("*.cdn.example.org\n");
            awaitPackets(page, sent -> "a.cdn.example.org".equals(sent.name()));

            page.get(service.url() + WITH_DETAILS);
            awaitPackets(page, sent -> true);
            page.manage().window().setSize(new Dimension(400, 900));
            assertThat(page.executeScript("const list = document.querySelector('#top-names').parentElement;"
                            + " return list.scrollWidth <= list.clientWidth"))
                    .isEqualTo(true);

            page.get(service.url() + "?to=2026-01-01T00:30Z");
            Started.await("the plain window", () -> text(page, "#state b").equals("Exact"));
            assertThat(text(page, "main")).contains("Top ports").doesNotContain("Top names", "Top ASes");

            page.get(service.url() + "?from=2026-01-01T01:00Z");
            Started.await("the damage", () -> text(page, "#state b").equals("Incomplete"));
            assertThat(text(page, "#state span")).contains("could not be read");
            assertThat(text(page, "#faults")).contains(minute(61).name(), "damaged");

            Files.delete(store.flowsOf(minute(61)));
            Started.await("the note", () -> text(page, "#notes").contains("countries and ASes are left out"));
            assertThat(page.manage().logs().get("browser").getAll()).isEmpty();
        } finally {
            page.quit();
        }
    }

    private static void clickAndReturn(ChromeDriver page, String list, String label, Predicate<Sent> wanted)
            throws Exception {
        Browser.choose(page, list, label, "Include");
        awaitPackets(page, wanted);
        page.findElement(By.cssSelector("#chips button")).click();
        awaitPackets(page, sent -> true);
    }

    private static void awaitPackets(ChromeDriver page, Predicate<Sent> wanted) throws Exception {
        String expected =
                String.format(Locale.US, "%,d", TRAFFIC.stream().filter(wanted).count());
        Started.await(expected + " packets", () -> text(page, "#packets b").equals(expected));
    }
}
