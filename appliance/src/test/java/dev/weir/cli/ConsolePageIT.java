package dev.weir.cli;

import static dev.weir.cli.Browser.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.testing.CaptureBytes;
import dev.weir.testing.Frames;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;

/** An operator's questions about two days of an office, asked by clicks and typing. */
class ConsolePageIT {
    private static final String BACKUP = "10.1.9.9";
    private static final String DOWNLOADER = "10.1.2.77";
    private static final String SCANNER = "10.1.3.66";
    private static final String AFTERNOON = "?from=2026-03-03T14:00Z&to=2026-03-03T14:10Z";
    private static final int SCANNED = 200;
    private static final int SYN = 0x02;
    private static final int RST = 0x04;
    private static final int ACK = 0x10;

    private static Path downloads;
    private static Served service;
    private static ChromeDriver page;

    @BeforeAll
    static void serve(@TempDir Path folder) throws Exception {
        Path capture = Files.write(folder.resolve("office.pcap"), twoDays());
        service = Served.start(folder.resolve("data"), "--speed max --window 10m --replay", capture);
        page = Browser.open();
        downloads = Files.createDirectory(folder.resolve("downloads"));
        page.executeCdpCommand(
                "Browser.setDownloadBehavior", Map.of("behavior", "allow", "downloadPath", downloads.toString()));
        page.executeCdpCommand("Emulation.setTimezoneOverride", Map.of("timezoneId", "Asia/Kolkata"));
        service.finished();
    }

    @AfterAll
    static void stop() throws Exception {
        try (Served stopped = service) {
            page.quit();
        }
    }

    /** A backup of 300 kB each day. On the second, a download of 100 kB and a scan that two hosts answer. */
    private static byte[] twoDays() throws Exception {
        CaptureBytes capture = CaptureBytes.pcap(1);
        for (String day : List.of("2026-03-02", "2026-03-03")) {
            send(capture, day + "T14:04:00Z", 200, BACKUP, 40_000, "10.1.0.5", 873, ACK, 1000);
            send(capture, day + "T14:04:01Z", 100, "10.1.0.5", 873, BACKUP, 40_000, ACK, 1000);
        }
        send(capture, "2026-03-03T14:05:00Z", 10, DOWNLOADER, 40_001, "203.0.113.7", 443, ACK, 40);
        send(capture, "2026-03-03T14:05:01Z", 100, "203.0.113.7", 443, DOWNLOADER, 40_001, ACK, 1000);
        for (int host = 1; host <= SCANNED; host++) {
            String time = "2026-03-03T23:50:0" + host / 25 + "Z";
            send(capture, time, 1, SCANNER, 50_000, "10.2.0." + host, 22, SYN, 40);
            if (host <= 2) {
                send(capture, time, 1, "10.2.0." + host, 22, SCANNER, 50_000, ACK | (host == 1 ? SYN : RST), 40);
            }
        }
        send(capture, "2026-03-03T23:59:00Z", 1, "10.1.0.5", 873, BACKUP, 40_000, ACK, 40);
        return capture.bytes();
    }

    private static void send(
            CaptureBytes capture,
            String time,
            int packets,
            String from,
            int fromPort,
            String to,
            int toPort,
            int flags,
            int size)
            throws Exception {
        byte[] ip = Frames.ipv4(
                6,
                "%04x %04x 00000000 00000000 50%02x ffff 0000 0000".formatted(fromPort, toPort, flags),
                new byte[size - 40]);
        System.arraycopy(InetAddress.getByName(from).getAddress(), 0, ip, 12, 4);
        System.arraycopy(InetAddress.getByName(to).getAddress(), 0, ip, 16, 4);
        for (int packet = 0; packet < packets; packet++) {
            capture.record(Instant.parse(time).getEpochSecond(), packet, Frames.ethernet(ip));
        }
    }

