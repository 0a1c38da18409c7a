package dev.weir.internal.plan;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.directory.Members;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.text.Json;
import dev.weir.internal.text.Table;
import dev.weir.internal.text.Text;
import dev.weir.ring.Ring;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** The part of {@code weir plan} that shows where each scheme would place a new member, had it built the ring. */
public final class PlacementPlan {
    private static final int MAX_MEMBERS = 100_000;
    private static final int MAX_SAMPLES = 1000;

    /**
     * @param donors the members that give keys to the new one
     * @param bound on the largest load; NaN if there is none
     */
    private record Placement(JoinScheme scheme, Ring ring, List<Ring.Zone> zones, List<String> donors, double bound) {}

    private final List<Members.Change> earlier;
    private final Members.Change join;
    private final String joiner;
    private final int members;
    private final int samples;
    private final boolean anyLeft;
    private final boolean weighted;
    private final List<Placement> placements;

    /**
     * Builds a ring by each scheme.
     *
     * @param added null for the member of the last line
     * @param sampled how many zones a join looks at; null for the logarithm of the number of members
     */
    public PlacementPlan(Members fleet, @Nullable Address added, List<JoinScheme> schemes, @Nullable Integer sampled) {
        List<Members.Change> changes = fleet.changes();
        earlier = added != null ? changes : changes.subList(0, changes.size() - 1);
        join = added != null ? new Members.Change(added, 1) : changes.get(changes.size() - 1);
        joiner = join.member().toString();
        members = 1
                + earlier.stream()
                        .mapToInt(change -> change.weight() > 0 ? 1 : -1)
                        .sum();
        if (join.weight() == 0 || members < 2) {
            throw new IllegalArgumentException("the last line does not add a member to others; name one with --join");
        }
        anyLeft = earlier.stream().anyMatch(change -> change.weight() == 0);
        weighted = earlier.stream().anyMatch(change -> change.weight() > 0 && change.weight() != join.weight());
        samples = sampled != null
                ? (int) Arguments.range("--samples", sampled, 1, MAX_SAMPLES)
                : (int) Math.ceil(Math.log(members));
        placements = schemes.stream().map(this::place).toList();
    }

    /** So many members with made-up names. */
    public static Members madeUp(long count) {
        return new Members(LongStream.rangeClosed(1, Arguments.range("--members", count, 1, MAX_MEMBERS))
                .mapToObj(number -> new Members.Change(new Address("member" + number, 8471), 1))
                .toList());
    }

    private Placement place(JoinScheme scheme) {
        boolean takesWeights = scheme == JoinScheme.BALANCED;
        Ring.Builder builder = Ring.builder(scheme.joining(samples), 0);
        for (Members.Change change : earlier) {
            if (change.weight() == 0) {
                builder.leave(change.member().toString());
            } else {
                builder.join(change.member().toString(), takesWeights ? change.weight() : 1);
            }
        }
        Ring before = builder.build();
        Ring ring = builder.join(joiner, takesWeights ? join.weight() : 1).build();
        List<Ring.Zone> zones = ring.zones().stream()
                .filter(zone -> zone.member().equals(joiner))
                .toList();
        List<String> donors = before.members().stream()
                .filter(member -> ring.share(member) < before.share(member))
                .toList();
        boolean bounded = !anyLeft && !(takesWeights && weighted);
        return new Placement(scheme, ring, zones, donors, bounded ? scheme.bound(members, samples) : Double.NaN);
    }

    private static String load(double load) {
        return Double.isNaN(load) ? "none" : String.format(Locale.ROOT, "%.3f", load);
    }

    public String text() {
        Table table = new Table("Schemes", 2, "Scheme", "Takes from", "Its keys", "Its load", "Largest load", "Bound");
        for (Placement placed : placements) {
            table.add(
                    placed.scheme.label(),
                    placed.donors.size() == 1 ? placed.donors.get(0) : placed.donors.size() + " members",
                    Text.percent(placed.ring.share(joiner)),
                    load(placed.ring.load(joiner)),
                    load(placed.ring.largestLoad()),
                    load(placed.bound));
        }
        List<String> notes = new ArrayList<>();
        notes.add("Nodes use balanced. A load of 1 is an even share. The paper's bounds hold for "
                + Text.percent(1 - JoinScheme.FAILURE) + " of rings, here with " + samples
                + (samples == 1 ? " sample." : " samples."));
        if (anyLeft) {
            notes.add("No bound holds once a member has left.");
        }
        if (weighted) {
            notes.add("Only balanced uses the weights, and has no bound with them.");
        }
        return Text.printable(joiner) + " joins " + Text.count(members - 1) + (members == 2 ? " member" : " members")
                + ".\n\n" + table.text() + "\n" + String.join("\n", notes) + "\n";
    }

    public void writeJson(OutputStream out) throws IOException {
        Json.writeObject(out, json -> {
            json.writeStringField("joiner", joiner);
            json.writeNumberField("member_count", members);
            json.writeNumberField("samples", samples);
            Json.number(json, "bound_failure", JoinScheme.FAILURE);
            Json.objects(json, "schemes", placements, placed -> {
                json.writeStringField("scheme", placed.scheme.label());
                Json.strings(json, "takes_from", placed.donors);
                Json.objects(json, "zones", placed.zones, zone -> {
                    Json.number(json, "start", (double) (zone.start() >>> 11) * 0x1p-53);
                    Json.number(json, "share", zone.share());
                });
                Json.number(json, "share", placed.ring.share(joiner));
                Json.number(json, "load", placed.ring.load(joiner));
                Json.number(json, "largest_load", placed.ring.largestLoad());
                Json.number(json, "smallest_load", placed.ring.smallestLoad());
                Json.number(json, "bound", placed.bound);
            });
        });
    }
}
