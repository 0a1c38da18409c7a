package dev.weir.internal.names;

import static dev.weir.internal.names.BigEndian.u16;

import org.jspecify.annotations.Nullable;

/**
 * Tells a payload's protocol by its content, joins it to those before it, and has it parsed. Each direction of a
 * connection is known by a hash. For one thread.
 */
final class Messages {
    /** Where a segment is put that may turn out to follow the start of a message. */
    private static final int MIDDLE = StreamReassembly.LENGTH / 2;

    private final NameEscaper spelling = new NameEscaper();
    private final TlsHello tls = new TlsHello(spelling);
    private final QuicInitials quic;
    private final PendingMessages unfinished;
    private final NameLosses losses;
    private StreamReassembly spare = new StreamReassembly();

    Messages(NameLosses losses) {
        this.losses = losses;
        quic = new QuicInitials(losses);
        unfinished = new PendingMessages(losses);
    }

    /** The name, after {@link Verdict#NAMED}. */
    String name() {
        return spelling.name();
    }

    void forget(long hash) {
        unfinished.remove(hash);
    }

    /**
     * Reads a segment whose data has this sequence number. It is {@link Verdict#UNFINISHED} only once a message has
     * begun.
     *
     * @param mayBeEarly whether it may have overtaken the start of its message
     */
    Verdict segment(long hash, Payload payload, int sequence, boolean mayBeEarly) {
        StreamReassembly message = unfinished.find(hash);
        if (message == null || message.start < 0) {
            int first = payload.firstByte();
            Verdict alone = first == TlsHello.HANDSHAKE_RECORD || HttpRequest.fitsMethod(first, 0)
                    ? parse(payload.bytes(), 0, payload.length)
                    : Verdict.NAMELESS;
            if (alone == Verdict.NAMED || (alone == Verdict.NAMELESS && message == null && !mayBeEarly)) {
                return settle(hash, message, message, alone, payload);
            }
            if (message == null) {
                boolean starts = alone == Verdict.UNFINISHED && !mayBeEarly;
                spare.reset(starts ? sequence : sequence - MIDDLE, starts ? 0 : -1);
            }
        }
        StreamReassembly pieces = message == null ? spare : message;
        int offset = sequence - pieces.origin;
        pieces.put(offset, payload.bytes(), 0, payload.length);
        Verdict verdict = pieces.start < 0 ? Verdict.NAMELESS : parse(pieces.bytes, pieces.start, pieces.end());
        if (verdict != Verdict.NAMED && offset >= 0 && offset < StreamReassembly.LENGTH && offset != pieces.start) {
            verdict = tryStart(pieces, offset, verdict);
        }
        return settle(hash, message, pieces, verdict, payload);
    }

    /** What seemed a start may have been the middle of a message, or some other protocol's words. */
    private Verdict tryStart(StreamReassembly pieces, int offset, Verdict sofar) {
        int before = pieces.start;
        if (sofar == Verdict.UNFINISHED && offset > before) {
            return sofar;
        }
        pieces.start = offset;
        Verdict verdict = parse(pieces.bytes, offset, pieces.end());
        if (verdict == Verdict.NAMELESS) {
            pieces.start = sofar == Verdict.UNFINISHED ? before : -1;
            return sofar;
        }
        return verdict;
    }

    private Verdict parse(byte[] bytes, int from, int to) {
        return bytes[from] == TlsHello.HANDSHAKE_RECORD
                ? tls.inRecords(bytes, from, to)
                : HttpRequest.host(bytes, from, to, spelling);
    }

    Verdict datagram(long hash, Payload payload) {
        StreamReassembly message = unfinished.find(hash);
        StreamReassembly pieces = message == null ? spare : message;
        if (message == null) {
            pieces.reset(0, 0);
        }
        if (!quic.read(payload.bytes(), payload.length, payload.isCut, payload.timeNanos, pieces)) {
            return Verdict.NAMELESS;
        }
        return settle(hash, message, pieces, tls.bare(pieces.bytes, pieces.end()), payload);
    }

    /** Keeps the pieces for as long as they may give a name. {@code kept} are those that were kept so far. */
    private Verdict settle(
            long hash,
            @Nullable StreamReassembly kept,
            @Nullable StreamReassembly pieces,
            Verdict verdict,
            Payload last) {
        if (pieces == null) {
            return verdict;
        }
        boolean isCut = verdict == Verdict.UNFINISHED && last.isCut;
        losses.cutShort += isCut && !pieces.isGuess() ? 1 : 0;
        boolean waits = verdict == Verdict.UNFINISHED || (verdict == Verdict.NAMELESS && pieces.start < 0);
        if (isCut || !waits || !pieces.mayGrow()) {
            unfinished.remove(hash);
            return verdict == Verdict.NAMED ? verdict : Verdict.NAMELESS;
        }
        if (kept == null) {
            spare = unfinished.keep(hash, pieces, last.timeNanos);
        }
        return verdict;
    }

    void dnsDatagram(Payload payload, DnsResponse.Answers answers) {
        DnsResponse.read(payload.bytes(), 0, payload.length, spelling, answers);
    }

    /** Over TCP each response follows its length, and may end in a later segment. */
    void dnsSegment(long hash, Payload payload, int sequence, DnsResponse.Answers answers) {
        StreamReassembly message = unfinished.find(hash);
        StreamReassembly pieces = message == null ? spare : message;
        if (message == null || Math.abs((long) (sequence - pieces.origin)) >= StreamReassembly.LENGTH) {
            pieces.reset(sequence, 0);
        }
        pieces.put(sequence - pieces.origin, payload.bytes(), 0, payload.length);
        int end = pieces.end();
        while (pieces.start + 2 <= end && DnsResponse.mayStart(pieces.bytes, pieces.start + 2, end)) {
            int next = pieces.start + 2 + u16(pieces.bytes, pieces.start);
            DnsResponse.read(pieces.bytes, pieces.start + 2, Math.min(next, end), spelling, answers);
            if (next > end) {
                break;
            }
            pieces.start = next;
        }
        if (pieces.start == end
                || payload.isCut
                || !DnsResponse.mayStart(pieces.bytes, pieces.start + 2, end)
                || !pieces.mayGrow()) {
            unfinished.remove(hash);
        } else if (message == null) {
            spare = unfinished.keep(hash, pieces, payload.timeNanos);
        }
    }
}
