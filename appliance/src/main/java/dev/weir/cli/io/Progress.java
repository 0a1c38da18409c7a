package dev.weir.cli.io;

import dev.weir.internal.text.Text;

/** Shows a running packet count on a terminal, once a run has lasted long enough for anyone to wonder. */
public final class Progress {
    private static final long INTERVAL_NANOS = 500_000_000;
    private static final int PACKETS_BETWEEN_LOOKS = 1 << 16;

    private final Console console;
    private final String things;
    private long packets;
    private long lastLook;
    private long lastShown = System.nanoTime();

    public Progress(Console console) {
        this(console, "packets");
    }

    Progress(Console console, String things) {
        this.things = things;
        this.console = console;
    }

    public void add(int count) {
        packets += count;
        if (packets - lastLook >= PACKETS_BETWEEN_LOOKS && console.errIsTerminal()) {
            lastLook = packets;
            show();
        }
    }

    private void show() {
        long now = System.nanoTime();
        if (now - lastShown >= INTERVAL_NANOS) {
            lastShown = now;
            console.progress(Text.count(packets) + " " + things);
        }
    }
}
