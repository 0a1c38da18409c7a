package dev.weir.cli.serve;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Reload;
import dev.weir.cli.io.Termination;
import dev.weir.internal.Arguments;
import dev.weir.internal.kafka.Cluster;
import dev.weir.internal.kafka.FleetCollector;
import dev.weir.internal.text.Units;
import dev.weir.internal.web.Access;
import dev.weir.internal.web.FleetBackend;
import dev.weir.internal.web.PageCertificate;
import dev.weir.internal.web.WebServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs {@code weir collect}. */
@Command(
        description = "Merge the windows that probes publish to Kafka, and serve the page and the API for the whole"
                + " fleet. Further instances share the work, and each shows all of it.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nExample:",
            "  weir serve --interface eth0 --data /var/lib/weir --kafka kafka1:9092 --probe berlin",
            "  weir collect --kafka kafka1:9092"
        })
public final class CollectCommand implements Callable<Integer> {
    @Mixin
    KafkaOptions kafka = new KafkaOptions();

    @Mixin
    WebOptions page = new WebOptions();

    @Option(
            names = "--data",
            paramLabel = "DIR",
            description = "The folder for this instance's copy of what is in Kafka. Default: under ~/.cache/weir, by"
                    + " port.")
    @Nullable
    Path data;

    @Option(
            names = "--expect",
            paramLabel = "PROBE",
            split = ",",
            description = "The probes that every window should have. Default: each from its first window on.")
    List<String> expected = new ArrayList<>();

    @Option(
            names = "--retain",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Forget a window this long after its last part came. Default: 7d.")
    Duration retention = Duration.ofDays(7);

    private final Console console;

    public CollectCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        Reload reload = new Reload(console);
        try (Termination termination = Termination.watch(reload)) {
            return collect(termination, reload);
        }
    }

    private int collect(Termination termination, Reload reload) throws IOException, InterruptedException {
        Access access = page.access();
        PageCertificate certificate = page.certificate(console);
        Cluster cluster = kafka.cluster();
        Arguments.range("--retain in seconds", retention.toSeconds(), 1, Long.MAX_VALUE);
        AtomicReference<Optional<String>> configFault = new AtomicReference<>(Optional.empty());
        reload.add(() -> page.reload(access, page.listen));
        reload.addFixed("--kafka-config", kafka.properties);
        reload.enable(configFault::set);
        try (WebServer web = new WebServer(page.listen, certificate);
                FleetCollector collector = new FleetCollector(cluster, folder(), retention, console::note)) {
            web.serve(new FleetBackend(collector, expected, configFault::get, certificate), access);
            console.note("collecting from " + cluster.bootstrap() + "; the page is at " + web.url());
            collector.run(termination::isRequested);
        }
        return ExitStatus.DONE;
    }

    private Path folder() throws IOException {
        if (data != null) {
            return Files.createDirectories(data);
        }
        // A port that the system picks never comes back, so nothing is worth keeping for it.
        if (page.listen.getPort() == 0) {
            return Files.createTempDirectory("weir-collect");
        }
        String cache = Objects.requireNonNullElse(
                System.getenv("XDG_CACHE_HOME"), System.getProperty("user.home") + "/.cache");
        return Files.createDirectories(Path.of(cache, "weir", "collect-" + page.listen.getPort()));
    }
}
