package dev.weir.cli.lifetimes;

import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Termination;
import dev.weir.internal.Platform;
import dev.weir.internal.lifetimes.probe.Prober;
import dev.weir.internal.lifetimes.probe.Study;
import dev.weir.internal.lifetimes.probe.Targets;
import dev.weir.internal.lifetimes.probe.TcpConnectProbe;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.Units;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs {@code weir probe}. */
@Command(
        description = "Measure how long hosts stay: take snapshots of a list, and follow some members by TCP connects.",
        sortOptions = false,
        abbreviateSynopsis = true,
        footer = {
            "%nProbe only hosts that you may. Run the same command again to go on after a stop.",
            "%nExamples:",
            "  weir probe hosts.txt --port 22 -o study.csv",
            "  weir probe --list-command 'list-peers' --period 1d --sample 10%% -o study.csv",
            "  weir lifetimes study.csv"
        })
public final class ProbeCommand implements Callable<Integer> {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    @Parameters(
            paramLabel = "TARGETS",
            arity = "0..1",
            description = "A HOST:PORT on each line; read again for each snapshot.")
    @Nullable
    Path targets;

    @Option(names = "--list-command", paramLabel = "COMMAND", description = "A shell command that prints that list.")
    @Nullable
    String command;

    @Option(names = "--port", paramLabel = "PORT", description = "The port for lines that have none.")
    @Nullable
    Integer port;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "LOG",
            required = true,
            description = "The log to append to.")
    Path log = Path.of("");

    @Option(
            names = "--interval",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "The time between two probes of a member. Default: 3m.")
    Duration interval = Duration.ofMinutes(3);

    @Option(
            names = "--duration",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "How long the whole study runs. Default: 2d, or twice --period.")
    @Nullable
    Duration duration;

    @Option(
            names = "--snapshots",
            paramLabel = "N",
            description = "How many times to read the list, at random times in about the first half of the study."
                    + " Default: 8.")
    int snapshots = 8;

    @Option(
            names = "--period",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "Space the snapshots evenly over this cycle, such as 1d.")
    Duration period = Duration.ZERO;

    @Option(
            names = "--sample",
            paramLabel = "SHARE",
            converter = Units.Share.class,
            description = "Follow only this share of the members. Default: 1.")
    double share = 1;

    @Option(
            names = "--misses",
            paramLabel = "N",
            description = "A member has left after this many unanswered probes in a row. Default: 3.")
    int misses = 3;

    @Option(
            names = "--rate",
            paramLabel = "N",
            converter = Units.Count.class,
            description = "The most connects a second. Default: 1000.")
    long rate = 1000;

    @Option(names = "--max-sockets", paramLabel = "N", description = "The most connects under way. Default: 256.")
    int maxSockets = 256;

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            converter = Units.Time.class,
            description = "How long to wait for a connect. Default: 2s, or a third of a shorter interval.")
    @Nullable
    Duration timeout;

    @Option(
            names = "--seed",
            paramLabel = "N",
            description = "Make a run repeatable, by fixing the schedule and the choice of members.")
    @Nullable
    Long seed;

    private final Console console;

    public ProbeCommand(Console console) {
        this.console = console;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        Targets list = new Targets(targets, command, port);
        Duration length = duration != null ? duration : period.isZero() ? Duration.ofDays(2) : period.multipliedBy(2);
        Study study = new Study(
                Instant.now(),
                interval,
                length,
                period,
                snapshots,
                share,
                misses,
                seed != null ? seed : Platform.randomSeed());
        TcpConnectProbe knocker = new TcpConnectProbe(
                rate, maxSockets, timeout != null ? timeout : Collections.min(List.of(TIMEOUT, interval.dividedBy(3))));
        try (Termination termination = Termination.watch()) {
            boolean complete = new Prober(list, knocker, console::note, termination::isRequested)
                    .run(
                            log,
                            study,
                            now -> console.progress("round " + now.round() + " of " + now.lastRound() + ": following "
                                    + Text.count(now.followed()) + " members, " + Text.count(now.probes())
                                    + " probes"));
            console.note(
                    complete
                            ? "the study is complete; 'weir lifetimes " + log + "' gives the result"
                            : "stopped; the same command goes on from here");
        }
        return ExitStatus.DONE;
    }
}
