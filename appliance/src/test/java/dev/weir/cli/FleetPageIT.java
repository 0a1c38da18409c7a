package dev.weir.cli;

import static dev.weir.cli.Browser.text;
import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.peer.node.TestFleet;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.SampleWindows.Flow;
import dev.weir.testing.CaptureBytes;
import dev.weir.testing.Frames;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;

/** The page and the API of a service whose fleet has two more probes. */
class FleetPageIT {
    private static TestFleet others;
    private static Served service;
    private static ChromeDriver page;

    @BeforeAll
    static void serve(@TempDir Path folder) throws Exception {
        others = new TestFleet(folder, 2);
        new SampleWindows(others.data(0))
                .close(minute(0), List.of(new Flow("10.0.0.1", "10.0.0.2", 6, 40_000, 443, 2, 100, 100, 1)));
        new SampleWindows(others.data(1))
                .close(minute(0), List.of(new Flow("10.0.0.2", "10.0.0.1", 6, 443, 40_000, 18, 20, 100, 2)));
        CaptureBytes capture = CaptureBytes.pcap(1);
        capture.record(
                SampleWindows.START.getEpochSecond(),
                0,
                Frames.ethernet(Frames.ipv4(17, "9c40 0035 0008 0000", new byte[0])));
        service = Served.start(
                folder.resolve("data"),
                "--node 127.0.0.1:0 --key",
                others.keyFile(),
                "--members",
                others.membersFile(),
                "--speed max --replay",
                Files.write(folder.resolve("one.pcap"), capture.bytes()));
        page = Browser.open();
        service.finished();
    }

    @AfterAll
    static void stop() throws Exception {
        try (Served stopped = service;
                TestFleet closed = others) {
            page.quit();
        }
    }

    private static void await(String selector, String wanted) throws Exception {
        Started.await(
                selector + " to have " + wanted, () -> text(page, selector).contains(wanted));
    }

    @Test
    void showsTheFleetOrOneProbeAndSaysWhoDidNotAnswer() throws Exception {
        String second = others.address(1).toString();
        page.get(service.url().toString());
        await("#probe", "All 3 probes");
        page.findElement(By.cssSelector("#probe [value='all']")).click();
        await("#packets b", "121");
        assertThat(text(page, "#answered b")).isEqualTo("3 of 3");

        page.findElement(By.cssSelector("#stack [value='probe']")).click();
        await("#legend", second);
        page.findElement(By.name("text")).sendKeys("tcp\n");
        await("#packets b", "120");
        page.findElement(By.cssSelector("[data-tab='flows']")).click();
        await("#flow-list", second);
        assertThat(text(page, "#flow-list").lines().skip(1)).hasSize(2).allMatch(line -> line.contains("\tyes\t"));

        page.findElement(By.cssSelector("#flow-list"))
                .findElement(By.linkText(second))
                .click();
        await("#answered b", "1 of 1");
        assertThat(text(page, "#packets b")).isEqualTo("20");

        others.stop(1);
        page.navigate().back();
        await("#answered b", "2 of 3");
        assertThat(text(page, "#packets b")).isEqualTo("100");
        assertThat(text(page, "#faults")).startsWith("No answer from " + second);
        assertThat(text(page, "#state b")).isEqualTo("Incomplete");
        assertThat(text(page, "#probes").lines().skip(1).findFirst().orElseThrow())
                .contains(second, "no answer");
        Served.Reply csv = service.get("/api/v1/query?probe=all&by=probe&protocol=tcp&format=csv");
        assertThat(csv.head()).contains("weir-rows-incomplete.csv", "Weir-Incomplete: some probes are missing");
        assertThat(csv.body().lines().skip(1))
                .containsExactly(others.address(0) + ",1,1,1,100,100,100,10000,10000,10000");
    }

    @Test
    void refusesAProbeThatIsNoMemberAndAStackThatItCannotDraw() throws Exception {
        assertThat(service.get("/api/v1/overview?probe=nobody").body())
                .contains("'probe' is all or a member of the fleet");
        assertThat(service.get("/api/v1/overview?by=probe").body()).contains("only in a question to a fleet");
        assertThat(service.get("/api/v1/overview?probe=all&by=probe,src_ip").status())
                .isEqualTo(400);
    }
}
