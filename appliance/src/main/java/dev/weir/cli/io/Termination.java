package dev.weir.cli.io;

/**
 * Turns SIGTERM, SIGINT and SIGHUP into a request to stop, so that a command can finish its work and give its own
 * status. A shutdown hook would not do: once the JVM is shutting down, libraries that add hooks fail to load.
 * Inside another program, an interrupt of the command's thread is such a request too.
 */
public final class Termination implements AutoCloseable {
    private final Signals signals = new Signals();
    private final Thread command = Thread.currentThread();
    private volatile boolean requested;
    private boolean interrupted;

    private Termination() {}

    public static Termination watch() {
        return watchIf(true);
    }

    /** Unless it is wanted, a signal ends the process as usual. */
    public static Termination watchIf(boolean wanted) {
        Termination termination = new Termination();
        if (wanted) {
            termination.listen(termination::request);
        }
        return termination;
    }

    /** For a server, which SIGHUP does not stop. */
    public static Termination watch(Reload onHangUp) {
        Termination termination = new Termination();
        termination.listen(onHangUp::request);
        return termination;
    }

    private void listen(Runnable onHangUp) {
        signals.handle("HUP", onHangUp);
        signals.handle("TERM", this::request);
        signals.handle("INT", this::request);
    }

    private void request() {
        requested = true;
    }

    public boolean isRequested() {
        // Cleared until the close, as it would cut short every wait and close every file that the last work needs.
        if (Thread.currentThread().equals(command) && Thread.interrupted()) {
            interrupted = true;
            request();
        }
        return requested;
    }

    @Override
    public void close() {
        signals.close();
        if (interrupted) {
            command.interrupt();
        }
    }
}
