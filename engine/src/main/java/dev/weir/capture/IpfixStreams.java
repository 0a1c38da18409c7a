package dev.weir.capture;

import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Follows the TCP connections that carry IPFIX, in the order in which their segments were captured. After a gap, one is
 * taken up again at the next segment that starts a message. For one thread.
 */
final class IpfixStreams {
    /** So at most 16 MiB wait. The connection that has been quiet for longest makes room. */
    private static final int MOST = 256;

    private static final int FIN_SYN_OR_RST = 0x07;

    private static final class Stream {
        final FlowKey key;
        final ByteBuffer pending = ByteBuffer.allocate(65_535);
        int nextSequence;
        /** Whether it has had a sound message. Until then it may be anything, and is dropped without a word. */
        boolean proven;

        boolean inStep;

        Stream(FlowKey key, int sequence) {
            this.key = key;
            nextSequence = sequence;
        }
    }

    private final Map<FlowKey, Stream> streams = new LinkedHashMap<>(16, 0.75f, true);
    private final Consumer<ExportMessage> sink;
    private final FrameCounts counts;
    private long now;

    IpfixStreams(Consumer<ExportMessage> sink, FrameCounts counts) {
        this.sink = sink;
        this.counts = counts;
    }

    /** Takes a segment with a payload of {@code length} bytes, of which some may not have been captured. */
    void add(Packet packet, int sequence, ByteBuffer captured, int length) {
        boolean starts = ExportSigns.startsIpfix(captured);
        if (!starts && streams.isEmpty()) {
            return;
        }
        now = packet.timeNanos;
        FlowKey key = packet.key();
        Stream stream = streams.get(key);
        if (stream == null) {
            if (!starts) {
                return;
            }
            stream = open(key, sequence);
        }
        int seen = stream.nextSequence - sequence;
        if (length > 0 && seen < length) {
            if (seen < 0) {
                loseStep(stream);
            }
            stream.nextSequence = sequence + length;
            stream.inStep |= starts && seen <= 0;
            take(stream, captured.position(Math.min(Math.max(0, seen), captured.limit())));
            if (captured.limit() < length && stream.inStep) {
                // No message of a capture with a short snap length is whole, so a template has to be proof enough.
                boolean hasTemplate = starts && captured.limit() >= 20 && captured.getChar(16) == 2;
                counts.exportsCutShort += stream.proven || hasTemplate ? 1 : 0;
                stream.inStep = false;
                stream.pending.clear();
            }
        }
        if ((packet.tcpFlags & FIN_SYN_OR_RST) != 0 || !(stream.inStep || stream.proven)) {
            end(stream);
            streams.remove(key);
        }
    }

    private Stream open(FlowKey key, int sequence) {
        if (streams.size() == MOST) {
            Iterator<Stream> quietest = streams.values().iterator();
            end(quietest.next());
            quietest.remove();
        }
        Stream stream = new Stream(key, sequence);
        streams.put(key, stream);
        return stream;
    }

    private void take(Stream stream, ByteBuffer bytes) {
        ByteBuffer pending = stream.pending;
        while (stream.inStep && bytes.hasRemaining()) {
            int wanted = pending.position() < 4 ? 4 : pending.getChar(2);
            int count = Math.min(bytes.remaining(), wanted - pending.position());
            pending.put(pending.position(), bytes, bytes.position(), count).position(pending.position() + count);
            bytes.position(bytes.position() + count);
            if (pending.position() < wanted) {
                return;
            }
            if (pending.getChar(0) != ExportSigns.IPFIX || pending.getChar(2) < ExportSigns.IPFIX_HEADER) {
                loseStep(stream);
            } else if (wanted > 4) {
                pending.flip();
                stream.proven = stream.proven || ExportSigns.isExport(pending, wanted);
                stream.inStep = stream.proven;
                if (stream.proven) {
                    give(ExportMessage.Kind.STREAM, stream);
                }
                pending.clear();
            }
        }
    }

    private void loseStep(Stream stream) {
        counts.exportsLackingParts += stream.proven && stream.inStep ? 1 : 0;
        stream.inStep = false;
        stream.pending.clear();
    }

    private void end(Stream stream) {
        if (stream.pending.position() > 0) {
            loseStep(stream);
        }
        if (stream.proven) {
            stream.pending.limit(0);
            give(ExportMessage.Kind.END_OF_STREAM, stream);
        }
    }

    private void give(ExportMessage.Kind kind, Stream stream) {
        sink.accept(new ExportMessage(kind, stream.key.source(), stream.key.sourcePort(), stream.pending, now));
    }

    void endAll() {
        streams.values().forEach(this::end);
        streams.clear();
    }
}
