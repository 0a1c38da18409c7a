package dev.weir.internal.peer.sync;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * What came of a sync. Names are paths below {@code target}.
 *
 * @param files how many the source has
 * @param bytes their size
 * @param extra how many files are only in the target, and were kept
 * @param skipped the source's links and special files
 * @param problems why each name that still differs does
 * @param deletionsWithheld whether --delete was held back, as not all files came
 */
public record SyncResult(
        Path target,
        long files,
        long bytes,
        List<Change> changes,
        int extra,
        List<String> skipped,
        Map<String, IOException> problems,
        boolean deletionsWithheld) {}
