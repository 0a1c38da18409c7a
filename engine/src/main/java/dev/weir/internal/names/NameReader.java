package dev.weir.internal.names;

import static dev.weir.internal.kernels.Layout.BATCH;
import static dev.weir.internal.kernels.Layout.DETAIL_PLACE;
import static dev.weir.internal.kernels.Layout.DETAIL_TAGS;
import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_CAPTURED;
import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.FRAME_WIRE;
import static dev.weir.internal.kernels.Layout.PACKET_ADDRESSES;
import static dev.weir.internal.kernels.Layout.PACKET_DETAILS;
import static dev.weir.internal.kernels.Layout.PACKET_KEY;
import static dev.weir.internal.kernels.Layout.PACKET_LENGTH;
import static dev.weir.internal.kernels.Layout.PACKET_TIME;
import static dev.weir.internal.kernels.Layout.PACKET_WIDE;
import static dev.weir.internal.kernels.Layout.TRANSPORT_ADDRESS;
import static dev.weir.internal.kernels.Layout.TRANSPORT_CAPTURED;
import static dev.weir.internal.kernels.Layout.TRANSPORT_LENGTH;
import static dev.weir.internal.names.Connections.DNS_NAME;
import static dev.weir.internal.names.Connections.HAS_NAMES;
import static dev.weir.internal.names.Connections.KEPT;
import static dev.weir.internal.names.Connections.SERVER_NAME;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;

import dev.weir.Detail;
import dev.weir.internal.FixedHashes;
import dev.weir.internal.PacketAccess;
import dev.weir.internal.kernels.KeyWord;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Follows connections, reads their first packets, and gives packets the names of their connections. Every later packet
 * gets them too, since a meter that samples, or starts a new window, may count none of the first. For one thread.
 *
 * <p>The ends of a connection are sides 0 and 1, by the order of their hashes.
 */
public final class NameReader {
    /** So many packets with data are read from each side, and more while a message is unfinished. */
    static final int PACKETS_READ = 7;

    // A connection's state has three bits for each side's count of those, and then these.
    private static final int COUNTS = 0x3F;
    private static final int CLIENT_SHIFT = 6;
    private static final int KNOWS_SEQUENCE = 1 << 7;
    private static final int UNFINISHED = 1 << 8;
    private static final int AWAITS_ANSWER = 1 << 9;

    private static final int TCP = 6;
    private static final int UDP = 17;
    private static final int FIN = 1;
    private static final int SYN = 2;
    private static final int RST = 4;
    private static final int ACK = 16;
    private static final long MILLISECOND = 1_000_000;

    private final DnsNames dns;
    private final NameLosses losses;
    private final boolean pairs;
    private final long placeMask;
    private final long tagsMask;
    private final Connections connections;
    private final Messages messages;
    private final Payload payload = new Payload();
    private final DnsResponse.Answers answers = new Learner();

    /** Of each connection: the sequence number of its SYN, and where answers can be late, when it began. */
    private final int[] sequences = new int[Connections.ENTRIES];

    private final int[] beginnings;

    /** Of each packet: its connection's hash, with the side that sent it as the lowest bit. */
    private final long[] hashes = new long[BATCH];

    @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the reads that fetch ahead.
    private long fetched;

    // The batch in hand, and the packet in hand.
    private long frames;
    private long transports;
    private long packet;
    private @Nullable String found;

    /** The masks name the bits of the details of packets that tell networks apart. */
    public NameReader(Set<Detail> wanted, long placeMask, long tagsMask, DnsNames dns, NameLosses losses) {
        this.dns = dns;
        this.losses = losses;
        pairs = wanted.contains(Detail.BIFLOW);
        this.placeMask = placeMask;
        this.tagsMask = tagsMask;
        connections = new Connections(losses);
        messages = new Messages(losses);
        beginnings = new int[dns.isShared ? Connections.ENTRIES : 0];
    }

    /** Names the packets of a batch that have just been decoded from these frames, and have no names yet. */
    public void read(Object batch, int count, long frameNotes, long transportNotes) {
        frames = frameNotes;
        transports = transportNotes;
        long packets = PacketAccess.addressOf(batch);
        hashAll(packets, count);
        fetchAll(count);
        for (int number = 0; number < count; number++) {
            packet = packets + (long) number * PACKET_LENGTH;
            if ((getLong(packet + PACKET_KEY) & KeyWord.VOID) == 0) {
                follow(batch, number);
            }
        }
    }

    private void hashAll(long packets, int count) {
        for (int number = 0; number < count; number++) {
            long at = packets + (long) number * PACKET_LENGTH;
            long key = getLong(at + PACKET_KEY);
            long source = address(at, 0) + KeyWord.sourcePort(key);
            long destination = address(at, 1) + KeyWord.destinationPort(key);
            long side = (source - destination) >>> 63;
            long lower = source ^ ((source ^ destination) & (side - 1));
            long both =
                    lower * FixedHashes.GOLDEN + (source ^ destination ^ lower) + ((long) KeyWord.protocol(key) << 32);
            if ((placeMask | tagsMask) != 0) {
                long vlans = getLong(at + PACKET_DETAILS + DETAIL_TAGS) & tagsMask;
                long place = getLong(at + PACKET_DETAILS + DETAIL_PLACE) & placeMask;
                both = FixedHashes.mix(FixedHashes.mix(both) ^ place) ^ vlans;
            }
            hashes[number] = (FixedHashes.mix(both) & ~1L) | side;
        }
    }

