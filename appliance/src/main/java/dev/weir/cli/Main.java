package dev.weir.cli;

import dev.weir.cli.compare.CompareCommand;
import dev.weir.cli.compare.DiffCommand;
import dev.weir.cli.compare.RepairCommand;
import dev.weir.cli.compare.SignCommand;
import dev.weir.cli.compare.SketchCommand;
import dev.weir.cli.fleet.FetchCommand;
import dev.weir.cli.fleet.KeygenCommand;
import dev.weir.cli.fleet.LocateCommand;
import dev.weir.cli.fleet.NodeCommand;
import dev.weir.cli.fleet.SyncCommand;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Failures;
import dev.weir.cli.lifetimes.LifetimesCommand;
import dev.weir.cli.lifetimes.ProbeCommand;
import dev.weir.cli.meter.FlowsCommand;
import dev.weir.cli.meter.MergeCommand;
import dev.weir.cli.meter.ReportCommand;
import dev.weir.cli.options.Parsers;
import dev.weir.cli.plan.PlanCommand;
import dev.weir.cli.plan.SynthCommand;
import dev.weir.cli.query.QueryCommand;
import dev.weir.cli.serve.CollectCommand;
import dev.weir.cli.serve.ServeCommand;
import dev.weir.internal.kernels.Kernels;
import dev.weir.internal.log.Log;
import dev.weir.internal.query.Database;
import dev.weir.internal.text.SpellingGuesser;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IExecutionStrategy;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.RunLast;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point of the {@code weir} command. */
@Command(
        name = "weir",
        description = "Show who sends what on a network, from captures, live interfaces or routers' flows. Counts are"
                + " exact while the flows fit in memory, and are unbiased estimates when they do not.",
        synopsisSubcommandLabel = "COMMAND",
        footer = {
            "%nExample:",
            "  weir report examples/sample.pcap",
            "%nExit status: 0 done; 1 differs, or not found; 2 bad usage, bad input or a failure; 3 the input"
                    + " was cut short or damaged, and the result covers all that came before."
        })
public final class Main {
    private static final List<String> COMMANDS = List.of(
            "report",
            "flows",
            "merge",
            "serve",
            "collect",
            "query",
            "lifetimes",
            "probe",
            "sign",
            "diff",
            "repair",
            "sketch",
            "compare",
            "keygen",
            "node",
            "fetch",
            "sync",
            "locate",
            "plan",
            "synth");

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    @Option(
            names = "--verbose",
            scope = ScopeType.INHERIT,
            description = "Log versions, the libraries' messages and stack traces, for a bug report.")
    boolean verbose;

    private Main() {}

    public static void main(String[] args) {
        // Otherwise JNA runs ldconfig to list folders that the system's loader searches anyway.
        System.getProperties().putIfAbsent("jna.platform.library.path", "");
        // Otherwise picocli searches every jar for Groovy, and loads JDBC and the parsers of dates.
        System.setProperty("picocli.disable.closures", "true");
        System.setProperty("picocli.converters.excludes", "java\\.(sql|time)\\..*");
        Locale.setDefault(Locale.ROOT);
        if (args.length > 1
                && List.of("report", "flows", "serve", "plan", "node", "fetch").contains(args[0])
                && !String.join("=", args).contains("--kernels=java")) {
            // Loading takes about as long as parsing the arguments, so the two overlap.
            new Thread(Kernels::loadNative, "weir-load-kernels").start();
        }
        if (args.length > 1
                && args[0].equals("query")
                && !String.join("=", args).contains("--peer")) {
            new Thread(Database::load, "weir-load-duckdb").start();
        }
        String terminals = System.getProperty("weir.terminals", "");
        Console console = new Console(
                new FileOutputStream(FileDescriptor.out),
                new PrintStream(new FileOutputStream(FileDescriptor.err), true, StandardCharsets.UTF_8),
                terminals.contains("out"),
                terminals.contains("err"));
        Thread.setDefaultUncaughtExceptionHandler(new Failures.LastResort(console, Thread.currentThread()));
        System.exit(run(console, args));
    }

