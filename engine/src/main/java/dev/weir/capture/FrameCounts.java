package dev.weir.capture;

import dev.weir.internal.names.NameLosses;
import org.agrona.collections.Long2LongCounterMap;
import org.jspecify.annotations.Nullable;

/** Where frames went. */
final class FrameCounts {
    long packets;
    long filteredOut;
    long notIp;
    long malformed;
    long duplicates;
    long dropped;
    long recordedDrops;
    long interfaceDropped;
    long exportsCutShort;
    long exportsLackingParts;

    /** The packets that {@link DuplicateWatch} looked at, and the copies among them. */
    long watched;

    long watchedCopies;
    boolean filterSawTags;
    boolean filterKeptTags;
    final Long2LongCounterMap unknownLinkTypes = new Long2LongCounterMap(0);
    final Long2LongCounterMap etherTypes = new Long2LongCounterMap(0);

    /** Null while no names are read. */
    @Nullable
    NameLosses names;

    NameLosses nameLosses() {
        if (names == null) {
            names = new NameLosses();
        }
        return names;
    }

    /** Counts a frame by its outcome from {@link NoPacket}. An offset means that the IP header there was unusable. */
    void refuse(int outcome) {
        if (outcome >= 0 || outcome == NoPacket.MALFORMED) {
            malformed++;
            return;
        }
        notIp++;
        if (NoPacket.etherType(outcome) >= 0) {
            etherTypes.incrementAndGet(NoPacket.etherType(outcome));
        }
    }

    /** Takes over another's counts of the frames that gave no packet, which then start afresh. */
    void takeRefusals(FrameCounts from) {
        filteredOut += from.filteredOut;
        notIp += from.notIp;
        malformed += from.malformed;
        watched += from.watched;
        watchedCopies += from.watchedCopies;
        filterSawTags |= from.filterSawTags;
        filterKeptTags |= from.filterKeptTags;
        from.watched = 0;
        from.watchedCopies = 0;
        from.filteredOut = 0;
        from.notIp = 0;
        from.malformed = 0;
        if (from.names != null) {
            nameLosses().take(from.names);
        }
        move(from.unknownLinkTypes, unknownLinkTypes);
        move(from.etherTypes, etherTypes);
    }

    private static void move(Long2LongCounterMap from, Long2LongCounterMap to) {
        if (!from.isEmpty()) {
            from.forEach(to::addAndGet);
            from.clear();
        }
    }
}
