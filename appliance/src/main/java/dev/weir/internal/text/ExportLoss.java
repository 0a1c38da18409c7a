package dev.weir.internal.text;

import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What exporters sent and a result lacks. It is in no estimate or interval, as its traffic is not known and some
 * exporters miscount their sequence numbers.
 *
 * @param suspected whether records for this time may be among those that were lost at another
 */
public record ExportLoss(
        long droppedDatagrams, long missedBySequence, long undecoded, long flowsWithoutRate, boolean suspected) {
    /** Null if nothing is lacking. */
    public static @Nullable ExportLoss of(
            long droppedDatagrams, long missedBySequence, long undecoded, long flowsWithoutRate, boolean suspected) {
        return (droppedDatagrams | missedBySequence | undecoded | flowsWithoutRate) == 0 && !suspected
                ? null
                : new ExportLoss(droppedDatagrams, missedBySequence, undecoded, flowsWithoutRate, suspected);
    }

    /** Such as "3 dropped at the socket, 30 missing by sequence numbers". */
    public String text() {
        StringJoiner text = new StringJoiner(", ");
        add(text, droppedDatagrams, " dropped at the socket");
        add(text, missedBySequence, " missing by sequence numbers");
        add(text, undecoded, " without a template or malformed");
        add(text, flowsWithoutRate, " unscaled for want of a sampling rate");
        return text.setEmptyValue("perhaps some, as data that came later was lost or could not yet be read")
                .toString();
    }

    private static void add(StringJoiner text, long count, String fate) {
        if (count > 0) {
            text.add(Text.count(count) + fate);
        }
    }
}
