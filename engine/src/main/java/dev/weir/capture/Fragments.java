package dev.weir.capture;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Joins the fragments of IP datagrams, which may come in any order. For one thread. */
final class Fragments {
    /** So at most 16 MiB wait. The oldest datagram makes room. */
    static final int MOST_WAITING = 256;

    private static final int LONGEST = 65_535;
    /** Linux's. After that, an id may belong to another datagram. */
    private static final long PATIENCE_NANOS = 30_000_000_000L;

    private record Key(IpAddress source, IpAddress destination, long id) {}

    private static final class Datagram {
        final long since;
        /** The bytes that fragments stand for, whether or not they were captured. */
        final BitSet covered = new BitSet();

        byte[] bytes = new byte[0];
        int firstLength;
        int firstCut = LONGEST;
        int length = -1;

        Datagram(long since) {
            this.since = since;
        }
    }

    private final Map<Key, Datagram> waiting = new LinkedHashMap<>();
    private final BiConsumer<IpAddress, ByteBuffer> givenUp;
    private final ByteBuffer whole = ByteBuffer.allocateDirect(LONGEST);

    /** {@code givenUp} gets the sender of each datagram that stays unfinished, and its first fragment, if any. */
    Fragments(BiConsumer<IpAddress, ByteBuffer> givenUp) {
        this.givenUp = givenUp;
    }

    /**
     * Takes a fragment of {@code length} bytes, of which some may not have been captured.
     *
     * @return the datagram that it completes, if any. Its capacity is its length, and its limit the first byte that was
     *     not captured
     */
    @Nullable
    ByteBuffer add(Packet packet, long id, int offset, boolean more, ByteBuffer captured, int length) {
        if (length > LONGEST - offset) {
            return null;
        }
        FlowKey ends = packet.key();
        Key key = new Key(ends.source(), ends.destination(), id);
        giveUpOldest(packet.timeNanos, waiting.containsKey(key) ? MOST_WAITING : MOST_WAITING - 1);
        Datagram datagram = waiting.computeIfAbsent(key, absent -> new Datagram(packet.timeNanos));
        if (datagram.bytes.length < offset + length) {
            datagram.bytes = Arrays.copyOf(datagram.bytes, offset + length);
        }
        captured.get(0, datagram.bytes, offset, captured.limit());
        datagram.covered.set(offset, offset + length);
        datagram.firstLength = offset == 0 ? captured.limit() : datagram.firstLength;
        datagram.length = more ? datagram.length : offset + length;
        if (captured.limit() < length) {
            datagram.firstCut = Math.min(datagram.firstCut, offset + captured.limit());
        }
        if (datagram.length < 0 || datagram.covered.nextClearBit(0) < datagram.length) {
            return null;
        }
        waiting.remove(key);
        whole.put(0, datagram.bytes, 0, datagram.length);
        return whole.slice(0, datagram.length).limit(Math.min(datagram.length, datagram.firstCut));
    }

    void giveUpAll() {
        giveUpOldest(0, 0);
    }

    private void giveUpOldest(long now, int keep) {
        Iterator<Map.Entry<Key, Datagram>> oldest = waiting.entrySet().iterator();
        while (oldest.hasNext()) {
            Map.Entry<Key, Datagram> entry = oldest.next();
            Datagram datagram = entry.getValue();
            if (waiting.size() <= keep && Math.abs(now - datagram.since) <= PATIENCE_NANOS) {
                return;
            }
            givenUp.accept(entry.getKey().source, ByteBuffer.wrap(datagram.bytes, 0, datagram.firstLength));
            oldest.remove();
        }
    }
}
