package dev.weir.internal.peer.sync;

import dev.weir.internal.peer.transfer.Content;
import dev.weir.internal.peer.transfer.ContentIndex;
import dev.weir.internal.peer.transfer.Folder;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Reads the entries under one name from the disk, once. What cannot be read is listed as that and never left out, as
 * the other side would take it for deleted.
 */
final class FolderScan {
    private static final int MAX_READINGS = 5;

    private final Folder folder;
    private final String top;
    private final @Nullable ContentIndex index;
    private final boolean followLinks;
    private final List<String> unfinished = new ArrayList<>();

    /**
     * Prepares a scan.
     *
     * @param index null to leave files unhashed
     * @param followLinks whether a link to a file inside the folder stands for that file, as it does on a node
     */
    FolderScan(Folder folder, String top, @Nullable ContentIndex index, boolean followLinks) {
        this.folder = folder;
        this.top = top;
        this.index = index;
        this.followLinks = followLinks;
    }

    /** Throws {@link NoSuchFileException} if there is nothing of that name. */
    List<Entry> run() throws IOException {
        List<Entry> entries = new ArrayList<>();
        Deque<Entry> waiting = new ArrayDeque<>(List.of(describe("", real(""))));
        while (!waiting.isEmpty()) {
            Entry entry = waiting.pop();
            try {
                if (entry.isFolder()) {
                    waiting.addAll(inside(entry.name()));
                }
                entries.add(entry);
            } catch (IOException e) {
                stopIfInterrupted();
                if (!hasGone(entry.name())) {
                    entries.add(Entry.of(entry.name(), Entry.Type.UNREADABLE));
                }
            }
            if (entries.size() + waiting.size() > Listing.MAX_ENTRIES) {
                throw new IOException("the folder has over a million files and folders; take it in parts");
            }
        }
        return entries;
    }

    /** The names of unfinished transfers that the scan passed over. */
    List<String> unfinished() {
        return unfinished;
    }

    private Path real(String name) throws IOException {
        String whole = Entry.join(top, name);
        return whole.isEmpty() ? folder.root() : folder.find(whole);
    }

    /** Only its folder can tell, as a name that cannot be reached is also "not found". */
    private boolean hasGone(String name) {
        try {
            return !name.isEmpty()
                    && !folder.namesIn(Entry.join(top, Entry.parentOf(name)))
                            .contains(name.substring(name.lastIndexOf('/') + 1));
        } catch (IOException e) {
            return false;
        }
    }

    /**
     * Reads a folder until two readings agree. Otherwise, when a probe replaces windows by their joined hour, a listing
     * could have neither. A name that stays in the folder, and yet is never found, is unreadable and not gone.
     */
    private List<Entry> inside(String name) throws IOException {
        Path real = real(name);
        Map<String, Entry> seen = new HashMap<>();
        Map<String, Integer> misses = new HashMap<>();
        Set<String> parts = Set.of();
        boolean settled = false;
        for (int reading = 0; reading < MAX_READINGS && !settled; reading++) {
            Set<String> before = parts;
            parts = new HashSet<>(folder.namesIn(Entry.join(top, name)));
            settled = reading > 0 && parts.equals(before);
            for (String part : parts) {
                if (!seen.containsKey(part) && !Entry.isUnfinished(part)) {
                    Entry entry = child(real, name, part);
                    if (entry != null) {
                        seen.put(part, entry);
                    } else if (misses.merge(part, 1, Integer::sum) > 2) {
                        seen.put(part, Entry.of(Entry.join(name, part), Entry.Type.UNREADABLE));
                    } else {
                        settled = false;
                    }
                }
            }
        }
        List<Entry> entries = new ArrayList<>();
        for (String part : parts) {
            Entry entry = seen.get(part);
            if (entry != null) {
                entries.add(entry);
            } else if (Entry.isUnfinished(part)) {
                unfinished.add(Entry.join(name, part));
            }
        }
        return entries;
    }

    /** Null if it is not found, as is a name that is not UTF-8. */
    private @Nullable Entry child(Path parent, String parentName, String part) throws IOException {
        stopIfInterrupted();
        String name = Entry.join(parentName, part);
        try {
            Path path = parent.resolve(part);
            // A service's windows are offered at the top, but lie elsewhere.
            boolean mayLieElsewhere = followLinks && top.isEmpty() && parentName.isEmpty();
            Entry entry = describe(name, mayLieElsewhere && !Files.isSymbolicLink(path) ? real(name) : path);
            boolean linked = followLinks && entry.type() == Entry.Type.SPECIAL && folder.hasFile(Entry.join(top, name));
            return linked ? describe(name, real(name)) : entry;
        } catch (NoSuchFileException e) {
            return null;
        } catch (IOException | InvalidPathException e) {
            stopIfInterrupted();
            return Entry.of(name, Entry.Type.UNREADABLE);
        }
    }

    private Entry describe(String name, Path path) throws IOException {
        PosixFileAttributes found = Files.readAttributes(path, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
        if (!found.isRegularFile()) {
            return Entry.of(name, found.isDirectory() ? Entry.Type.FOLDER : Entry.Type.SPECIAL);
        }
        Entry.Type type = found.permissions().contains(PosixFilePermission.OWNER_EXECUTE)
                ? Entry.Type.EXECUTABLE
                : Entry.Type.FILE;
        if (index == null) {
            return Entry.of(name, type, Entry.unhashed(found.size()), 0);
        }
        Content content = index.content(path);
        return Entry.of(name, type, content, found.lastModifiedTime().to(TimeUnit.NANOSECONDS));
    }

    private static void stopIfInterrupted() throws InterruptedIOException {
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("stopped");
        }
    }
}
