package dev.weir.flow;

import static org.agrona.UnsafeApi.copyMemory;
import static org.agrona.UnsafeApi.getLong;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.collections.Object2IntHashMap;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** The texts of one {@link FlowBlock}, each stored once. */
final class BlockTexts {
    /** With the longest columns, a block then still fits a {@link FlowChanges}. */
    private static final int ROOM = 32 << 10;

    /** A longer text is cut. No name is. */
    private static final int LONGEST = 1024;

    private static final int LATELY = 64;

    private final UnsafeBuffer bytes = new UnsafeBuffer(new byte[ROOM]);
    private final Object2IntHashMap<String> places = new Object2IntHashMap<>(0);
    private final @Nullable String[] lately = new String[LATELY];
    private final int[] latelyPlaces = new int[LATELY];
    private int length;

    boolean hasRoomFor(int texts) {
        return length + texts * (Short.BYTES + LONGEST) <= ROOM;
    }

    /** Returns what stands for the text in its column. */
    int add(@Nullable String text) {
        int place = text == null ? 0 : places.getValue(text);
        if (text != null && place == 0) {
            byte[] encoded = text.getBytes(StandardCharsets.UTF_8);
            int kept = Math.min(encoded.length, LONGEST);
            bytes.putByte(length, (byte) kept);
            bytes.putByte(length + 1, (byte) (kept >>> Byte.SIZE));
            bytes.putBytes(length + Short.BYTES, encoded, 0, kept);
            place = length + 1;
            places.put(text, place);
            length += Short.BYTES + kept;
        }
        return place;
    }

    /** The same, and quicker for a string that was lately added, as are a router's few next hops and interfaces. */
    @SuppressWarnings({"ReferenceEquality", "StringEquality"})
    int addAgain(@Nullable String text) {
        if (text == null) {
            return 0;
        }
        int at = text.hashCode() & (LATELY - 1);
        if (lately[at] != text) {
            lately[at] = text;
            latelyPlaces[at] = add(text);
        }
        return latelyPlaces[at];
    }

    int length() {
        return length;
    }

    /** Writes the texts, forgets them, and returns their length. */
    int moveTo(long address) {
        int moved = length;
        if (moved > 0) {
            copyMemory(bytes.byteArray(), bytes.addressOffset(), null, address, moved);
            clear();
        }
        return moved;
    }

    void clear() {
        if (length > 0) {
            places.clear();
            Arrays.fill(lately, null);
            length = 0;
        }
    }

    /** Reads the texts that some longs stand for in a block. */
    static void read(long block, long places, int count, @Nullable String[] into, int firstRow) {
        long texts = FlowBlock.texts(block);
        UnsafeBuffer bytes = new UnsafeBuffer(texts, (int) (block + FlowBlock.length(block) - texts));
        Int2ObjectHashMap<String> read = new Int2ObjectHashMap<>();
        int lastPlace = 0;
        String text = null;
        for (int i = 0; i < count; i++) {
            int place = (int) getLong(places + (long) i * Long.BYTES);
            if (place != lastPlace) {
                lastPlace = place;
                text = place == 0 ? null : read.get(place);
                if (text == null && place != 0) {
                    text = textAt(bytes, place - 1);
                    read.put(place, text);
                }
            }
            into[firstRow + i] = text;
        }
    }

    /** Reads a column whose rows all have the text of the first. */
    static void readConstant(long block, long place, int count, @Nullable String[] into, int firstRow) {
        read(block, place, 1, into, firstRow);
        Arrays.fill(into, firstRow, firstRow + count, into[firstRow]);
    }

    private static String textAt(UnsafeBuffer bytes, int at) {
        int length = Byte.toUnsignedInt(bytes.getByte(at)) | (Byte.toUnsignedInt(bytes.getByte(at + 1)) << Byte.SIZE);
        return bytes.getStringWithoutLengthUtf8(at + Short.BYTES, length);
    }
}
