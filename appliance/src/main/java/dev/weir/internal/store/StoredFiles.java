package dev.weir.internal.store;

import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A data folder file by file, where {@link Catalog} goes window by window: single windows, joined ones and rollups. */
public final class StoredFiles {
    /** A file of flows as it is now. If it is replaced or rewritten, it no longer equals this. */
    public record Version(WindowId name, Path flows, long bytes, FileTime modified) {}

    private final DataFolder data;
    private final RollupFolder rollups;

    public StoredFiles(DataFolder data) {
        this.data = data;
        rollups = new RollupFolder(data);
    }

    /** Of all the summaries, with or without a file of flows. */
    public List<WindowId> names() throws IOException {
        List<WindowId> names = data.closedWindows();
        names.addAll(rollups.list());
        return names;
    }

    /** Whether a summary counts any records, and so should have a file of flows. */
    public boolean hasRecords(WindowId name) throws IOException {
        if (RollupFolder.isRollup(name)) {
            return rollups.read(name).records() > 0;
        }
        JoinedFile joined = JoinedFile.read(data, name).orElse(null);
        return joined != null
                ? joined.records() > 0
                : SealedJson.WINDOW
                                .read(data.summary(name), WindowSummary.class)
                                .records()
                        > 0;
    }

    /** The files of flows that have a summary, which leaves out idle windows. It reads none of them. */
    public Set<Version> list() throws IOException {
        Set<Version> files = new LinkedHashSet<>();
        for (WindowId name : names()) {
            current(name).ifPresent(files::add);
        }
        return files;
    }

    /** Empty if there is no such file of flows. */
    public Optional<Version> current(WindowId name) throws IOException {
        Path flows = RollupFolder.isRollup(name) ? rollups.sample(name) : data.flows(name);
        try {
            BasicFileAttributes now = Files.readAttributes(flows, BasicFileAttributes.class);
            return Optional.of(new Version(name, flows, now.size(), now.lastModifiedTime()));
        } catch (NoSuchFileException idleOrGone) {
            return Optional.empty();
        }
    }

    /** The one or more windows in a file, read anew. */
    public List<WindowSource.Stored> windowsIn(Version file) throws IOException {
        if (RollupFolder.isRollup(file.name)) {
            return List.of(new WindowSource.Stored(rollups.read(file.name), file.flows));
        }
        JoinedFile joined = JoinedFile.read(data, file.name).orElse(null);
        if (joined == null) {
            WindowSummary summary = SealedJson.WINDOW.read(data.summary(file.name), WindowSummary.class);
            return List.of(new WindowSource.Stored(summary, file.flows));
        }
        List<WindowSource.Stored> windows = new ArrayList<>();
        for (WindowId id : joined.windows()) {
            windows.add(new WindowSource.Stored(joined.find(id).summary(), file.flows, List.of(), joined));
        }
        return windows;
    }
}
