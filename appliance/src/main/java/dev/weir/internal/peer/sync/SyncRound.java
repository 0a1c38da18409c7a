package dev.weir.internal.peer.sync;

import dev.weir.internal.peer.sync.Change.Action;
import dev.weir.internal.peer.transfer.FileCopier;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Carries out one {@link SyncPlan}. A name that fails is noted, and the rest go on. */
final class SyncRound {
    private interface Step {
        void run() throws IOException;
    }

    private final SyncPlan plan;
    private final Destination destination;
    private final String sourceName;
    private final List<Change> changes;
    private final Map<String, IOException> failures = new HashMap<>();
    private final AtomicInteger copied = new AtomicInteger();
    private boolean unavailable;

    /** What is done is added to {@code changes}. */
    SyncRound(SyncPlan plan, Destination destination, String sourceName, List<Change> changes) {
        this.plan = plan;
        this.destination = destination;
        this.sourceName = sourceName;
        this.changes = changes;
    }

    /** Does all that needs no peer, but for the deletions. */
    void prepare() throws IOException {
        for (String name : destination.unfinished()) {
            if (!name.equals(SyncLock.NAME) && Files.isSymbolicLink(destination.top.resolve(name))) {
                destination.delete(name);
            }
        }
        deleteAll(plan.obstacles);
        for (Entry folder : plan.folders) {
            attempt(Change.of(Action.ADD, folder), () -> Files.createDirectory(destination.path(folder.name())));
        }
        for (Entry file : plan.touches) {
            attempt(
                    Change.of(Action.TOUCH, file),
                    () -> destination.setAttributes(file, destination.path(file.name())));
        }
    }

    private void attempt(Change change, Step step) {
        try {
            step.run();
            changes.add(change);
        } catch (IOException e) {
            failures.put(change.name(), e);
        }
    }

    void copy(FileCopier copier) throws IOException {
        copy(copier, plan.files);
        List<Entry> summaries = new ArrayList<>();
        for (Entry summary : plan.summaries) {
            String flows = Objects.requireNonNull(plan.flowsOf(summary)).name();
            if (failures.containsKey(flows) || plan.problems.containsKey(flows)) {
                failures.put(summary.name(), new IOException("it waits for its Parquet file"));
            } else {
                summaries.add(summary);
            }
        }
        copy(copier, summaries);
    }

    private void copy(FileCopier copier, List<Entry> files) throws IOException {
        Map<Path, Entry> byTarget = new HashMap<>();
        List<FileCopier.Wanted> wanted = new ArrayList<>();
        for (Entry file : files) {
            try {
                Path target = destination.path(file.name());
                byTarget.put(target, file);
                wanted.add(new FileCopier.Wanted(
                        Entry.join(sourceName, file.name()),
                        file.content(),
                        target,
                        whole -> destination.setAttributes(file, whole)));
            } catch (IOException e) {
                failures.put(file.name(), e);
            }
        }
        Consumer<FileCopier.Result> results =
                result -> note(Objects.requireNonNull(byTarget.get(result.file().target())), result);
        if (destination.isFolder) {
            copier.copy(wanted, results);
        } else {
            copier.copyAmongOthers(wanted, results);
        }
    }

    private void note(Entry file, FileCopier.Result result) {
        if (result.state() == FileCopier.State.COPIED) {
            changes.add(plan.changeByCopying(file));
            copied.incrementAndGet();
        } else {
            unavailable |= result.state() == FileCopier.State.UNAVAILABLE;
            failures.put(file.name(), new IOException(result.why()));
        }
    }

    void delete() {
        deleteAll(plan.deletions);
    }

    private void deleteAll(List<Entry> entries) {
        for (Entry entry : entries) {
            attempt(Change.of(Action.DELETE, entry), () -> destination.delete(entry.name()));
        }
    }

    /**
     * Removes what earlier transfers left. After a sync that was cut short that is all of it. Otherwise it may be
     * somebody's fetch, so only that of the source's own files goes.
     */
    void removeUnfinished(boolean all) throws IOException {
        for (String name : destination.unfinished()) {
            String file = name.substring(0, name.length() - FileCopier.UNFINISHED.length());
            if (!name.equals(SyncLock.NAME)
                    && (all || plan.source.named(file) != null)
                    && Files.isDirectory(destination.top.resolve(name), LinkOption.NOFOLLOW_LINKS)) {
                destination.delete(name);
            }
        }
    }

    /** Whether some content was no longer to be had. */
    boolean sourceMayHaveChanged() {
        return unavailable;
    }

    Map<String, IOException> failures() {
        return failures;
    }

    /** Any thread may ask. */
    String progress() {
        return Text.count(copied.get()) + " of " + Text.count(plan.files.size() + plan.summaries.size())
                + " files copied";
    }
}
