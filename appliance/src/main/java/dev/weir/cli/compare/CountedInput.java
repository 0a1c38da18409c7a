package dev.weir.cli.compare;

import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.FlowKey;
import dev.weir.capture.Packet;
import dev.weir.capture.Protocols;
import dev.weir.cli.io.Console;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.ingest.CaptureDoubts;
import dev.weir.internal.loss.FlowCounts;
import dev.weir.internal.loss.PackedKey;
import dev.weir.internal.loss.Side;
import dev.weir.internal.report.CollectorNotes;
import dev.weir.internal.report.InputWarnings;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.text.Text;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.Keys;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The packets of each flow in a capture, or in IPFIX files. */
final class CountedInput {
    private static final int ICMP = 1;

    final FlowCounts counts = new FlowCounts();

    private final String name;
    private final @Nullable KeySet keys;
    private final long fromNanos;
    private final long toNanos;
    private final PackedKey key = new PackedKey();
    private final List<String> doubts = new ArrayList<>();
    private long first = Long.MAX_VALUE;
    private long last = Long.MIN_VALUE;
    private boolean sampled;
    private boolean damaged;

    /** Reads the input. It warns of what was left out, but leaves the {@link Side#doubts} to the caller. */
    CountedInput(KeyInput input, DecodeOptions decoding, TimeRange range, Console console) throws IOException {
        this(input, decoding, range, console, null);
    }

    /** @param keys is filled as {@link KeyInput#read} would fill it */
    CountedInput(KeyInput input, DecodeOptions decoding, TimeRange range, Console console, @Nullable KeySet keys)
            throws IOException {
        this.keys = keys;
        name = input.name();
        fromNanos = nanos(range.from(), Long.MIN_VALUE);
        toNanos = nanos(range.to(), Long.MAX_VALUE);
        input.requireReadable(decoding);
        List<String> warnings = new ArrayList<>();
        if (input.isCapture()) {
            CaptureStatistics read = input.readPackets(decoding.reader(), console, this::add);
            warnings.addAll(InputWarnings.of(read));
            warnings.addAll(CaptureDoubts.of(read));
            addDoubts(read);
        } else if (input.kind() == Keys.Kind.FLOW) {
            if (range.from() != null || range.to() != null) {
                throw new IOException(name + " has flows and not packets, so --from and --to do not apply");
            }
            CollectorNotes notes = input.readRecords(this::add);
            warnings.addAll(notes.warnings());
            warnings.removeAll(notes.losses());
            doubts.addAll(notes.losses());
            addDoubts(notes.capture());
        }
        warnings.forEach(warning -> console.warn(warning.startsWith(name) ? warning : name + ": " + warning));
    }

    private static long nanos(@Nullable Instant time, long open) {
        if (time == null) {
            return open;
        }
        long most = Long.MAX_VALUE / 1_000_000_000 - 1;
        return Math.max(-most, Math.min(most, time.getEpochSecond())) * 1_000_000_000 + time.getNano();
    }

    private void addDoubts(CaptureStatistics read) {
        damaged = !read.damage().isEmpty();
        for (String damage : read.damage()) {
            String cause = damage.startsWith(name + ": ") ? damage.substring(name.length() + 2) : damage;
            doubts.add(cause + "; the packets after that count as differences");
        }
        if (read.dropped() > 0) {
            doubts.add("the capture dropped " + Text.count(read.dropped()) + " frames, which count as differences");
        }
        if (sampled) {
            doubts.add("its flows are sampled, so their counts are not those of the traffic");
        }
    }

    private void add(Packet packet) {
        long time = packet.timeNanos();
        if (time >= fromNanos && time < toNanos) {
            int known = counts.flows();
            counts.add(key.set(packet), 1);
            if (keys != null && counts.flows() > known) {
                keys.add(Keys.of(packet));
            }
            saw(time, time);
        }
    }

    private void add(FlowRecord flow) {
        if (keys != null) {
            keys.add(Keys.of(flow));
        }
        counts.add(key.set(flow), flow.packets());
        if (flow.reversePackets() > 0) {
            counts.add(key.set(answerTo(flow.key())), flow.reversePackets());
        }
        sampled |= flow.samplingProbability() < 1 || flow.estimatedPackets() > (double) flow.packets();
        saw(flow.firstSeenNanos(), flow.lastSeenNanos());
    }

    /** A ping and its answer differ in their type, and ICMP's other messages are the same both ways. */
    private static FlowKey answerTo(FlowKey flow) {
        int protocol = flow.protocol();
        if (Protocols.hasPorts(protocol)) {
            return new FlowKey(flow.destination(), flow.source(), protocol, flow.destinationPort(), flow.sourcePort());
        }
        int request = (protocol == ICMP ? 8 : 128) << 8;
        int reply = (protocol == ICMP ? 0 : 129) << 8;
        int type = flow.destinationPort();
        boolean ping = Protocols.isIcmp(protocol) && (type == request || type == reply);
        return new FlowKey(
                flow.destination(), flow.source(), protocol, flow.sourcePort(), ping ? request + reply - type : type);
    }

    private void saw(long from, long to) {
        first = Math.min(first, from);
        last = Math.max(last, to);
    }

    boolean isDamaged() {
        return damaged;
    }

    Side side() {
        return new Side(name, counts.flows(), counts.packets(), time(first), time(last), doubts);
    }

    private @Nullable Instant time(long nanos) {
        return first > last ? null : Instant.ofEpochSecond(0, nanos);
    }
}
