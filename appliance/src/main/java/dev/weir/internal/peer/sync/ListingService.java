package dev.weir.internal.peer.sync;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.internal.peer.transfer.ContentIndex;
import dev.weir.internal.peer.transfer.Folder;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Tells clients what a node's folder holds. It keeps its latest listings, so that a client sees one state throughout,
 * and so that the next scan of the same name only amends the reconciliation tree.
 */
public final class ListingService implements Conversation.Service, AutoCloseable {
    static final String FORGOTTEN = "it no longer has that listing";

    private static final int MAX_SCANS = 128;
    /** A listing that no client has asked about for this long is kept only if it is the latest of its name. */
    private static final long UNUSED_NANOS = TimeUnit.MINUTES.toNanos(1);

    private static final class Scan {
        final String name;
        final boolean hashed;
        CompletableFuture<Body> opening = new CompletableFuture<>();
        volatile Listing listing = Listing.EMPTY;
        long lastUse;

        Scan(String name, boolean hashed) {
            this.name = name;
            this.hashed = hashed;
        }

        boolean isLike(Scan other) {
            return name.equals(other.name) && hashed == other.hashed;
        }
    }

    private final Folder folder;
    private final ContentIndex index;
    private final SlowWork answers;
    /** Apart from the answers, as hashing a new folder can take hours. */
    private final SlowWork scanning = new SlowWork();
    /** By ticket, the least recently used first. */
    private final Map<Long, Scan> scans = new LinkedHashMap<>(16, 0.75f, true);

    public ListingService(Folder folder, ContentIndex index, SlowWork answers) {
        this.folder = folder;
        this.index = index;
        this.answers = answers;
    }

    @Override
    public synchronized CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream in)
            throws IOException {
        ListingCall call = ListingCall.of(operation);
        Arguments.range("the version of the call", in.readByte(), ListingCall.VERSION, ListingCall.VERSION);
        long ticket = in.readLong();
        Scan scan = scans.get(ticket);
        if (scan == null && call == ListingCall.OPEN) {
            scan = start(new Scan(in.readUTF(), in.readBoolean()));
            scans.put(ticket, scan);
        } else if (scan == null) {
            throw new IOException(FORGOTTEN);
        }
        scan.lastUse = System.nanoTime();
        if (call == ListingCall.OPEN) {
            return scan.opening
                    .copy()
                    .completeOnTimeout(
                            out -> out.writeByte(ListingCall.SCANNING), ListingCall.POLL_SECONDS, TimeUnit.SECONDS);
        }
        Listing listing = scan.listing;
        return answers.submit(() -> ListingAnswers.answer(listing, call, in));
    }

    private Scan start(Scan scan) {
        Listing kept = Listing.EMPTY;
        for (Iterator<Scan> each = scans.values().iterator(); each.hasNext(); ) {
            Scan other = each.next();
            if (other.isLike(scan) && other.listing.size() > 0) {
                kept = other.listing;
                if (System.nanoTime() - other.lastUse > UNUSED_NANOS) {
                    each.remove();
                }
            }
        }
        Listing before = kept;
        scan.opening = scanning.submit(() -> read(scan, before));
        return scan;
    }

    private Body read(Scan scan, Listing before) throws IOException {
        try {
            List<Entry> entries = new FolderScan(folder, scan.name, scan.hashed ? index : null, true).run();
            scan.listing = before.changedTo(entries);
            return ListingAnswers.ready(scan.listing);
        } catch (NoSuchFileException e) {
            return out -> out.writeByte(ListingCall.NOT_FOUND);
        } catch (AccessDeniedException e) {
            throw new IOException("it may not read " + scan.name, e);
        } finally {
            index.save();
            forgetOldest(scan);
        }
    }

    /** Bounds the memory, by dropping the listings that were used longest ago. */
    private synchronized void forgetOldest(Scan newest) {
        long entries =
                scans.values().stream().mapToLong(scan -> scan.listing.size()).sum();
        Iterator<Scan> each = scans.values().iterator();
        while (each.hasNext() && (entries > Listing.MAX_ENTRIES || scans.size() > MAX_SCANS)) {
            Scan scan = each.next();
            if (!scan.equals(newest) && scan.opening.isDone()) {
                entries -= scan.listing.size();
                each.remove();
            }
        }
    }

    @Override
    public void close() {
        scanning.close();
    }
}
