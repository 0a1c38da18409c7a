package dev.weir.ring;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A ring while it is built. Neighbouring zones always have different owners. */
final class RingDraft {
    final Map<String, Member> members = new LinkedHashMap<>();
    final NavigableMap<Long, Zone> zones = new TreeMap<>();
    long totalWeight;
    private long joins;

    static final class Member {
        final String name;
        final int weight;
        /** Breaks ties. */
        final long number;

        final List<Zone> zones = new ArrayList<>(1);
        /** The share for each unit of weight, as it was when the member was last sorted. */
        double rank;

        private Member(String name, int weight, long number) {
            this.name = name;
            this.weight = weight;
            this.number = number;
        }

        double share() {
            double sum = 0;
            for (Zone zone : zones) {
                sum += zone.share();
            }
            return sum;
        }
    }

    static final class Zone {
        final long start;
        Member owner;
        Zone previous = this;
        Zone next = this;

        private Zone(long start, Member owner) {
            this.start = start;
            this.owner = owner;
        }

        /** Unsigned; and 0 for the whole ring. */
        long length() {
            return next.start - start;
        }

        double share() {
            return RingDraft.share(start, next.start);
        }
    }

    static double share(long from, long to) {
        return from == to ? 1 : (double) ((to - from) >>> 1) * 0x1p-63 + (double) ((to - from) & 1) * 0x1p-64;
    }

    Member add(String name, int weight) {
        Member member = new Member(name, weight, joins++);
        members.put(name, member);
        totalWeight += weight;
        return member;
    }

    Zone at(long position) {
        Map.Entry<Long, Zone> zone = zones.floorEntry(position);
        return (zone != null ? zone : zones.lastEntry()).getValue();
    }

    /** Gives a member the whole ring, and returns true, if that is empty. */
    boolean begin(Member member) {
        if (zones.isEmpty()) {
            register(new Zone(0, member));
            return true;
        }
        return false;
    }

    private void register(Zone zone) {
        zones.put(zone.start, zone);
        zone.owner.zones.add(zone);
    }

    /** Cuts a zone at a position inside it, and returns the second part. One of the two must then be given away. */
    Zone cut(Zone zone, long position) {
        Zone rest = new Zone(position, zone.owner);
        rest.previous = zone;
        rest.next = zone.next;
        zone.next.previous = rest;
        zone.next = rest;
        register(rest);
        return rest;
    }

    void give(Zone zone, Member member) {
        zone.owner.zones.remove(zone);
        zone.owner = member;
        member.zones.add(zone);
        mergeWithPrevious(zone.next);
        mergeWithPrevious(zone);
    }

    /** Gives away this share of the ring from one end of a zone, or the whole zone if it is hardly larger. */
    void give(Zone zone, double share, boolean fromStart, Member member) {
        long length = (long) (share * 0x1p63) << 1;
        if (share >= zone.share() * (1 - 1e-9)) {
            give(zone, member);
        } else if (length != 0 && share > 0) {
            Zone rest = cut(zone, fromStart ? zone.start + length : zone.next.start - length);
            give(fromStart ? zone : rest, member);
        }
    }

    private void mergeWithPrevious(Zone zone) {
        if (zone.previous.start != zone.start && zone.previous.owner.number == zone.owner.number) {
            zone.previous.next = zone.next;
            zone.next.previous = zone.previous;
            zone.owner.zones.remove(zone);
            zones.remove(zone.start);
        }
    }
}
