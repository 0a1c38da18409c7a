package dev.weir.internal.peer.sync;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.Digests;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.sketch.BloomFilter;
import dev.weir.sketch.BloomShape;
import java.io.ByteArrayInputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.LongHashSet;

/**
 * Learns a node's listing from a similar one, in bytes that follow their differences.
 *
 * <p>It goes down both reconciliation trees where they differ, for some 250 bytes a difference. If it sees on the way
 * that over about 1% differs, a Bloom filter of a byte an entry is cheaper: that finds 98% of the new entries,
 * and the trees then find the rest. The result must have the node's SHA-256, or else the whole listing is asked for.
 */
final class Reconciler {
    private static final int KEYS_IN_A_LEAF = 4;
    private static final int FILTER_BITS_A_KEY = 8;

    /** Makes one call to the node, and waits for the answer. */
    interface Caller {
        DataInput call(int code, Body arguments) throws IOException;
    }

    private final Caller caller;
    private final long ticket;
    private final byte[] digest = new byte[Digests.LENGTH];
    private int size;
    private long hashOfTimes;

    /** The ticket must be new for each scan. It also seeds the filter. */
    Reconciler(Caller caller, long ticket) {
        this.caller = caller;
        this.ticket = ticket;
    }

    private DataInput call(ListingCall call, Body arguments) throws IOException {
        return caller.call(call.code, out -> {
            out.writeByte(ListingCall.VERSION);
            out.writeLong(ticket);
            arguments.write(out);
        });
    }

    static Reconciler of(FleetClient client, Address node, Duration patience) {
        Duration wait = patience.plusSeconds(ListingCall.POLL_SECONDS);
        Caller caller = (code, arguments) -> new DataInputStream(new ByteArrayInputStream(
                Network.await(client.call(node, code, arguments, DataInputStream::readAllBytes, wait))));
        return new Reconciler(caller, ThreadLocalRandom.current().nextLong());
    }

    /**
     * Has the node scan a name, and waits until it has. Without hashes, files differ only in name and size.
     *
     * @return whether it is a folder
     * @throws NoSuchFileException if the node has nothing of that name
     */
    boolean open(String name, boolean hashed) throws IOException {
        DataInput in;
        int state;
        do {
            in = call(ListingCall.OPEN, out -> {
                out.writeUTF(name);
                out.writeBoolean(hashed);
            });
            state = in.readByte();
        } while (state == ListingCall.SCANNING);
        if (state != ListingCall.READY) {
            throw new NoSuchFileException(name);
        }
        size = (int) Arguments.range("the entries of a listing", in.readInt(), 1, Listing.MAX_ENTRIES);
        boolean folder = in.readBoolean();
        in.readFully(digest);
        hashOfTimes = in.readLong();
        return folder;
    }

    Listing learn(Listing similar) throws IOException {
        Listing listing = similar;
        if (similar.size() > 0 && !hasDigest(similar)) {
            // A filter finds only what is new, so it is no use when most differences are entries to spare.
            listing = walk(similar, similar.size() <= size + size / 100);
        }
        boolean right = hasDigest(listing);
        if (right && !hasTimes(listing)) {
            listing = withTimes(listing);
        }
        if (!right || !hasTimes(listing)) {
            listing = Listing.EMPTY.changedTo(entries(IntStream.range(0, size).toArray()));
            if (!hasDigest(listing) || !hasTimes(listing)) {
                throw new FormatException("its listing does not match its own checksum");
            }
        }
        listing.requireWellFormed();
        return listing;
    }

    private boolean hasDigest(Listing listing) {
        return listing.size() == size && Arrays.equals(listing.digest(), digest);
    }

    private boolean hasTimes(Listing listing) {
        return listing.hashOfTimes(0, listing.blocks()) == hashOfTimes;
    }

    /** Amends a listing by the trees. */
    private Listing walk(Listing own, boolean mayFilter) throws IOException {
        int leaves = Integer.SIZE - Integer.numberOfLeadingZeros((size - 1) / KEYS_IN_A_LEAF);
        int[] branches = {0};
        for (int depth = 0; depth < leaves && branches.length > 0; ) {
            // One step above the leaves a branch has up to 64 keys, so a third of them differ when 1% of the keys do.
            boolean dense = depth > 2 && depth + ListingCall.MAX_LEVELS == leaves && 3L * branches.length > 1 << depth;
            if (dense && mayFilter) {
                Listing amended = filter(own);
                return hasDigest(amended) ? amended : walk(amended, false);
            }
            int levels = (leaves - depth - 1) % ListingCall.MAX_LEVELS + 1;
            branches = differingBelow(own, depth, levels, branches);
            depth += levels;
        }
        return settle(own, leaves, branches);
    }

