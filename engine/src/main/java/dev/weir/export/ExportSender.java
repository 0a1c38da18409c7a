package dev.weir.export;

import dev.weir.capture.IpAddress;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** An exporter's thread: it takes messages off the queue, and paces, numbers, sends and, if they bounce, resends. */
final class ExportSender implements Runnable {
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Message(byte[] bytes, int records) {}

    /** A builder's checked settings. A rate of 0 is no limit. */
    record Settings(String host, int port, boolean tcp, long refreshNanos, long recordsPerSecond, boolean live) {}

    /** The two ends of the export, which a meter on the same link would see. */
    record Route(IpAddress local, IpAddress collector) {}

    private static final long MILLI = 1_000_000;
    private static final long RETRY_MILLIS = 250;
    /** A collector can restart unnoticed in any longer pause, and then has no templates. */
    private static final long PAUSE_NANOS = 20 * MILLI;
    /** After a pause, data waits this long for a refusal of the templates. */
    private static final int REFUSAL_MILLIS = 20;
    /** Hosts ration their ICMP errors. Linux has one to spare a second, or every two as a router. */
    private static final int RATION_MILLIS = 2200;
    /** A host that is down is reported only after three seconds of unanswered ARP. */
    private static final int TRIAL_MILLIS = 3500;
    /** After so long a silence, the answer to ARP may have been forgotten. */
    private static final long TRUST_NANOS = 15_000 * MILLI;
    /** An error about the last datagram is expected within this time. */
    private static final long ROUND_TRIP_NANOS = 300 * MILLI;

    private static final long STALL_NANOS = 5000 * MILLI;
    private static final int IDLE_CHECK_MILLIS = 50;
    private static final long BURST_NANOS = 2_000_000;
    private static final int SECONDS_TO_CATCH_UP = 20;

    final BlockingDeque<Message> queue = new LinkedBlockingDeque<>();
    /** What is queued or being sent. */
    final AtomicLong waitingBytes = new AtomicLong();

    final AtomicLong waitingRecords = new AtomicLong();
    final AtomicLong sentRecords = new AtomicLong();
    volatile @Nullable String fault;
    volatile @Nullable Route route;
    /** Templates have gone out, and it is too early to say whether they bounce. */
    volatile boolean onTrial;
    /** Messages that count as sent may yet turn out to be lost. */
    volatile boolean inDoubt;

    private final Settings settings;
    private final MessageEncoder encoder;
    private @Nullable CollectorLink link;
    /** Whether the link leads to another host, whose errors come late and not for every message. */
    private boolean far;

    private int layoutsSent;
    private int unacknowledged;
    private long lastSent;
    private long lastTemplates;
    private long nextTurn = System.nanoTime();
    private long rate;

    ExportSender(Settings settings, MessageEncoder encoder) {
        this.settings = settings;
        this.encoder = encoder;
    }

    /** Looks the collector up again each time, as its address may have changed. */
    InetSocketAddress resolve() throws IOException {
        InetSocketAddress remote = new InetSocketAddress(settings.host, settings.port);
        if (remote.isUnresolved()) {
            throw new UnknownHostException("no such host");
        }
        route = new Route(address(CollectorLink.routeTo(remote)), address(remote.getAddress()));
        return remote;
    }

    private static IpAddress address(InetAddress address) {
        return IpAddress.parse(address.getHostAddress().replaceFirst("%.*", ""));
    }

    @Override
    public void run() {
        try {
            while (true) {
                Message message =
                        far && link != null ? queue.poll(IDLE_CHECK_MILLIS, TimeUnit.MILLISECONDS) : queue.take();
                try {
                    if (message != null) {
                        pace(message.records);
                        send(message);
                    } else if (link != null) {
                        watch(link);
                    }
                } catch (IOException e) {
                    fail(e, message);
                    Thread.sleep(far && !settings.tcp ? RATION_MILLIS : RETRY_MILLIS);
                }
            }
        } catch (InterruptedException closed) {
            disconnect();
        }
    }

