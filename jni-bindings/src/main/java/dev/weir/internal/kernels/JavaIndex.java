package dev.weir.internal.kernels;

import static dev.weir.internal.kernels.Layout.BUCKET_KEYS;
import static dev.weir.internal.kernels.Layout.BUCKET_LENGTH;
import static dev.weir.internal.kernels.Layout.BUCKET_PASSED;
import static dev.weir.internal.kernels.Layout.BUCKET_SLOTS;
import static dev.weir.internal.kernels.Layout.BUCKET_TAGS;
import static dev.weir.internal.kernels.Layout.TABLE_BUCKETS;
import static dev.weir.internal.kernels.Layout.TABLE_INDEX;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.getLongOpaque;
import static org.agrona.UnsafeApi.putByte;
import static org.agrona.UnsafeApi.putInt;

/** The buckets of a flow table, as in {@code native/table.h}. */
final class JavaIndex {

    private JavaIndex() {}

    static long home(long table, int hash) {
        long number = ((hash & 0xFFFFFFFFL) * getLong(table + TABLE_BUCKETS)) >>> 32;
        return getLong(table + TABLE_INDEX) + number * BUCKET_LENGTH;
    }

    static long next(long table, long bucket) {
        long index = getLong(table + TABLE_INDEX);
        long next = bucket + BUCKET_LENGTH;
        return next == index + getLong(table + TABLE_BUCKETS) * BUCKET_LENGTH ? index : next;
    }

    static int tagOf(int hash) {
        return Math.max(1, hash & 0xFF);
    }

    /** A bit for each place of the bucket that has this tag. */
    static int placesWith(long bucket, int tag) {
        int places = JavaBits.bytesEqual(bucket + BUCKET_TAGS, tag)
                | (JavaBits.bytesEqual(bucket + BUCKET_TAGS + 8, tag) << 8);
        return places & ((1 << BUCKET_KEYS) - 1);
    }

    /** The slot at the first of some places. */
    static int slotAt(long bucket, int places) {
        return getInt(bucket + BUCKET_SLOTS + (long) Integer.numberOfTrailingZeros(places) * Integer.BYTES);
    }

    static void link(long table, int hash, int slot) {
        long bucket = home(table, hash);
        int free = placesWith(bucket, 0);
        while (free == 0) {
            putInt(bucket + BUCKET_PASSED, getInt(bucket + BUCKET_PASSED) + 1);
            bucket = next(table, bucket);
            free = placesWith(bucket, 0);
        }
        long place = Integer.numberOfTrailingZeros(free);
        putInt(bucket + BUCKET_SLOTS + place * Integer.BYTES, slot);
        putByte(bucket + BUCKET_TAGS + place, (byte) tagOf(hash));
    }

    static void unlink(long table, int hash, int slot) {
        for (long bucket = home(table, hash); ; bucket = next(table, bucket)) {
            for (int places = placesWith(bucket, tagOf(hash)); places != 0; places &= places - 1) {
                if (slotAt(bucket, places) == slot) {
                    putByte(bucket + BUCKET_TAGS + Integer.numberOfTrailingZeros(places), (byte) 0);
                    return;
                }
            }
            putInt(bucket + BUCKET_PASSED, getInt(bucket + BUCKET_PASSED) - 1);
        }
    }

    /** Java has no prefetch, so the twins read what they will need. The misses of a run of reads overlap. */
    static void fetch(long address) {
        getLongOpaque(null, address);
    }
}