    /** A loop without branches has many reads of memory under way at once. */
    private void fetchAll(int count) {
        long sum = 0;
        for (int number = 0; number < count; number++) {
            sum += connections.fetch(hashes[number]);
        }
        fetched = sum;
    }

    /** The hash of a packet's source (0) or destination (1). */
    private long address(long at, int end) {
        if (KeyWord.ipv6(getLong(at + PACKET_KEY))) {
            long wide = at + PACKET_WIDE + 16L * end;
            return dns.ipv6(getLong(wide), getLong(wide + 8));
        }
        return dns.ipv4((getLong(at + PACKET_ADDRESSES) >>> (32 - 32 * end)) & 0xFFFFFFFFL);
    }

    private void follow(Object batch, int number) {
        long hash = hashes[number];
        int side = (int) hash & 1;
        long key = getLong(packet + PACKET_KEY);
        long time = getLong(packet + PACKET_TIME);
        int flags = KeyWord.tcpFlags(key);
        int entry = connections.find(hash);
        int state;
        if (entry < 0) {
            entry = connections.add(hash, time);
            state = begin(entry, side, key);
        } else {
            state = connections.state(entry);
            if ((flags & SYN) != 0 || (connections.hasBeenIdle(entry, time) && KeyWord.protocol(key) != TCP)) {
                state = beginAgain(entry, state, hash, key);
            }
        }
        if ((state & AWAITS_ANSWER) != 0) {
            state = lookAgain(entry, state, side);
        }
        found = null;
        if (((state >>> (3 * side)) & PACKETS_READ) < PACKETS_READ
                || (state & UNFINISHED) != 0
                || KeyWord.sourcePort(key) == DnsResponse.PORT) {
            state = readData(entry, state, number, key);
        }
        if ((state & HAS_NAMES) != 0) {
            boolean fromClient = side == ((state >>> CLIENT_SHIFT) & 1);
            String server = found != null ? found : fromClient || pairs ? connections.name(entry, SERVER_NAME) : null;
            PacketAccess.inside().setText(batch, number, PacketAccess.SERVER_NAME, server);
            PacketAccess.inside().setText(batch, number, PacketAccess.DNS_NAME, connections.name(entry, DNS_NAME));
            // A client may close its own direction long before the end.
            state &= (flags & (fromClient ? RST : RST | FIN)) == 0 ? -1 : ~KEPT;
        }
        connections.update(entry, state, time);
    }

    /** The sequence number of the connection's SYN, as a SYN or SYN-ACK shows it. */
    private int firstSequence() {
        return (int) (getLong(packet + PACKET_DETAILS + DETAIL_TAGS) >>> 32);
    }

    private long millis() {
        return getLong(packet + PACKET_TIME) / MILLISECOND;
    }

    /** Returns the state of a connection that the packet in hand begins. */
    private int begin(int entry, int side, long key) {
        int flags = KeyWord.tcpFlags(key);
        int state = 0;
        boolean fromClient = !KeyWord.hasPorts(key) || KeyWord.sourcePort(key) >= KeyWord.destinationPort(key);
        if ((flags & SYN) != 0) {
            fromClient = (flags & ACK) == 0;
            sequences[entry] = firstSequence();
            state = KNOWS_SEQUENCE;
        }
        if (dns.isShared) {
            beginnings[entry] = (int) millis();
            state |= AWAITS_ANSWER;
        }
        return lookUp(entry, state | ((fromClient ? side : side ^ 1) << CLIENT_SHIFT), side, millis());
    }

    private int beginAgain(int entry, int state, long hash, long key) {
        int flags = KeyWord.tcpFlags(key);
        if ((state & KNOWS_SEQUENCE) != 0 ? sequences[entry] == firstSequence() : (flags & ACK) != 0) {
            // A repeat; or a SYN-ACK, which may come late.
            return state;
        }
        connections.forget(entry);
        messages.forget(direction(hash));
        messages.forget(direction(hash ^ 1));
        return begin(entry, (int) hash & 1, key);
    }

    /** Finds the server's DNS name. Without a SYN, an answer that one end got shows better than the ports who it is. */
    private int lookUp(int entry, int before, int side, long millis) {
        int state = before;
        int clientEnd = side ^ ((state >>> CLIENT_SHIFT) & 1);
        long client = address(packet, clientEnd);
        long server = address(packet, clientEnd ^ 1);
        String name = dns.nameOf(server, client, millis, true);
        if (name == null && (state & (KNOWS_SEQUENCE | KEPT | UNFINISHED)) == 0) {
            name = dns.nameOf(client, server, millis, !KeyWord.hasPorts(getLong(packet + PACKET_KEY)));
            state ^= name == null ? 0 : 1 << CLIENT_SHIFT;
        }
        if (name == null) {
            return state;
        }
        connections.setName(entry, DNS_NAME, name, getLong(packet + PACKET_TIME));
        return (state & ~AWAITS_ANSWER) | HAS_NAMES;
    }

