package dev.weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.cli.io.Console;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A service inside another program stops when its thread is interrupted, as it does on a signal. */
class InterruptedServeTest {
    private record Ending(int status, boolean stillInterrupted) {}

    @Test
    void aCollectorStopsAndStoresWhatHasCome(@TempDir Path data) throws Exception {
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        Console console = new Console(OutputStream.nullOutputStream(), new PrintStream(log, true, UTF_8), false, false);
        String[] words = Run.words("serve --listen 127.0.0.1:0 --receive tcp://127.0.0.1:0 --data", data);
        FutureTask<Ending> serving = new FutureTask<>(() -> new Ending(Main.run(console, words), Thread.interrupted()));
        Thread thread = new Thread(serving);
        thread.setDaemon(true);
        thread.start();
        Started.await("the start", () -> serving.isDone() || log.toString(UTF_8).contains("the page is at"));
        Matcher address = Pattern.compile("tcp://127\\.0\\.0\\.1:\\d+").matcher(log.toString(UTF_8));
        assertThat(address.find()).as(log.toString(UTF_8)).isTrue();
        Run.weir("flows", Run.SAMPLE, "--export", address.group()).ok();

        thread.interrupt();
        assertThat(serving.get(1, TimeUnit.MINUTES)).as(log.toString(UTF_8)).isEqualTo(new Ending(0, true));
        double packets = Run.weir("report --format json", Run.SAMPLE)
                .json()
                .at("/packets")
                .asDouble();
        assertThat(Run.total(data, "packets")).isPositive().isEqualTo(packets);
        assertThat(Run.files(data.resolve("open"), "")).isEmpty();
    }
}
