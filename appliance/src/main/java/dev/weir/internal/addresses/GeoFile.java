package dev.weir.internal.addresses;

import com.maxmind.db.CHMCache;
import com.maxmind.db.DatabaseRecord;
import com.maxmind.db.InvalidNetworkException;
import com.maxmind.db.Reader;
import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A MaxMind-format file. It is held on the heap, as a mapped one would crash the process when it is rewritten in place.
 * The library's messages are never shown, since they can hold a real address.
 */
final class GeoFile implements AddressTable {
    /** So many records from the start, and so many from all over, tell what a file holds. */
    private static final int SAMPLES = 500;

    private final Path file;
    private final Reader reader;
    private final Set<Detail> details = EnumSet.noneOf(Detail.class);
    private volatile boolean damaged;

    private GeoFile(Path file, Reader reader) {
        this.file = file;
        this.reader = reader;
    }

    static GeoFile read(Path file) throws IOException {
        GeoFileChecks.checkKind(file);
        Reader reader;
        try {
            reader = new Reader(file.toFile(), Reader.FileMode.MEMORY, new CHMCache());
        } catch (IOException | RuntimeException | StackOverflowError e) {
            throw new IOException(file + ": is not a MaxMind-format (.mmdb) file, or is cut short", e);
        }
        GeoFile geo = new GeoFile(file, reader);
        if (!GeoFileChecks.hasSoundTree(file, reader.getMetadata()) || !geo.sample()) {
            throw new IOException(file + ": is damaged; get a new copy");
        }
        if (geo.details.isEmpty()) {
            throw new IOException(file + ": has no countries or autonomous systems; its type is '"
                    + Text.excerpt(String.valueOf(reader.getMetadata().databaseType())) + "'");
        }
        return geo;
    }

    private boolean sample() {
        try {
            Iterator<DatabaseRecord<GeoRecord>> records = reader.networks(GeoRecord.class);
            for (int i = 0; i < SAMPLES && records.hasNext(); i++) {
                note(ownerOf(records.next().data()));
            }
            for (long i = 0; i < SAMPLES && records.hasNext(); i++) {
                note(find(new IpAddress(false, 0, (i << 32) / SAMPLES)).owner());
            }
        } catch (IOException | InvalidNetworkException | RuntimeException | StackOverflowError e) {
            return false;
        }
        return !damaged;
    }

    private void note(Owner owner) {
        if (owner.country() != null) {
            details.add(Detail.COUNTRY);
        }
        if (owner.as() != 0) {
            details.add(Detail.AS);
        }
    }

    @Override
    public Answer find(IpAddress address) {
        // The library would walk an IPv4 tree with the first bits of an IPv6 address.
        if (address.ipv6() && reader.getMetadata().ipVersion() == 4) {
            return new Answer(Owner.UNKNOWN, 0);
        }
        try {
            DatabaseRecord<GeoRecord> found = reader.getRecord(inet(address), GeoRecord.class);
            return new Answer(ownerOf(found.data()), found.network().prefixLength());
        } catch (IOException | RuntimeException | StackOverflowError e) {
            damaged = true;
            return new Answer(Owner.UNKNOWN, Prefix.width(address));
        }
    }

    private static Owner ownerOf(@Nullable GeoRecord record) {
        return record == null ? Owner.UNKNOWN : record.owner;
    }

    /** An IPv4-mapped address stays one of 128 bits, so that the answer's length counts from the right place. */
    private static InetAddress inet(IpAddress address) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(Prefix.width(address) / Byte.SIZE);
        return address.ipv6()
                ? Inet6Address.getByAddress(
                        null,
                        bytes.putLong(address.high()).putLong(address.low()).array(),
                        -1)
                : InetAddress.getByAddress(bytes.putInt((int) address.low()).array());
    }

    @Override
    public Set<Detail> details() {
        return details;
    }

    @Override
    public Optional<String> damage() {
        return damaged
                ? Optional.of(file + ": is damaged, so some flows lack what it should say; get a new copy")
                : Optional.empty();
    }
}
