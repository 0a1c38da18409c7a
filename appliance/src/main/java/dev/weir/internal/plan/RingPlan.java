package dev.weir.internal.plan;

import dev.weir.internal.peer.directory.Members;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import dev.weir.ring.Ring;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The part of {@code weir plan} that shows how a members file shares out the keys. */
public final class RingPlan {
    private static final int MOST_LISTED = 30;

    private final Ring ring;
    private final Map<String, Long> zones;
    private final String change;
    private final double moved;
    private final double least;

    /** Without an earlier file, the change is the last line. */
    public RingPlan(Path file, @Nullable Path earlier) throws IOException {
        List<Members.Change> changes = Members.read(file).changes();
        ring = new Members(changes).ring();
        zones = ring.zones().stream().collect(Collectors.groupingBy(Ring.Zone::member, Collectors.counting()));
        Members.Change last = changes.get(changes.size() - 1);
        Ring before =
                (earlier != null ? Members.read(earlier) : new Members(changes.subList(0, changes.size() - 1))).ring();
        change = earlier != null
                ? "Going from " + earlier
                : (last.weight() == 0 ? "The leave of " : "The join of ") + last.member();
        moved = ring.shareMoved(before);
        Set<String> were = Set.copyOf(before.members());
        least = ring.members().stream()
                .mapToDouble(
                        member -> Math.max(0, fair(ring, member) - (were.contains(member) ? fair(before, member) : 0)))
                .sum();
    }

    private static double fair(Ring ring, String member) {
        return ring.share(member) / ring.load(member);
    }

    private static String load(double load) {
        return String.format(Locale.ROOT, "%.3f", load);
    }

    public String text() {
        List<String> listed = ring.members().size() <= MOST_LISTED
                ? ring.members()
                : ring.members().stream()
                        .sorted(Comparator.comparingDouble(ring::load).reversed())
                        .limit(10)
                        .toList();
        Table table = new Table(
                listed.size() < ring.members().size() ? "The most loaded" : "Members",
                1,
                "Member",
                "Zones",
                "Keys",
                "Load");
        listed.forEach(member -> table.add(
                member, String.valueOf(zones.get(member)), Text.percent(ring.share(member)), load(ring.load(member))));
        String advice = moved > 2 * least + 1e-9
                ? "\nTo move fewer, keep the old lines as they are: add new members at the end, and '-"
                        + " HOST:PORT' for a leave."
                : "";
        return Text.count(ring.members().size()) + (ring.members().size() == 1 ? " member" : " members")
                + ", with loads from "
                + load(ring.smallestLoad()) + " to " + load(ring.largestLoad()) + " of an even share.\n"
                + Text.printable(change) + " moves " + Text.percent(moved) + " of the keys; even shares would move "
                + Text.percent(least) + "." + advice + "\n\n" + table.text();
    }

    public void writeJson(OutputStream out) throws IOException {
        Json.writeObject(out, json -> {
            Json.number(json, "largest_load", ring.largestLoad());
            Json.number(json, "smallest_load", ring.smallestLoad());
            Json.number(json, "keys_moved", moved);
            Json.number(json, "keys_moved_if_even", least);
            Json.objects(json, "members", ring.members(), member -> {
                json.writeStringField("member", member);
                json.writeNumberField("zones", zones.getOrDefault(member, 0L));
                Json.number(json, "share", ring.share(member));
                Json.number(json, "load", ring.load(member));
            });
        });
    }
}
