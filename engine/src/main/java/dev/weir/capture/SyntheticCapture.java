package dev.weir.capture;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.SplittableRandom;

/**
 * Writes a made-up Ethernet capture whose flow sizes follow P(L &ge; i) = i^-alpha. A fixed number of flows is open at
 * once; each packet comes from one of them at random, and a flow that ends is replaced. Every flow has its own key.
 * Addresses come from ranges reserved for private use, documentation and benchmarks. The same settings give the same
 * bytes.
 */
public final class SyntheticCapture {
    private static final long MAX_COUNT = 2_000_000_000L;
    private static final long START_NANOS =
            Instant.parse("2026-01-01T00:00:00Z").getEpochSecond() * 1_000_000_000L;

    private long flows = 100_000;
    private long packets;
    private int openFlows = 1000;
    private double alpha = 1.1;
    private long maxSize = 1_000_000;
    private Duration duration = Duration.ofSeconds(60);
    private long floodPackets;
    private double ipv6Share;
    private int frameLength;
    private boolean pcapng;
    private long seed = 1;

    /** Starts from the defaults: 100,000 IPv4 flows over a minute, as pcap. */
    public SyntheticCapture() {}

    /** Writes this many whole flows. The default is 100,000. */
    public SyntheticCapture flows(long count) {
        flows = within("flows", count, 0, MAX_COUNT);
        packets = 0;
        return this;
    }

    /** Stops after this many packets, in place of {@link #flows}. The flows then open are cut short. */
    public SyntheticCapture packets(long count) {
        packets = within("packets", count, 1, MAX_COUNT);
        return this;
    }

    /** How many flows are open at once. The default is 1,000. */
    public SyntheticCapture openFlows(long count) {
        openFlows = (int) within("open flows", count, 1, 10_000_000);
        return this;
    }

    /** How heavy the tail of flow sizes is, and where it is cut off. The defaults are 1.1 and a million packets. */
    public SyntheticCapture sizes(double paretoAlpha, long largestFlow) {
        if (!(paretoAlpha >= 0.1 && paretoAlpha <= 100)) {
            throw new IllegalArgumentException("alpha must be from 0.1 to 100, not " + paretoAlpha);
        }
        alpha = paretoAlpha;
        maxSize = within("the largest flow", largestFlow, 1, MAX_COUNT);
        return this;
    }

    /** Spreads the packets evenly over this time, from the start of 2026. The default is a minute. */
    public SyntheticCapture duration(Duration length) {
        if (length.isNegative() || length.isZero() || length.toDays() > 3650) {
            throw new IllegalArgumentException("the duration must be above 0 and at most 10 years");
        }
        duration = length;
        return this;
    }

    /** Adds this many one-packet flows: SYNs from scattered sources to one host, during the middle third. */
    public SyntheticCapture flood(long count) {
        floodPackets = within("flood packets", count, 0, MAX_COUNT);
        return this;
    }

    /** The share of flows that use IPv6. The default is none. */
    public SyntheticCapture ipv6Share(double share) {
        if (!(share >= 0 && share <= 1)) {
            throw new IllegalArgumentException("the IPv6 share must be from 0 to 1, not " + share);
        }
        ipv6Share = share;
        return this;
    }

    /** Makes every frame this long, or as long as its headers, and stores it whole. By default only headers are. */
    public SyntheticCapture frameLength(int bytes) {
        frameLength = (int) within("the frame length", bytes, 60, SyntheticFrames.MAX_FRAME);
        return this;
    }

    /** Writes pcapng in place of pcap. */
    public SyntheticCapture pcapng() {
        pcapng = true;
        return this;
    }

    /** Another seed gives other flows from the same distribution. The default is 1. */
    public SyntheticCapture seed(long value) {
        seed = value;
        return this;
    }

    private static long within(String what, long value, long min, long max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(what + " must be from " + min + " to " + max + ", not " + value);
        }
        return value;
    }

    /** Writes the capture and leaves the stream open. */
    public void writeTo(OutputStream out) throws IOException {
        long total = packets != 0 ? packets : packetsOfAllFlows();
        SyntheticFrames frames = new SyntheticFrames(out, pcapng, frameLength, ipv6Share, seed);
        OpenFlows open = new OpenFlows(packets != 0 ? Long.MAX_VALUE : flows);
        double nanos = (double) duration.toNanos();
        long sent = 0;
        long flooded = 0;
        while (sent < total || flooded < floodPackets) {
            double next = sent < total ? (double) sent / (double) total : 2;
            double nextFlood = flooded < floodPackets ? (1 + (double) flooded / (double) floodPackets) / 3 : 2;
            long time = START_NANOS + (long) (Math.min(next, nextFlood) * nanos);
            if (next <= nextFlood) {
                open.send(frames, time);
                sent++;
            } else {
                frames.floodPacket(time, flooded++);
            }
        }
        frames.flush();
    }

    private long packetsOfAllFlows() {
        SplittableRandom sizes = new SplittableRandom(seed);
        long total = 0;
        for (long i = 0; i < flows; i++) {
            total += drawSize(sizes);
        }
        return total;
    }

    private int drawSize(SplittableRandom sizes) {
        return (int) Math.min((double) maxSize, StrictMath.pow(1 - sizes.nextDouble(), -1 / alpha));
    }

    private final class OpenFlows {
        private final SplittableRandom sizeDraws = new SplittableRandom(seed);
        private final SplittableRandom turns = new SplittableRandom(seed).split();
        private final int[] ids = new int[openFlows];
        private final int[] sizes = new int[openFlows];
        private final int[] sent = new int[openFlows];
        private final long limit;
        private int started;
        private int open;

        OpenFlows(long limit) {
            this.limit = limit;
            while (open < openFlows && started < limit) {
                start(open++);
            }
        }

        private void start(int slot) {
            ids[slot] = started++;
            sizes[slot] = drawSize(sizeDraws);
            sent[slot] = 0;
        }

        void send(SyntheticFrames frames, long time) throws IOException {
            int slot = turns.nextInt(open);
            frames.flowPacket(time, ids[slot], sent[slot], sizes[slot]);
            if (++sent[slot] < sizes[slot]) {
                return;
            }
            if (started < limit) {
                start(slot);
            } else {
                open--;
                ids[slot] = ids[open];
                sizes[slot] = sizes[open];
                sent[slot] = sent[open];
            }
        }
    }
}