    private int[] differingBelow(Listing own, int depth, int levels, int[] branches) throws IOException {
        IntArrayList differing = new IntArrayList();
        for (int from = 0; from < branches.length; from += ListingCall.MAX_NUMBERS) {
            int[] batch = ListingCall.batch(branches, from);
            DataInput values = call(ListingCall.VALUES, out -> {
                out.writeByte(depth);
                out.writeByte(levels);
                ListingCall.writeNumbers(batch, out);
            });
            for (int branch : batch) {
                for (int below = branch << levels; below < (branch + 1) << levels; below++) {
                    if (values.readInt() != (int) own.tree().value(depth + levels, below)) {
                        differing.addInt(below);
                    }
                }
            }
        }
        return differing.toIntArray();
    }

    /** Makes some branches equal to the node's. */
    private Listing settle(Listing own, int depth, int[] branches) throws IOException {
        LongHashSet spare = new LongHashSet();
        BitSet wanted = new BitSet();
        for (int from = 0; from < branches.length; from += ListingCall.MAX_NUMBERS) {
            int[] batch = ListingCall.batch(branches, from);
            for (int branch : batch) {
                own.tree().forEachKey(depth, branch, spare::add);
            }
            DataInput keys = call(ListingCall.KEYS, out -> {
                out.writeByte(depth);
                ListingCall.writeNumbers(batch, out);
            });
            for (int left = keys.readInt(); left > 0; left--) {
                boolean known = spare.remove(keys.readLong());
                wanted.set((int) Arguments.range("a position", keys.readInt(), 0, size - 1), !known);
            }
        }
        return amended(own, spare, wanted);
    }

    /** Amends a listing by a filter, which overlooks 2% of the new entries and all that are gone. */
    private Listing filter(Listing own) throws IOException {
        int parts = 1 + own.size() * FILTER_BITS_A_KEY / Byte.SIZE / ListingCall.MAX_FILTER_BYTES;
        int keys = 1 + own.size() / parts;
        BitSet wanted = new BitSet();
        for (int part = 0; part < parts; part++) {
            BloomFilter filter =
                    new BloomFilter(BloomShape.ofBits(keys, FILTER_BITS_A_KEY * keys), ticket, part, parts);
            own.entries().forEach(entry -> filter.add(entry.key()));
            DataInput in = call(ListingCall.MISSING, out -> Body.writeBytes(out, filter.toBytes()));
            IntStream.of(ListingCall.readNumbers(in, size, size)).forEach(wanted::set);
        }
        return amended(own, new LongHashSet(), wanted);
    }

    private Listing amended(Listing own, LongHashSet spare, BitSet wanted) throws IOException {
        Map<String, Entry> byName = new LinkedHashMap<>();
        for (Entry entry : own.entries()) {
            if (!spare.contains(entry.key())) {
                byName.put(entry.name(), entry);
            }
        }
        entries(wanted.stream().toArray()).forEach(entry -> byName.put(entry.name(), entry));
        return own.changedTo(byName.values());
    }

    private List<Entry> entries(int[] positions) throws IOException {
        List<Entry> entries = new ArrayList<>();
        while (entries.size() < positions.length) {
            int[] batch = ListingCall.batch(positions, entries.size());
            DataInput in = call(ListingCall.ENTRIES, out -> ListingCall.writeNumbers(batch, out));
            long count = Arguments.range("the entries of an answer", in.readInt(), 1, batch.length);
            DataInput packed = ListingCall.unpack(in, ListingCall.MAX_UNPACKED);
            for (int i = 0; i < count; i++) {
                entries.add(Entry.read(packed));
            }
        }
        return entries;
    }

    /** The names are the node's by now, so times go by position. */
    private Listing withTimes(Listing own) throws IOException {
        DataInput hashes = call(ListingCall.TIME_HASHES, Body.EMPTY);
        IntArrayList differing = new IntArrayList();
        for (int block = 0; block < own.blocks(); block++) {
            if (hashes.readInt() != (int) own.hashOfTimes(block, block + 1)) {
                differing.addInt(block);
            }
        }
        List<Entry> entries = new ArrayList<>(own.entries());
        int[] blocks = differing.toIntArray();
        for (int from = 0; from < blocks.length; from += ListingCall.MAX_NUMBERS) {
            int[] batch = ListingCall.batch(blocks, from);
            DataInput steps = ListingCall.unpack(
                    call(ListingCall.TIMES, out -> ListingCall.writeNumbers(batch, out)), ListingCall.MAX_UNPACKED);
            long time = 0;
            for (int block : batch) {
                for (int at = block * Listing.BLOCK; at < Math.min(size, (block + 1) * Listing.BLOCK); at++) {
                    time += steps.readLong();
                    entries.set(at, entries.get(at).modifiedAt(time));
                }
            }
        }
        return own.changedTo(entries);
    }
}
