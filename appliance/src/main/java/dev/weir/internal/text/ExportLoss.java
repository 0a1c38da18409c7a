package dev.weir.internal.text;

import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What exporters sent and a result lacks. It is in no estimate or interval, as its traffic is not known and some
 * exporters miscount their sequence numbers.
 */
public record ExportLoss(long droppedDatagrams, long missedBySequence, long undecoded) {
    /** Null if all are 0. */
    public static @Nullable ExportLoss of(long droppedDatagrams, long missedBySequence, long undecoded) {
        return (droppedDatagrams | missedBySequence | undecoded) == 0
                ? null
                : new ExportLoss(droppedDatagrams, missedBySequence, undecoded);
    }

    /** Such as "3 dropped at the socket, 30 missing by sequence numbers". */
    public String text() {
        StringJoiner text = new StringJoiner(", ");
        add(text, droppedDatagrams, " dropped at the socket");
        add(text, missedBySequence, " missing by sequence numbers");
        add(text, undecoded, " without a template or malformed");
        return text.toString();
    }

    private static void add(StringJoiner text, long count, String fate) {
        if (count > 0) {
            text.add(Text.count(count) + fate);
        }
    }
}
