package dev.weir.capture;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.agrona.collections.Long2LongCounterMap;

/** Where every frame went: {@link #frames()} is the sum of the other counts. */
public final class CaptureStatistics {
    private final long packets;
    private final long filteredOut;
    private final long notIp;
    private final long dropped;
    private final long interfaceDropped;
    private final long duplicates;
    private final boolean looksDuplicated;
    private final boolean filterMissedTags;
    private final long malformed;
    private final long namesGivenUp;
    private final long initialsNotDecrypted;
    private final long hellosCutShort;
    private final long exportsCutShort;
    private final long exportsLackingParts;
    private final SortedMap<Integer, Long> unknownLinkTypes;
    private final List<String> damage;
    private final long recordedDrops;
    private final SortedMap<Integer, Long> etherTypes;
    private final List<String> unmerged;
    private final Map<String, String> skipped;

    CaptureStatistics(FrameCounts counts, KeyShard shard) {
        this(counts, shard, List.of(), List.of(), Map.of());
    }

    CaptureStatistics(
            FrameCounts counts,
            KeyShard shard,
            List<String> damage,
            List<String> unmerged,
            Map<String, String> skipped) {
        dropped = counts.dropped;
        packets = counts.packets;
        boolean first = shard.number() == 1;
        filteredOut = first ? counts.filteredOut : 0;
        duplicates = first ? counts.duplicates : 0;
        interfaceDropped = counts.interfaceDropped;
        // A half are copies when every packet comes twice, and a fifth when one in four does.
        looksDuplicated = counts.watchedCopies >= 4 && 5 * counts.watchedCopies >= counts.watched;
        filterMissedTags = counts.filterSawTags && !counts.filterKeptTags;
        notIp = first ? counts.notIp : 0;
        malformed = first ? counts.malformed : 0;
        recordedDrops = first ? counts.recordedDrops : 0;
        unknownLinkTypes = first ? sorted(counts.unknownLinkTypes) : Collections.emptySortedMap();
        etherTypes = first ? sorted(counts.etherTypes) : Collections.emptySortedMap();
        namesGivenUp = counts.names == null ? 0 : counts.names.givenUp;
        initialsNotDecrypted = counts.names == null ? 0 : counts.names.notDecrypted;
        hellosCutShort = counts.names == null ? 0 : counts.names.cutShort;
        exportsCutShort = counts.exportsCutShort;
        exportsLackingParts = counts.exportsLackingParts;
        this.damage = List.copyOf(damage);
        this.unmerged = List.copyOf(unmerged);
        this.skipped = Collections.unmodifiableMap(new LinkedHashMap<>(skipped));
    }

    private static SortedMap<Integer, Long> sorted(Long2LongCounterMap counts) {
        SortedMap<Integer, Long> sorted = new TreeMap<>();
        counts.forEach((type, count) -> sorted.put((int) type, count));
        return Collections.unmodifiableSortedMap(sorted);
    }

    /** Every frame that was read, whether or not it gave a packet. {@link #dropped()} frames are not among them. */
    public long frames() {
        long frames = packets + filteredOut + notIp + malformed + duplicates;
        for (long count : unknownLinkTypes.values()) {
            frames += count;
        }
        return frames;
    }

    /** Frames that gave a packet to the sink. */
    public long packets() {
        return packets;
    }

    /** Frames that the reader's filter refused. */
    public long filteredOut() {
        return filteredOut;
    }

    /** Frames that carry something else: ARP, spanning tree, encrypted Wi-Fi. */
    public long notIp() {
        return notIp;
    }

    /** Those of {@link #notIp()} that have an EtherType, by the innermost one. See {@link EtherTypeNames}. */
    public SortedMap<Integer, Long> notIpByEtherType() {
        return etherTypes;
    }

    /** Frames that end before their IP addresses, or whose headers contradict themselves. */
    public long malformed() {
        return malformed;
    }

    /** Frames by the number of a link type that Weir cannot decode. */
    public SortedMap<Integer, Long> unknownLinkTypes() {
        return unknownLinkTypes;
    }

    /** Frames that were dropped while they were captured. They were never seen, so are not among the frames. */
    public long dropped() {
        return dropped + recordedDrops;
    }

    /** Those of {@link #dropped()} that the capture files tell of. */
    public long recordedDrops() {
        return recordedDrops;
    }

    /**
     * Frames that the interfaces of a live capture say they dropped on receipt. Drivers differ in what they count, and
     * some of these frames may have been captured all the same.
     */
    public long interfaceDropped() {
        return interfaceDropped;
    }

    /** Frames that were removed as {@link Duplicates} of another. */
    public long duplicates() {
        return duplicates;
    }

    /** Whether a sample of the frames held many copies, which {@link Duplicates#REMOVE_ALL} would remove. */
    public boolean looksDuplicated() {
        return looksDuplicated;
    }

    /** Whether a filter that does not name {@code vlan} refused every tagged frame in a sample that had some. */
    public boolean filterMissedTags() {
        return filterMissedTags;
    }

    /** Names, DNS answers and unfinished hellos that were in use, and were given up for lack of room. */
    public long namesGivenUp() {
        return namesGivenUp;
    }

    /** QUIC Initial packets whose names were not read, as they came too fast to decrypt. */
    public long initialsNotDecrypted() {
        return initialsNotDecrypted;
    }

    /** Hellos and requests that the capture's snap length cut before their name. */
    public long hellosCutShort() {
        return hellosCutShort;
    }

    /** Flow exports that were left out because the capture's snap length cut them. */
    public long exportsCutShort() {
        return exportsCutShort;
    }

    /** Flow exports that were left out for lack of a fragment, and gaps in TCP connections that carry IPFIX. */
    public long exportsLackingParts() {
        return exportsLackingParts;
    }

    /** A line for each input that was cut short or damaged, with its name and the offset. Empty when all was read. */
    public List<String> damage() {
        return damage;
    }

    /**
     * The first hundred captures that began over a second before the one before them ended, and could not be merged
     * with it. Each is a name, with an offset if it was joined to another.
     */
    public List<String> unmerged() {
        return unmerged;
    }

    /** Entries of a folder that were passed over, as they are not captures, and files that were empty. */
    public List<String> skippedFiles() {
        return List.copyOf(skipped.keySet());
    }

    /** The same files, each with its reason, such as "it is empty". */
    public Map<String, String> whySkipped() {
        return skipped;
    }
}