    private int lookAgain(int entry, int state, int side) {
        int age = (int) millis() - beginnings[entry];
        return age == 0
                ? state
                : lookUp(entry, age > DnsNames.LATE_MILLIS ? state & ~AWAITS_ANSWER : state, side, millis() - age);
    }

    private int readData(int entry, int before, int number, long key) {
        int protocol = KeyWord.protocol(key);
        long notes = transports + (long) number * TRANSPORT_LENGTH;
        boolean isReadable = protocol == TCP || protocol == UDP;
        if (isReadable
                && !payload.wrap(
                        protocol == TCP, getLong(notes + TRANSPORT_ADDRESS), getInt(notes + TRANSPORT_CAPTURED))) {
            return before;
        }
        long hash = hashes[number];
        int side = (int) hash & 1;
        int count = (before >>> (3 * side)) & PACKETS_READ;
        int state = count < PACKETS_READ ? before + (1 << (3 * side)) : before;
        boolean wasAnswered = ((state >>> (3 - 3 * side)) & PACKETS_READ) != 0;
        if ((state & (HAS_NAMES | UNFINISHED)) == HAS_NAMES && (wasAnswered || count == PACKETS_READ - 1)) {
            state |= KEPT;
        }
        boolean fromClient = side == ((state >>> CLIENT_SHIFT) & 1);
        boolean isWanted = (state & UNFINISHED) != 0
                ? fromClient || count < PACKETS_READ
                : count < PACKETS_READ && (fromClient || (state & KNOWS_SEQUENCE) == 0);
        isWanted &= protocol == TCP || (isReadable && payload.looksLikeQuic());
        boolean isAnswer = isReadable && KeyWord.sourcePort(key) == DnsResponse.PORT;
        return isWanted || isAnswer ? parse(entry, state, number, isWanted, isAnswer) : state;
    }

    private int parse(int entry, int state, int number, boolean isWanted, boolean isAnswer) {
        long key = getLong(packet + PACKET_KEY);
        long hash = hashes[number];
        long frame = frames + (long) number * FRAME_LENGTH;
        long notes = transports + (long) number * TRANSPORT_LENGTH;
        payload.timeNanos = getLong(packet + PACKET_TIME);
        payload.isCut = getInt(frame + FRAME_CAPTURED) < getInt(frame + FRAME_WIRE)
                && getLong(notes + TRANSPORT_ADDRESS) + getInt(notes + TRANSPORT_CAPTURED)
                        == getLong(frame + FRAME_ADDRESS) + getInt(frame + FRAME_CAPTURED);
        if (KeyWord.protocol(key) == UDP) {
            if (isAnswer) {
                messages.dnsDatagram(payload, answers);
            }
            return isWanted ? conclude(entry, state, hash, messages.datagram(direction(hash), payload)) : state;
        }
        // With TCP Fast Open the data follows the SYN's own number.
        int sequence = payload.sequence() + (KeyWord.tcpFlags(key) & SYN) / SYN;
        if (isAnswer) {
            messages.dnsSegment(~direction(hash), payload, sequence, answers);
        }
        if (!isWanted) {
            return state;
        }
        boolean isFirst = ((state >>> (3 * ((int) hash & 1))) & PACKETS_READ) == 1;
        boolean mayBeEarly = isFirst && ((state & KNOWS_SEQUENCE) == 0 || sequence != sequences[entry] + 1);
        return conclude(entry, state, hash, messages.segment(direction(hash), payload, sequence, mayBeEarly));
    }

    private static long direction(long hash) {
        return FixedHashes.mix(hash);
    }

    /** Whoever sends a name is the client. */
    private int conclude(int entry, int before, long hash, Verdict verdict) {
        int side = (int) hash & 1;
        boolean fromClient = side == ((before >>> CLIENT_SHIFT) & 1);
        if (verdict == Verdict.NAMELESS) {
            return fromClient ? before & ~UNFINISHED : before;
        }
        if (verdict == Verdict.UNFINISHED) {
            return before | UNFINISHED;
        }
        int state = (before & ~UNFINISHED) | HAS_NAMES | KEPT | COUNTS;
        found = messages.name();
        connections.setName(entry, SERVER_NAME, found, payload.timeNanos);
        if (fromClient) {
            return state;
        }
        connections.setName(entry, DNS_NAME, null, payload.timeNanos);
        return lookUp(entry, state ^ (1 << CLIENT_SHIFT), side, millis());
    }

    /** Takes the answers that the packet in hand gives its destination. */
    private final class Learner implements DnsResponse.Answers {
        @Override
        public void accept(String name, byte[] bytes, int at, int length, int ttlSeconds) {
            long address = length == 4
                    ? dns.ipv4(BigEndian.i32(bytes, at) & 0xFFFFFFFFL)
                    : dns.ipv6(BigEndian.i64(bytes, at), BigEndian.i64(bytes, at + 8));
            dns.learn(address(packet, 1), address, name, millis(), ttlSeconds, losses);
        }
    }
}
