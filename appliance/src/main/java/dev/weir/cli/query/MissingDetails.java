package dev.weir.cli.query;

import dev.weir.Detail;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Says how to get the fields that a question names, where the service was not told to store them. */
final class MissingDetails {
    private MissingDetails() {}

    /** A line for each of the details that no window of the range has. */
    static List<String> hints(Set<Detail> named, WindowSource windows, TimeRange range) throws IOException {
        Set<Detail> missing = EnumSet.copyOf(named);
        List<WindowId> ids = windows.list(range);
        // The newest first, as that one nearly always settles it.
        for (int i = ids.size() - 1; i >= 0 && !missing.isEmpty(); i--) {
            WindowSource.Stored window =
                    windows.find(ids.get(i), new ArrayList<>()).orElse(null);
            if (window != null) {
                missing.removeAll(window.summary().knownDetails());
            }
        }
        List<String> hints = new ArrayList<>();
        for (Detail detail : missing) {
            hints.add(hint(detail));
        }
        return hints;
    }

    private static String hint(Detail detail) {
        return switch (detail) {
            case BIFLOW -> hint("conversations, with their senders, TCP states and round trips", "--biflow");
            case NAMES -> hint("server names", "--names");
            case LINK -> hint("interfaces, VLANs or other link fields", "--link-fields");
            case MACS -> hint("MAC addresses", "--macs");
            case COUNTRY -> hint("countries", "--geoip and a file of countries");
            case AS -> hint("AS numbers", "--geoip and a file of AS numbers");
            case NETWORKS -> hint("network names or localities", "--networks FILE");
            case EXPORTER -> hint("fields from routers' exports", "--receive");
        };
    }

    private static String hint(String what, String option) {
        return "this range has no " + what + "; they are stored only while weir serve runs with " + option;
    }
}
