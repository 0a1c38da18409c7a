package dev.weir.cli;

import java.io.File;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Chromium, which can reach only loopback. */
final class Browser {
    private Browser() {}

    static ChromeDriver open() {
        ChromeOptions options = new ChromeOptions().setBinary(Needs.program("chromium"));
        options.addArguments(Run.words("--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --disable-quic"
                + " --disable-background-networking --no-proxy-server --window-size=1400,1200"));
        options.addArguments("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        ChromeDriverService driver = new ChromeDriverService.Builder()
                .usingDriverExecutable(new File(Needs.program("chromedriver")))
                .build();
        return new ChromeDriver(driver, options);
    }

    /** Clicks on a value in a table, and then on an item of its menu. */
    static void choose(ChromeDriver page, String table, String value, String item) {
        String click = "[...document.querySelectorAll(arguments[0])].find(b => b.textContent === arguments[1]).click()";
        page.executeScript(click, table + " button", value);
        page.findElement(By.xpath("//*[@id='menu']/*[.='" + item + "']")).click();
    }

    static String text(ChromeDriver page, String selector) {
        return String.valueOf(page.executeScript("return document.querySelector(arguments[0])?.innerText", selector));
    }
}
