package dev.weir.internal.report;

import dev.weir.capture.CaptureStatistics;
import dev.weir.internal.text.Text;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a user should know of files and frames that were left out of a result, or taken out of order. */
public final class InputWarnings {
    /** A quiet LAN has a few ARP and spanning-tree frames in every ten, which are no news. */
    private static final double LARGE_SHARE = 0.25;

    private InputWarnings() {}

    /** A line for each. Damage is not among them, as it also decides the exit status. */
    public static List<String> of(CaptureStatistics capture) {
        List<String> lines = skipped(capture.whySkipped());
        Frames frames = Frames.of(capture);
        boolean largeShare = capture.notIp() > LARGE_SHARE * (capture.frames() - capture.filteredOut());
        if (largeShare || !capture.unknownLinkTypes().isEmpty() || capture.malformed() > 0) {
            lines.add("of " + Text.count(capture.frames()) + " frames, these were not metered: " + frames.leftOut());
        }
        frames.dropsInFiles().ifPresent(lines::add);
        frames.overlap().ifPresent(lines::add);
        return lines;
    }

    /** The same for a search for flow exports, to which frames that are not IP are no loss. */
    static List<String> ofExports(CaptureStatistics capture) {
        List<String> lines = skipped(capture.whySkipped());
        Frames frames = Frames.of(capture);
        if (!capture.unknownLinkTypes().isEmpty()) {
            lines.add("of " + Text.count(capture.frames()) + " frames, these were not read: " + frames.leftOut());
        }
        frames.dropsInFiles().ifPresent(lines::add);
        return lines;
    }

    private static List<String> skipped(Map<String, String> reasons) {
        Map<String, List<String>> byReason = new LinkedHashMap<>();
        for (Map.Entry<String, String> file : reasons.entrySet()) {
            byReason.computeIfAbsent(file.getValue(), reason -> new ArrayList<>())
                    .add(file.getKey());
        }
        List<String> lines = new ArrayList<>();
        for (Map.Entry<String, List<String>> alike : byReason.entrySet()) {
            List<String> files = alike.getValue();
            lines.add("skipped " + files.get(0)
                    + (files.size() == 1 ? "" : " (and " + Text.count(files.size() - 1) + " more like it)") + ": "
                    + alike.getKey());
        }
        return lines;
    }
}
