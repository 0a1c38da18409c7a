package dev.weir.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.weir.cli.Main;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import picocli.CommandLine;

/** One command, on a thread of this JVM. It is called by reflection, so that an earlier release's jars serve too. */
final class Program {
    static final long PATIENCE_SECONDS = 120;

    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();
    private final FutureTask<Object> status;

    Program(List<String> arguments) throws ReflectiveOperationException {
        Method run = method("run");
        Constructor<?> maker = run.getParameterTypes()[0].getDeclaredConstructor(
                OutputStream.class, PrintStream.class, boolean.class, boolean.class);
        maker.setAccessible(true);
        Object console = maker.newInstance(out, new PrintStream(err, true, UTF_8), false, false);
        status = new FutureTask<>(() -> run.invoke(null, console, arguments.toArray(String[]::new)));
        Thread thread = new Thread(status, "weir-" + arguments.get(0));
        thread.setDaemon(true);
        thread.start();
    }

    static CommandLine commands() throws ReflectiveOperationException {
        return (CommandLine) method("allCommands").invoke(null);
    }

    private static Method method(String name) {
        Method method = Stream.of(Main.class.getDeclaredMethods())
                .filter(candidate -> candidate.getName().equals(name))
                .findFirst()
                .orElseThrow();
        method.setAccessible(true);
        return method;
    }

    boolean hasEnded() {
        return status.isDone();
    }

    int awaitStatus() throws Exception {
        return (Integer) status.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    }

    /** Stops the server that was started last as an operator would. It has this JVM's handler of SIGTERM till then. */
    void stop() throws Exception {
        if (!hasEnded()) {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Object term = signal.getConstructor(String.class).newInstance("TERM");
            signal.getMethod("raise", signal).invoke(null, term);
            awaitStatus();
        }
    }

    String out() {
        return out.toString(UTF_8);
    }

    String err() {
        return err.toString(UTF_8);
    }
}