    private void pace(int records) {
        if (settings.recordsPerSecond > 0) {
            // A live link does not wait, so a backlog has to be gone well before the next window's flows come.
            long needed = settings.live ? waitingRecords.get() / SECONDS_TO_CATCH_UP : 0;
            rate = Math.max(queue.isEmpty() ? 0 : rate, Math.max(needed, settings.recordsPerSecond));
            long now = System.nanoTime();
            if (nextTurn - now > BURST_NANOS) {
                LockSupport.parkNanos(nextTurn - now);
            }
            nextTurn = Math.max(nextTurn, now) + records * 1_000_000_000L / rate;
        }
    }

    private void send(Message message) throws IOException {
        boolean fresh = link == null;
        if (link == null) {
            InetSocketAddress remote = resolve();
            far = !remote.getAddress().isLoopbackAddress()
                    && !remote.getAddress().equals(CollectorLink.routeTo(remote));
            link = CollectorLink.open(remote, settings.tcp, far);
        }
        CollectorLink to = link;
        long now = System.nanoTime();
        boolean paused = !settings.tcp && (fresh || now - lastSent > PAUSE_NANOS);
        if (paused && far && (fresh || now - lastSent > TRUST_NANOS)) {
            tryOut(to, message);
        }
        if (layoutsSent < encoder.layouts()
                || (settings.tcp ? fresh : (paused || now - lastTemplates > settings.refreshNanos))) {
            writeTemplates(to, message);
        }
        to.check(paused ? REFUSAL_MILLIS : 0);
        write(to, message);
        lastSent = System.nanoTime();
        inDoubt = far;
        fault = null;
        onTrial = false;
        count(message, 1);
    }

    /** Sends only templates for as long as any error can take, as data sent meanwhile would be lost unreported. */
    private void tryOut(CollectorLink to, Message next) throws IOException {
        onTrial = true;
        writeTemplates(to, next);
        to.check(RATION_MILLIS);
        writeTemplates(to, next);
        to.check(TRIAL_MILLIS - RATION_MILLIS);
    }

    /** With nothing to send, listens for word of what was sent before. */
    private void watch(CollectorLink to) throws IOException {
        to.check(0);
        int left = to.unacknowledgedBytes();
        if (left != unacknowledged) {
            unacknowledged = left;
            lastSent = System.nanoTime();
            fault = null;
        }
        long quiet = System.nanoTime() - lastSent;
        if (left == 0 && (settings.tcp || quiet > ROUND_TRIP_NANOS)) {
            inDoubt = false;
        } else if (quiet > STALL_NANOS) {
            fault = "the collector does not acknowledge what was sent";
        }
    }

    /** Puts back what did not arrive. The next try is a new session, to which no late error of this one can come. */
    private void fail(IOException e, @Nullable Message unsent) {
        if (unsent != null) {
            queue.addFirst(unsent);
        }
        List<Message> lost = link == null ? List.of() : link.lost();
        for (int i = lost.size() - 1; i >= 0; i--) {
            if (lost.get(i).records > 0) {
                count(lost.get(i), -1);
                queue.addFirst(lost.get(i));
            }
        }
        fault = queue.isEmpty() ? null : cause(e);
        onTrial = false;
        inDoubt = false;
        disconnect();
    }

    private static String cause(IOException e) {
        String message = String.valueOf(e.getMessage());
        boolean refused =
                e instanceof PortUnreachableException || (e instanceof ConnectException && message.contains("refused"));
        return refused ? "nothing is listening there" : message;
    }

    private void count(Message message, int sign) {
        sentRecords.addAndGet((long) sign * message.records);
        waitingRecords.addAndGet((long) -sign * message.records);
        waitingBytes.addAndGet((long) -sign * message.bytes.length);
    }

    private void writeTemplates(CollectorLink to, Message next) throws IOException {
        layoutsSent = encoder.layouts();
        for (byte[] templates : encoder.templates(next.bytes)) {
            write(to, new Message(templates, 0));
        }
        lastTemplates = System.nanoTime();
    }

    private void write(CollectorLink to, Message message) throws IOException {
        encoder.number(message.bytes, to.records, to.messages);
        to.write(message.bytes, () -> fault = "the collector is not reading");
        if (!settings.tcp) {
            to.check(0);
        }
        to.noteSent(message);
    }

    private void disconnect() {
        try {
            if (link != null) {
                link.close();
            }
        } catch (IOException e) {
            fault = String.valueOf(e.getMessage());
        }
        link = null;
    }
}
