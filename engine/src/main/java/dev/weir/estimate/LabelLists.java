package dev.weir.estimate;

import dev.weir.internal.Arguments;
import dev.weir.internal.TopList;
import dev.weir.internal.TopListCutoff;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A summary's top lists by text, and their stored form. Their sums are always residual estimates.
 *
 * @param conversations whether any of the flows had both directions
 */
record LabelLists(Map<Kind, TopList<String, MergeableSum>> lists, boolean conversations) {
    /** Stored by their places. An autonomous system is its number, a space and its name. */
    enum Kind {
        NAME,
        NETWORK,
        COUNTRY,
        AS,
        TCP_STATE
    }

    static final LabelLists NONE = new LabelLists(Map.of(), false);

    private static final int LONGEST_LABEL = 1024;

    static LabelLists merge(List<LabelLists> parts, TopListCutoff cut) {
        Map<Kind, TopList<String, MergeableSum>> merged = new EnumMap<>(Kind.class);
        for (Kind kind : Kind.values()) {
            List<TopList<String, MergeableSum>> lists = parts.stream()
                    .flatMap(part -> Stream.ofNullable(part.lists.get(kind)))
                    .toList();
            if (!lists.isEmpty()) {
                merged.put(kind, GroupList.merge(lists, cut, String::compareTo));
            }
        }
        return new LabelLists(merged, parts.stream().anyMatch(LabelLists::conversations));
    }

    List<Summary.Group<String>> top(Kind kind, int count, CoveredTraffic traffic) {
        TopList<String, MergeableSum> list = lists.get(kind);
        return list == null
                ? List.of()
                : GroupList.top(list, count, traffic, traffic.meter().lowestProbability(), label -> label);
    }

    int length() {
        int length = 2;
        for (TopList<String, MergeableSum> list : lists.values()) {
            length += 1 + Integer.BYTES + TopList.MEASURES * Double.BYTES;
            for (TopList.Entry<String, MergeableSum> entry : list.entries()) {
                length += Short.BYTES + encoded(entry.key()).length + TopList.MEASURES * MergeableSum.BYTES;
            }
        }
        return length;
    }

    private static byte[] encoded(String label) {
        byte[] bytes = label.getBytes(StandardCharsets.UTF_8);
        return Arrays.copyOf(bytes, Math.min(bytes.length, LONGEST_LABEL));
    }

    void write(ByteBuffer out) {
        out.put((byte) (conversations ? 1 : 0)).put((byte) lists.size());
        lists.forEach((kind, list) -> GroupList.write(
                list,
                out.put((byte) List.of(Kind.values()).indexOf(kind)),
                label -> out.putShort((short) encoded(label).length).put(encoded(label))));
    }

    static LabelLists read(ByteBuffer in) {
        boolean conversations = in.get() != 0;
        Map<Kind, TopList<String, MergeableSum>> lists = new EnumMap<>(Kind.class);
        for (int left = in.get(); left > 0; left--) {
            Kind kind =
                    Kind.values()[(int) Arguments.range("the kind of a list", in.get(), 0, Kind.values().length - 1)];
            lists.put(kind, GroupList.read(in, () -> label(in, kind)));
        }
        return new LabelLists(lists, conversations);
    }

    private static String label(ByteBuffer in, Kind kind) {
        byte[] bytes = new byte[(int) Arguments.range("the length of a name", in.getShort(), 0, LONGEST_LABEL)];
        in.get(bytes);
        String label = new String(bytes, StandardCharsets.UTF_8);
        if (kind == Kind.AS && !label.matches("(?s)\\d{1,18} .*")) {
            throw new IllegalArgumentException("an autonomous system has no number");
        }
        return label;
    }
}
