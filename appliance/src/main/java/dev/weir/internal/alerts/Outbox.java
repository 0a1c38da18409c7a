package dev.weir.internal.alerts;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gives notifications to one recipient, in order, on a thread that it starts for the first. Any thread may call. */
final class Outbox {
    /** A notification for an alert. */
    record Letter(long alertId, Notice notice, String json) {}

    static final int MOST_WAITING = 1000;

    /** With the pauses between them, about an hour. */
    private static final int MOST_TRIES = 64;

    /** The longest pause is 2 to this power times the first. */
    private static final int DOUBLINGS = 6;

    private final String name;
    private final Duration firstPause;
    private final Alerts.Problems problems;
    private final Consumer<Letter> settled;
    private final Deque<Letter> waiting = new ArrayDeque<>();
    private @Nullable Recipient recipient;
    private @Nullable Thread thread;
    private int tries;
    private long sent;
    private long dropped;
    private boolean isStopping;

    /** {@code settled} hears of each letter that was taken or given up. */
    Outbox(String name, Duration firstPause, Alerts.Problems problems, Consumer<Letter> settled) {
        this.name = name;
        this.firstPause = firstPause;
        this.problems = problems;
        this.settled = settled;
    }

    /** What waits goes to the new recipient at once. With none, it is given up. */
    synchronized void sendTo(@Nullable Recipient next) {
        recipient = next;
        tries = 0;
        if (next == null) {
            waiting.forEach(settled);
            waiting.clear();
            problems.set(name, null);
        }
        notifyAll();
    }

    synchronized boolean isSet() {
        return recipient != null;
    }

    synchronized void add(Letter letter) {
        if (recipient == null) {
            settled.accept(letter);
        } else if (waiting.size() == MOST_WAITING) {
            dropped++;
            problems.set(name, name + " is " + MOST_WAITING + " notifications behind, and further ones are dropped");
            settled.accept(letter);
        } else {
            waiting.add(letter);
            if (thread == null) {
                thread = new Thread(this::run, "weir-notify");
                thread.setDaemon(true);
                thread.start();
            }
            notifyAll();
        }
    }

    private void run() {
        try {
            while (true) {
                Letter letter;
                Recipient to;
                synchronized (this) {
                    while (waiting.isEmpty() || recipient == null) {
                        if (isStopping) {
                            return;
                        }
                        wait();
                    }
                    letter = waiting.element();
                    to = recipient;
                }
                try {
                    to.tell(letter.json.getBytes(StandardCharsets.UTF_8));
                    succeed(letter);
                } catch (Recipient.Failure e) {
                    if (!fail(letter, e)) {
                        return;
                    }
                }
            }
        } catch (InterruptedException stopped) {
            // What is left stays owed, for the next start.
        }
    }

    private synchronized void succeed(Letter letter) {
        sent++;
        problems.set(name, null);
        settle(letter);
    }

    /** Whether to go on. */
    private synchronized boolean fail(Letter letter, Recipient.Failure failure) throws InterruptedException {
        boolean givesUp = !failure.mayPass || ++tries == MOST_TRIES;
        if (recipient != null) {
            problems.set(name, name + " was not told of alert " + letter.alertId + ": " + failure.getMessage());
        }
        if (givesUp) {
            dropped++;
            settle(letter);
            return true;
        }
        long left = firstPause.toNanos() << Math.min(tries - 1, DOUBLINGS);
        for (long end = System.nanoTime() + left; left > 0 && tries > 0 && !isStopping; ) {
            TimeUnit.NANOSECONDS.timedWait(this, left);
            left = end - System.nanoTime();
        }
        return !isStopping;
    }

    private void settle(Letter letter) {
        tries = 0;
        if (waiting.remove(letter)) {
            settled.accept(letter);
        }
    }

    synchronized AlertCounts.Notifications counts() {
        return new AlertCounts.Notifications(sent, waiting.size(), dropped);
    }

    /** Goes on for a while if all is well, and tries nothing again. */
    void stop(Duration patience) throws InterruptedException {
        Thread running;
        synchronized (this) {
            isStopping = true;
            running = thread;
            notifyAll();
        }
        if (running != null) {
            running.join(patience.toMillis());
            running.interrupt();
            running.join(patience.toMillis());
        }
    }
}
