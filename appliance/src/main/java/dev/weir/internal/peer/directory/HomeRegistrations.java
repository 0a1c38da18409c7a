package dev.weir.internal.peer.directory;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.agrona.collections.LongHashSet;

/** A home node's keys, by who published them. Each publisher's set lapses as a whole unless it is renewed. */
final class HomeRegistrations {
    private static final int MAX_KEYS = 16_000_000;
    private static final int MAX_LEASE_SECONDS = 86_400;

    private static final class Lease {
        final LongHashSet keys = new LongHashSet();
        long checksum;
        long until;
    }

    private final Map<Address, Lease> leases = new HashMap<>();

    /**
     * A step from what a home node holds for a publisher to what it should.
     *
     * @param checksum the sum of all the keys once the step is made
     */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Change(Address publisher, int leaseSeconds, long[] added, long[] removed, long checksum) implements Body {
        /** Of either kind. */
        static final int MAX_KEYS = 6000;

        @Override
        public void write(DataOutput out) throws IOException {
            out.writeUTF(publisher.toString());
            out.writeInt(leaseSeconds);
            for (long[] keys : List.of(added, removed)) {
                out.writeInt(keys.length);
                for (long key : keys) {
                    out.writeLong(key);
                }
            }
            out.writeLong(checksum);
        }

        static Change read(DataInput in) throws IOException {
            return new Change(Address.parse(in.readUTF()), in.readInt(), keys(in), keys(in), in.readLong());
        }

        private static long[] keys(DataInput in) throws IOException {
            long[] keys = new long[(int) Arguments.range("the keys in a change", in.readInt(), 0, MAX_KEYS)];
            for (int i = 0; i < keys.length; i++) {
                keys[i] = in.readLong();
            }
            return keys;
        }
    }

    /** Returns whether the two sides agree. If not, as after a restart of either, both start again from nothing. */
    boolean apply(Change change, long now) throws IOException {
        if (leases.values().stream().mapToLong(lease -> lease.keys.size()).sum() + change.added.length > MAX_KEYS) {
            throw new IOException("this home node is full");
        }
        Lease lease = leases.computeIfAbsent(change.publisher, absent -> new Lease());
        lease.until = now + TimeUnit.SECONDS.toNanos(Math.min(change.leaseSeconds, MAX_LEASE_SECONDS));
        lease.checksum += LongStream.of(change.added).filter(lease.keys::add).sum();
        lease.checksum -=
                LongStream.of(change.removed).filter(lease.keys::remove).sum();
        if (lease.checksum != change.checksum) {
            leases.remove(change.publisher);
        }
        return lease.checksum == change.checksum;
    }

    /** The keys of a member that is down stay, so that a search can say that their holder is down. */
    void expire(long now, List<Address> down) {
        leases.entrySet().removeIf(lease -> now - lease.getValue().until > 0 && !down.contains(lease.getKey()));
    }

    List<Address> publishersOf(long key) {
        return leases.entrySet().stream()
                .filter(lease -> lease.getValue().keys.contains(key))
                .map(Map.Entry::getKey)
                .toList();
    }
}
