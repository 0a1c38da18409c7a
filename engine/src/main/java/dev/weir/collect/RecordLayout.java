package dev.weir.collect;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Where a template's elements lie in its records. A <i>place</i> is an offset and a width in one int, and 0 for an
 * element that is not there. Records of varying length are first flattened: each varying field becomes the offset and
 * the length of its value in the message, two bytes each. All later code thus reads records of one length.
 */
final class RecordLayout {
    static final int MOST_FIELDS = 512;

    /** Added to an element's id for its twin of RFC 5103. */
    static final int REVERSE = 1 << 16;

    private static final int REVERSE_ENTERPRISE = 29_305;
    private static final int ENTERPRISE_BIT = 0x8000;
    private static final int VARYING = 0xFFFF;
    private static final int WIDTH_BITS = 12;
    private static final int POINTER = (1 << WIDTH_BITS) - 1;
    private static final int V9_INTERFACE_SCOPE = 2;
    private static final int SKIPPED = -1;

    private final int[] ids = new int[MOST_FIELDS];
    private final int[] widths = new int[MOST_FIELDS];
    private final int[] offsets = new int[MOST_FIELDS];
    private final int scopes;
    private int count;

    /** Of a flattened record. */
    final int length;

    /** The fixed bytes before each varying field, and after the last. */
    final int[] runs;

    /**
     * Reads a template's field specifiers.
     *
     * @throws IllegalArgumentException if no record can have that layout
     */
    RecordLayout(ExportProtocol protocol, int scopes, byte[] definition) {
        this.scopes = scopes;
        ByteBuffer in = ByteBuffer.wrap(definition);
        int[] fixed = new int[MOST_FIELDS + 1];
        int varying = 0;
        int offset = 0;
        for (; in.hasRemaining() && count < MOST_FIELDS; count++) {
            int id = in.getChar();
            widths[count] = in.getChar();
            if (protocol == ExportProtocol.IPFIX && id >= ENTERPRISE_BIT) {
                id = in.getInt() == REVERSE_ENTERPRISE ? id - ENTERPRISE_BIT + REVERSE : SKIPPED;
            } else if (protocol == ExportProtocol.NETFLOW9 && count < scopes) {
                id = id == V9_INTERFACE_SCOPE ? Element.INPUT : SKIPPED;
            }
            ids[count] = widths[count] == 0 ? SKIPPED : id;
            offsets[count] = offset;
            if (widths[count] == VARYING) {
                varying++;
                offset += Integer.BYTES;
            } else {
                fixed[varying] += widths[count];
                offset += widths[count];
            }
        }
        if (in.hasRemaining() || offset == 0 || offset > Message.LONGEST || scopes > count) {
            throw new IllegalArgumentException("a template has too many fields, or records of an impossible length");
        }
        length = offset;
        runs = Arrays.copyOf(fixed, varying + 1);
    }

    /** The place of the first of these elements that the template has as a number. */
    int number(int... elements) {
        for (int element : elements) {
            int index = indexOf(element);
            if (index >= 0 && widths[index] <= Long.BYTES) {
                return place(index);
            }
        }
        return 0;
    }

    /** The place of a number that says what an options record is about. */
    int scope(int element) {
        return indexOf(element) < scopes ? number(element) : 0;
    }

    /** The place of an element, if it has just this width. */
    int exactly(int element, int width) {
        int index = indexOf(element);
        return index >= 0 && widths[index] == width ? place(index) : 0;
    }

    /** The places of those of these elements that hold an address of either family. */
    int[] addresses(int... elements) {
        int[] places = new int[elements.length];
        int found = 0;
        for (int element : elements) {
            places[found] = exactly(element, 4) | exactly(element, 16);
            found += places[found] == 0 ? 0 : 1;
        }
        return Arrays.copyOf(places, found);
    }

    /** The place of a text or a frame, for {@link #start} and {@link #length(Message, int, int)}. */
    int octets(int element) {
        int index = indexOf(element);
        return index < 0 ? 0 : place(index);
    }

    private int indexOf(int element) {
        for (int index = 0; index < count; index++) {
            if (ids[index] == element) {
                return index;
            }
        }
        return -1;
    }

    private int place(int index) {
        int width = widths[index] == VARYING ? POINTER : Math.min(widths[index], POINTER - 1);
        return (offsets[index] << WIDTH_BITS) | width;
    }

    static int offset(int place) {
        return place >>> WIDTH_BITS;
    }

    static int width(int place) {
        return place & POINTER;
    }

    /** A record's number, or 0 if it has none. */
    static long read(Message message, int record, int place) {
        return place == 0 ? 0 : message.number(record + offset(place), width(place));
    }

    /** A record's floating-point number of either width, or 0. */
    static double real(Message message, int record, int place) {
        long bits = read(message, record, place);
        return width(place) == Float.BYTES ? Float.intBitsToFloat((int) bits) : Double.longBitsToDouble(bits);
    }

    static int start(Message message, int record, int place) {
        return width(place) == POINTER ? message.u16(record + offset(place)) : record + offset(place);
    }

    static int length(Message message, int record, int place) {
        return width(place) == POINTER ? message.u16(record + offset(place) + Short.BYTES) : width(place);
    }
}