    @Test
    void findsTheDownloadAndTheScannerComparesTheDaysAndSavesTheRows() throws Exception {
        page.get(service.url().toString());
        await("#packets b", "203");
        type("from", "2026-03-03 14:00");
        type("to", "14:10\n");
        await("#packets b", "410");
        Browser.choose(page, "#top-sources", BACKUP, "Exclude");
        await("#packets b", "110");
        assertThat(text(page, "#top-destinations td")).isEqualTo(DOWNLOADER);

        page.findElement(By.xpath("//section[.//*[@id='top-destinations']]//button[.='CSV']"))
                .click();
        Path saved = downloads.resolve("weir-top-destinations.csv");
        Started.await("the download", () -> Files.exists(saved) && Files.size(saved) > 0);
        assertThat(Files.readAllLines(saved))
                .containsExactly(
                        "dst_ip,flows,flows_low,flows_high,packets,packets_low,packets_high,bytes,bytes_low,bytes_high",
                        DOWNLOADER + ",1,1,1,100,100,100,100000,100000,100000",
                        "203.0.113.7,1,1,1,10,10,10,400,400,400");

        page.navigate().back();
        await("#packets b", "410");
        click("#compare [value='1d']");
        await("#bytes span", "exact\n+33% from 300 kB");
        click("#stack [value='src_ip']");
        await("#legend td", BACKUP);
        type("by", "16\n");
        await("#legend td", "10.1.0.0/16");
        Browser.choose(page, "#legend", "203.0.0.0/16", "Include");
        await("#packets b", "100");

        click("h1 a");
        await("#packets b", "203");
        click("[data-sort='flows']");
        await("#graph h2", "New flows a second");
        assertThat(text(page, "#top-sources td")).isEqualTo(SCANNER);
        assertThat(text(page, "#alerts")).contains("Scan", SCANNER);
        Browser.choose(page, "#top-sources", SCANNER, "Open host");
        await("#host p", "Sent 8 kB in 200 flows. Received 80 B in 2 flows.");
        click("[data-tab='flows']");
        await("#flow-holder h2", "Largest flows");
        type("text", "dst net 10.2.0.0/30\n");
        await("#flow-holder h2", "All flows");
        assertThat(text(page, "#flow-list")
                        .lines()
                        .skip(1)
                        .map(line -> line.replaceAll(".*(10.2.0.\\d):22\t(\\w+).*", "$1 $2")))
                .containsExactlyInAnyOrder("10.2.0.1 yes", "10.2.0.2 refused", "10.2.0.3 no");

        click("#graph .mark");
        await("#packets b", "202");
        assertThat(page.getCurrentUrl()).contains(SCANNER).doesNotContain("tab=");
    }

    @Test
    void completesAFilterPointsAtAMistakeAndKeepsEveryAddress() throws Exception {
        page.get(service.url() + AFTERNOON);
        await("#packets b", "410");
        WebElement box = page.findElement(By.name("text"));
        box.sendKeys("ho", Keys.TAB, "203", Keys.DOWN, Keys.ENTER, "an", Keys.TAB, "bytez > 1k\n");
        await("#mistake mark", "bytez");
        assertThat(text(page, "#mistake")).contains("host 203.0.113.7 and bytez", "did you mean bytes");
        box.sendKeys("bytes\n");
        await("#packets b", "100");
        click("#chips button");
        await("#packets b", "410");

        box.sendKeys(BACKUP + " " + DOWNLOADER + "\n");
        await("#packets b", "0");
        page.get(service.url() + AFTERNOON + "&ip=" + BACKUP + "&ip=" + DOWNLOADER);
        await("#graph .empty", "No flows match.");
        click("#chips button");
        await("#packets b", "110");
    }

    @Test
    void movesThroughTimeInEitherZone() throws Exception {
        page.get(service.url() + AFTERNOON);
        await("#packets b", "410");
        click("#zone");
        assertThat(page.findElement(By.name("from")).getDomProperty("value")).isEqualTo("2026-03-03 19:30");
        type("from", "2026-03-02 19:40");
        type("to", "19:50\n");
        await("#packets b", "0");
        click("#earlier");
        await("#packets b", "300");
        click("#zone");
        assertThat(page.getCurrentUrl()).endsWith("from=2026-03-02T14:00:00Z&to=2026-03-02T14:10:00Z");

        click("[data-last='all']");
        await("#packets b", "913");
        WebElement plot = page.findElement(By.cssSelector("#graph .u-over"));
        new Actions(page).dragAndDropBy(plot, plot.getSize().width / 3, 0).perform();
        await("#packets b", "410");
    }

    @Test
    void asksTwoQueriesAtOnceAtMostAndShowsOnlyTheNewestAnswer() throws Exception {
        page.get(service.url() + AFTERNOON);
        await("#packets b", "410");
        page.executeScript("const real = fetch; window.held = []; window.fetch = url => /overview/.test(url)"
                + " ? new Promise(pass => held.push(() => real(url).then(pass))) : real(url)");
        click("#later");
        click("#later");
        click("#later");
        click("[data-last='all']");
        assertThat(page.executeScript("return held.length")).isEqualTo(2L);
        page.executeScript("held[0]()");
        Started.await("a free turn", () -> Long.valueOf(3).equals(page.executeScript("return held.length")));
        page.executeScript("held[2]()");
        await("#packets b", "913");
        page.executeAsyncScript("held[1]().then(() => setTimeout(arguments[0], 200))");
        assertThat(text(page, "#packets b")).isEqualTo("913");
    }

    private static void click(String selector) {
        page.findElement(By.cssSelector(selector)).click();
    }

    private static void type(String name, String keys) {
        page.findElement(By.name(name)).sendKeys(Keys.chord(Keys.CONTROL, "a"), keys);
    }

    private static void await(String selector, String wanted) throws Exception {
        try {
            Started.await(wanted + " in " + selector, () -> text(page, selector).equals(wanted));
        } catch (AssertionError late) {
            assertThat(text(page, selector)).as(page.getCurrentUrl()).isEqualTo(wanted);
        }
    }
}
