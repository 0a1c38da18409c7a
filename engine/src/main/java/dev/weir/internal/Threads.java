package dev.weir.internal;

/** Ends threads that use native memory. */
public final class Threads {
    private Threads() {}

    /** Interrupts a thread and waits for it. Its memory may be freed only then, so an interrupt has to wait too. */
    public static void stop(Thread thread) {
        thread.interrupt();
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
