package dev.weir.cli.io;

/** Turns SIGTERM and SIGINT into a request to stop, so that a command can finish its work and give its own status. */
public final class Termination implements AutoCloseable {
    private static volatile boolean requested;

    private final Thread hook;

    private Termination(Thread command) {
        hook = new Thread(
                () -> {
                    requested = true;
                    try {
                        command.join();
                    } catch (InterruptedException e) {
                        Thread.currentThread().interrupt();
                    }
                },
                "weir-termination");
    }

    public static Termination watch() {
        return watchIf(true);
    }

    /** Unless it is wanted, a signal ends the process as usual. */
    public static Termination watchIf(boolean wanted) {
        Termination termination = new Termination(Thread.currentThread());
        if (wanted) {
            Runtime.getRuntime().addShutdownHook(termination.hook);
        }
        return termination;
    }

    public boolean isRequested() {
        return requested;
    }

    /** Once a signal has begun the JVM's shutdown, only halting can set the status. */
    public static void exit(int status) {
        if (requested) {
            Runtime.getRuntime().halt(status);
        }
        System.exit(status);
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            requested = true;
        }
    }
}
