package dev.weir.flow;

import dev.weir.Detail;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Sets of details as a bit for each, and the fields that a batch with such a set holds. Journals store the bits. */
final class DetailBits {
    static final int BIFLOW = of(Detail.BIFLOW);
    static final int NAMES = of(Detail.NAMES);
    static final int LINK = of(Detail.LINK);
    static final int MACS = of(Detail.MACS);

    /** Those that a meter fills in. */
    static final int METERED = BIFLOW | NAMES | LINK | MACS;

    /** Those that a collector fills in. */
    static final int COLLECTED = LINK | of(Detail.AS) | of(Detail.EXPORTER);

    static final int LOOKED_UP = of(Detail.COUNTRY) | of(Detail.AS) | of(Detail.NETWORKS);

    /** Apart, as the fields need the bits before they exist themselves. */
    private static final class Held {
        static final FlowField[][] NUMBERS = new FlowField[1 << Detail.values().length][];
        static final FlowField[][] STRINGS = new FlowField[NUMBERS.length][];

        static synchronized FlowField[] find(FlowField[][] known, int details, FlowField.Held held) {
            if (known[details] == null) {
                List<FlowField> fields = new ArrayList<>();
                for (FlowField field : FlowField.values()) {
                    if (field.held == held && (field.detailBit & details) != 0) {
                        fields.add(field);
                    }
                }
                known[details] = fields.toArray(new FlowField[0]);
            }
            return known[details];
        }
    }

    private static final FlowField[] NONE = {};

    private DetailBits() {}

    static int of(Detail detail) {
        return switch (detail) {
            case BIFLOW -> 1;
            case NAMES -> 1 << 1;
            case LINK -> 1 << 2;
            case MACS -> 1 << 3;
            case COUNTRY -> 1 << 4;
            case AS -> 1 << 5;
            case NETWORKS -> 1 << 6;
            case EXPORTER -> 1 << 7;
        };
    }

    static Set<Detail> toSet(int details) {
        Set<Detail> set = EnumSet.noneOf(Detail.class);
        for (Detail detail : Detail.values()) {
            if ((details & of(detail)) != 0) {
                set.add(detail);
            }
        }
        return Collections.unmodifiableSet(set);
    }

    /** The fields of these details that are held as numbers, in the schema's order. Not to be changed. */
    static FlowField[] numbers(int details) {
        return details == 0 ? NONE : Held.find(Held.NUMBERS, details, FlowField.Held.NUMBER);
    }

    static FlowField[] strings(int details) {
        return details == 0 ? NONE : Held.find(Held.STRINGS, details, FlowField.Held.STRING);
    }
}
