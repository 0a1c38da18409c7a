package dev.weir.capture;

import org.agrona.collections.Long2LongCounterMap;

/** Where frames went. */
final class FrameCounts {
    long packets;
    long filteredOut;
    long notIp;
    long malformed;
    long dropped;
    final Long2LongCounterMap unknownLinkTypes = new Long2LongCounterMap(0);

    /** Takes over another's counts of the frames that gave no packet, which then start afresh. */
    void takeRefusals(FrameCounts from) {
        filteredOut += from.filteredOut;
        notIp += from.notIp;
        malformed += from.malformed;
        from.filteredOut = 0;
        from.notIp = 0;
        from.malformed = 0;
        if (!from.unknownLinkTypes.isEmpty()) {
            from.unknownLinkTypes.forEach(unknownLinkTypes::addAndGet);
            from.unknownLinkTypes.clear();
        }
    }
}
