package dev.weir.ring;

import dev.weir.ring.RingDraft.Member;
import dev.weir.ring.RingDraft.Zone;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * The default joins and leaves. Levelling k equal members with a new one leaves the rest 1 + 1/k above it, so eleven
 * donors bound the load by 1.091. Giving never adds a zone to a donor, which leaves five for what leavers hand on.
 */
final class Balancing implements Joining.Policy {
    private static final int DONORS = 11;
    private static final int MAX_ZONES = 16;
    private static final double NOTHING = 0x1p-50;
    private static final Comparator<Member> BY_LOAD =
            Comparator.<Member>comparingDouble(member -> member.rank).thenComparingLong(member -> member.number);

    private final RingDraft layout;
    private final NavigableSet<Member> all = new TreeSet<>(BY_LOAD);
    private final NavigableSet<Member> withRoom = new TreeSet<>(BY_LOAD);
    private int lightest = Ring.MAX_WEIGHT;

    Balancing(RingDraft layout) {
        this.layout = layout;
    }

    @Override
    public int maxWeight() {
        return Ring.MAX_WEIGHT;
    }

    private int room(Member member) {
        return MAX_ZONES * member.weight / lightest - member.zones.size();
    }

    private void remove(Member member) {
        all.remove(member);
        withRoom.remove(member);
    }

    private void sort(Member member) {
        remove(member);
        member.rank = member.share() / member.weight;
        all.add(member);
        if (room(member) > 0) {
            withRoom.add(member);
        }
    }

    private static Zone largest(Member member) {
        return Collections.max(member.zones, Comparator.comparingDouble(Zone::share));
    }

    @Override
    public void join(Member member) {
        if (member.weight < lightest) {
            lightest = member.weight;
            withRoom.addAll(all);
        }
        layout.begin(member);
        List<Member> donors = new ArrayList<>();
        double pooled = 0;
        long weight = member.weight;
        for (Member donor : all.descendingSet()) {
            if (weight >= (DONORS + 1L) * member.weight || donor.rank <= pooled / (double) weight) {
                break;
            }
            donors.add(donor);
            pooled += donor.share();
            weight += donor.weight;
        }
        double level = pooled / (double) weight;
        for (int i = 0; i < donors.size(); i++) {
            Member donor = donors.get(i);
            do {
                layout.give(largest(donor), donor.share() - level * donor.weight, false, member);
            } while (donor.share() - level * donor.weight > NOTHING && room(member) >= donors.size() - i);
            sort(donor);
        }
        sort(member);
    }

    @Override
    public void leave(Member member) {
        remove(member);
        if (layout.members.isEmpty()) {
            layout.zones.clear();
            return;
        }
        // A small ring has zones to spare, and is held closer to even.
        double limit = (1 + Math.min(0.1, layout.members.size() / 200.0)) / (double) layout.totalWeight;
        while (!member.zones.isEmpty()) {
            handOn(largest(member), limit);
        }
    }

    /** Gives away all or part of a zone. Its neighbours come first, as they get no further zone by it. */
    private void handOn(Zone zone, double limit) {
        Member left = zone.previous.owner;
        Member right = zone.next.owner;
        Member nearer = BY_LOAD.compare(left, right) <= 0 ? left : right;
        Member least = withRoom.isEmpty() ? nearer : withRoom.first();
        double spare = (limit - least.rank) * least.weight;
        if ((limit - nearer.rank) * nearer.weight >= zone.share()) {
            layout.give(zone, nearer);
        } else if (room(least) > 0 && spare >= Math.min(zone.share(), limit * least.weight / 50)) {
            layout.give(zone, spare, true, least);
            sort(least);
        } else {
            double level = (left.share() + right.share() + zone.share()) / (left.weight + right.weight);
            long last = zone.next.start - 1;
            layout.give(zone, level * left.weight - left.share(), true, left);
            if (layout.at(last).owner.number != left.number) {
                layout.give(layout.at(last), right);
            }
        }
        sort(left);
        sort(right);
    }
}