    private static CommandLine with(List<String> commands, Console console) {
        CommandLine line = new CommandLine(new Main());
        for (String name : commands) {
            line.addSubcommand(name, command(name, console));
        }
        return line;
    }

    /** For the build, which makes the manual pages and the completion from them. */
    static CommandLine allCommands() {
        return with(COMMANDS, new Console(System.out, System.err, false, false));
    }

    static int run(Console console, String... args) {
        // Reflecting on a command is the dearest part of starting, so only the one that is named is added.
        boolean named = args.length > 0 && COMMANDS.contains(args[0]);
        CommandLine line = with(named ? List.of(args[0]) : COMMANDS, console);
        if (!named) {
            CommandList.addTo(line);
        }
        line.getCommandSpec().version("weir " + Main.class.getPackage().getImplementationVersion());
        Parsers.configure(line);
        line.setOut(console.outWriter()).setErr(console.errWriter());
        line.setParameterExceptionHandler((e, ignored) -> console.fail(usageError(e)));
        line.setExecutionExceptionHandler((e, ignored, parsed) -> Failures.report(e, console));
        if (args.length == 0) {
            line.usage(line.getErr());
            return ExitStatus.FAILURE;
        }
        line.setExecutionStrategy(new Start(console));
        try {
            int status = line.execute(args);
            if (Log.isOn()) {
                Log.info("exit status " + status);
            }
            return status;
        } catch (VirtualMachineError | LinkageError | AssertionError e) {
            return Failures.report(e, console);
        } finally {
            Log.stop();
        }
    }

    /** Starts the log, if it is wanted, and then the command. */
    private static final class Start implements IExecutionStrategy {
        private final Console console;

        Start(Console console) {
            this.console = console;
        }

        @Override
        public int execute(ParseResult parsed) {
            if (parsed.commandSpec().commandLine().<Main>getCommand().verbose) {
                Log.start(console.err());
                CommandLog.write(parsed);
            }
            return new RunLast().execute(parsed);
        }
    }

    private static Object command(String name, Console console) {
        return switch (name) {
            case "report" -> new ReportCommand(console);
            case "flows" -> new FlowsCommand(console);
            case "serve" -> new ServeCommand(console);
            case "query" -> new QueryCommand(console);
            case "lifetimes" -> new LifetimesCommand(console);
            case "probe" -> new ProbeCommand(console);
            case "sign" -> new SignCommand(console);
            case "diff" -> new DiffCommand(console);
            case "repair" -> new RepairCommand(console);
            case "sketch" -> new SketchCommand(console);
            case "compare" -> new CompareCommand(console);
            case "keygen" -> new KeygenCommand(console);
            case "node" -> new NodeCommand(console);
            case "fetch" -> new FetchCommand(console);
            case "sync" -> new SyncCommand(console);
            case "locate" -> new LocateCommand(console);
            case "merge" -> new MergeCommand(console);
            case "collect" -> new CollectCommand(console);
            case "plan" -> new PlanCommand(console);
            default -> new SynthCommand(console);
        };
    }

    private static String usageError(ParameterException e) {
        String hint = "see " + e.getCommandLine().getCommandSpec().qualifiedName() + " --help";
        if (e instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            CommandLine line = e.getCommandLine();
            Set<String> words = unmatched.isUnknownOption()
                    ? line.getCommandSpec().optionsMap().keySet()
                    : line.getSubcommands().keySet();
            String typed = unmatched.getUnmatched().get(0).split("=", -1)[0];
            hint = SpellingGuesser.nearest(typed, words)
                    .map(word -> "did you mean " + word + "?")
                    .orElse(hint);
        }
        return e.getMessage() + " (" + hint + ")";
    }
}
