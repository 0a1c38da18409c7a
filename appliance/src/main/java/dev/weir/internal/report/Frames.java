package dev.weir.internal.report;

import dev.weir.capture.CaptureStatistics;
import dev.weir.internal.text.Text;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Where the frames of one run, or of several, went. */
public record Frames(
        long total,
        long filteredOut,
        long notIp,
        long malformed,
        Map<Integer, Long> unknownLinkTypes,
        long dropped,
        List<String> damage) {
    public static Frames of(CaptureStatistics capture) {
        return new Frames(
                capture.frames(),
                capture.filteredOut(),
                capture.notIp(),
                capture.malformed(),
                capture.unknownLinkTypes(),
                capture.dropped(),
                capture.damage());
    }

    Frames plus(Frames other) {
        Map<Integer, Long> unknown = new TreeMap<>(unknownLinkTypes);
        other.unknownLinkTypes.forEach((type, count) -> unknown.merge(type, count, Long::sum));
        return new Frames(
                total + other.total,
                filteredOut + other.filteredOut,
                notIp + other.notIp,
                malformed + other.malformed,
                unknown,
                dropped + other.dropped,
                Stream.concat(damage.stream(), other.damage.stream())
                        .distinct()
                        .sorted()
                        .toList());
    }

    /** Those that were not metered, by reason. */
    public String leftOut() {
        List<String> reasons = new ArrayList<>();
        addReason(reasons, filteredOut, "filtered out");
        addReason(reasons, notIp, "not IP");
        addReason(reasons, malformed, "malformed");
        unknownLinkTypes.forEach((type, count) -> addReason(reasons, count, "of unknown link type " + type));
        return String.join(", ", reasons);
    }

    private static void addReason(List<String> reasons, long count, String reason) {
        if (count > 0) {
            reasons.add(Text.count(count) + " " + reason);
        }
    }

    void write(DataOutput out) throws IOException {
        for (long count : new long[] {total, filteredOut, notIp, malformed}) {
            out.writeLong(count);
        }
        out.writeInt(unknownLinkTypes.size());
        for (Map.Entry<Integer, Long> unknown : unknownLinkTypes.entrySet()) {
            out.writeInt(unknown.getKey());
            out.writeLong(unknown.getValue());
        }
        out.writeLong(dropped);
        out.writeInt(damage.size());
        for (String line : damage) {
            out.writeUTF(line);
        }
    }

    static Frames read(DataInput in) throws IOException {
        long[] counts = {in.readLong(), in.readLong(), in.readLong(), in.readLong()};
        Map<Integer, Long> unknown = new TreeMap<>();
        for (int left = in.readInt(); left > 0; left--) {
            unknown.put(in.readInt(), in.readLong());
        }
        long dropped = in.readLong();
        List<String> damage = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            damage.add(in.readUTF());
        }
        return new Frames(counts[0], counts[1], counts[2], counts[3], unknown, dropped, damage);
    }
}
