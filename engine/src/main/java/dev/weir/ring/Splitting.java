package dev.weir.ring;

import dev.weir.internal.FixedHashes;
import dev.weir.ring.RingDraft.Member;
import dev.weir.ring.RingDraft.Zone;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.ToLongBiFunction;

/** The paper's joins, each of which splits one zone. */
final class Splitting implements Joining.Policy {
    private final RingDraft layout;
    private final long seed;
    private final ToLongBiFunction<RingDraft, LongSupplier> where;

    Splitting(RingDraft layout, long seed, ToLongBiFunction<RingDraft, LongSupplier> where) {
        this.layout = layout;
        this.seed = seed;
        this.where = where;
    }

    @Override
    public void join(Member member) {
        if (layout.begin(member)) {
            return;
        }
        long stream = FixedHashes.hash(member.name, FixedHashes.mix(seed));
        long[] drawn = {0};
        long position;
        Zone zone;
        do {
            position = where.applyAsLong(layout, () -> FixedHashes.draw(stream, drawn[0]++));
            zone = layout.at(position);
        } while (zone.start == position);
        layout.give(layout.cut(zone, position), member);
    }

    @Override
    public void leave(Member member) {
        if (layout.members.isEmpty()) {
            layout.zones.clear();
        } else {
            layout.give(member.zones.get(0), member.zones.get(0).previous.owner);
        }
    }

    @Override
    public int maxWeight() {
        return 1;
    }

    /** Positions are sampled, not members, so a zone is hit in proportion to its size. */
    static Zone largest(RingDraft layout, int samples, LongSupplier positions) {
        Zone best = layout.at(positions.getAsLong());
        for (int i = 1; i < samples; i++) {
            best = larger(best, layout.at(positions.getAsLong()));
        }
        return best;
    }

    private static Zone larger(Zone first, Zone second) {
        return second.share() > first.share() ? second : first;
    }

    static Zone walk(RingDraft layout, int base, int hops, boolean biased, LongSupplier random) {
        Zone here = layout.at(random.getAsLong());
        Zone best = here;
        for (int hop = 0; hop <= hops; hop++) {
            List<Zone> neighbours = neighbours(layout, here, base);
            // Turned, so that a tie goes to any of the largest.
            Collections.rotate(neighbours, (int) FixedHashes.below(random.getAsLong(), neighbours.size()));
            Zone largest = neighbours.stream().reduce(Splitting::larger).orElseThrow();
            best = larger(best, largest);
            here = biased ? largest : neighbours.get(0);
        }
        return best;
    }

    /** The zones that meet this one multiplied by the base. */
    private static List<Zone> neighbours(RingDraft layout, Zone zone, int base) {
        List<Zone> neighbours = new ArrayList<>();
        long from = zone.start * base;
        Zone next = layout.at(from);
        do {
            neighbours.add(next);
            next = next.next;
        } while (neighbours.size() < layout.zones.size() && RingDraft.share(from, next.start) < zone.share() * base);
        return neighbours;
    }
}
