package dev.weir.internal.peer.sync;

import dev.weir.internal.peer.sync.Change.Action;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What turns one listing into another. The lists are in the order in which they must be carried out. */
final class SyncPlan {
    private static final String SUMMARY = ".json";

    /** What is in the way of something of another type. */
    final List<Entry> obstacles = new ArrayList<>();

    final List<Entry> folders = new ArrayList<>();
    final List<Entry> touches = new ArrayList<>();
    final List<Entry> files = new ArrayList<>();
    /** A stored window counts from the moment that its summary exists, so those come after the flows. */
    final List<Entry> summaries = new ArrayList<>();

    final List<Entry> deletions = new ArrayList<>();
    /** Why some names cannot be made equal. */
    final Map<String, String> problems = new TreeMap<>();
    /** The source's links and special files. */
    final List<String> skipped = new ArrayList<>();

    final Listing source;
    /** Whether deletions were left out, as what is gone may have moved to where the source cannot read. */
    final boolean deletionsWithheld;
    /** Files that are only here, and stay. */
    int extra;

    private final Listing local;
    private final boolean delete;
    /** Names at and under which nothing is made or deleted. */
    private final Set<String> leftAlone = new HashSet<>();
    /** Names at and under which all that is here must go first. */
    private final Set<String> inTheWay = new HashSet<>();

    SyncPlan(Listing source, Listing local, boolean delete) {
        this.source = source;
        this.local = local;
        this.delete = delete;
        for (Entry wanted : source.entries()) {
            if (!isUnder(leftAlone, wanted.name())) {
                plan(wanted, local.named(wanted.name()));
            }
        }
        for (Entry here : local.entries()) {
            if (isUnder(inTheWay, here.name())) {
                obstacles.add(here);
            } else if (!isUnder(leftAlone, here.name()) && source.named(here.name()) == null) {
                if (delete) {
                    deletions.add(here);
                } else if (!here.isFolder()) {
                    extra++;
                }
            }
        }
        deletionsWithheld = !problems.isEmpty() && !deletions.isEmpty();
        if (deletionsWithheld) {
            deletions.clear();
        }
        orderForDeleting(obstacles);
        orderForDeleting(deletions);
    }

    /** Asked in the order of the names, so it need only look at the parent, and then marks the name too. */
    private static boolean isUnder(Set<String> marked, String name) {
        if (!marked.isEmpty() && marked.contains(Entry.parentOf(name))) {
            marked.add(name);
        }
        return marked.contains(name);
    }

    /** Summaries before their flows, and a folder after its content. */
    private static void orderForDeleting(List<Entry> entries) {
        Collections.reverse(entries);
        entries.sort(
                Comparator.comparing(entry -> !(entry.isFile() && entry.name().endsWith(SUMMARY))));
    }

    private void plan(Entry wanted, @Nullable Entry here) {
        String name = wanted.name();
        if (wanted.type() == Entry.Type.SPECIAL) {
            leftAlone.add(name);
            skipped.add(name);
        } else if (wanted.type() == Entry.Type.UNREADABLE) {
            refuse(name, "the peer cannot read it, or its name is not UTF-8");
        } else if (here != null && here.type() == Entry.Type.UNREADABLE && wanted.isFolder()) {
            refuse(name, "it cannot be read here");
        } else if (here != null && here.isFolder() != wanted.isFolder() && !delete) {
            String obstacle = here.isFolder() ? "a folder" : here.isFile() ? "a file" : "a link or special file";
            refuse(name, obstacle + " is in its place; --delete replaces it");
        } else if (here != null && here.isFolder() != wanted.isFolder()) {
            inTheWay.add(name);
            plan(wanted, null);
        } else if (wanted.isFolder()) {
            if (here == null) {
                folders.add(wanted);
            }
        } else if (here == null || !here.isFile() || !here.content().equals(wanted.content())) {
            (flowsOf(wanted) == null ? files : summaries).add(wanted);
        } else if (!here.equals(wanted)) {
            touches.add(wanted);
        }
    }

    private void refuse(String name, String why) {
        leftAlone.add(name);
        problems.put(name, why);
    }

    /** The Parquet file that a summary describes, or null for any other entry. */
    @Nullable
    Entry flowsOf(Entry entry) {
        String name = entry.name();
        return name.endsWith(SUMMARY) ? source.named(name.substring(0, name.lastIndexOf('.')) + ".parquet") : null;
    }

    List<Entry> copies() {
        return Stream.concat(files.stream(), summaries.stream()).toList();
    }

    Change changeByCopying(Entry file) {
        Entry here = local.named(file.name());
        return Change.of(here == null || here.isFolder() ? Action.ADD : Action.UPDATE, file);
    }

    List<Change> changes() {
        List<Change> changes = new ArrayList<>();
        obstacles.forEach(entry -> changes.add(Change.of(Action.DELETE, entry)));
        folders.forEach(entry -> changes.add(Change.of(Action.ADD, entry)));
        touches.forEach(entry -> changes.add(Change.of(Action.TOUCH, entry)));
        copies().forEach(entry -> changes.add(changeByCopying(entry)));
        deletions.forEach(entry -> changes.add(Change.of(Action.DELETE, entry)));
        return changes;
    }
}
