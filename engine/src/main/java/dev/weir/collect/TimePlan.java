package dev.weir.collect;

/** Which of the many time elements a template has for a flow's start and end. The finest counts. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class TimePlan {
    /** How an element tells a time. */
    enum Unit {
        NONE,
        NTP_NANOS,
        NTP_MICROS,
        MILLIS,
        SECONDS,
        MICROS_BEFORE_EXPORT,
        UPTIME
    }

    /** A time's {@linkplain RecordLayout place} and unit. */
    record Stamp(int place, Unit unit) {
        /** The elements are in the order of the units. */
        static Stamp of(RecordLayout layout, int... elements) {
            for (int i = 0; i < elements.length; i++) {
                int place = layout.number(elements[i]);
                if (place != 0) {
                    return new Stamp(place, Unit.values()[i + 1]);
                }
            }
            return new Stamp(0, Unit.NONE);
        }
    }

    final Stamp start;
    final Stamp end;
    final int duration;
    final long nanosPerDuration;
    final int boot;

    TimePlan(RecordLayout layout) {
        start = Stamp.of(
                layout,
                Element.START_NANOS,
                Element.START_MICROS,
                Element.START_MILLIS,
                Element.START_SECONDS,
                Element.START_DELTA,
                Element.START_UPTIME);
        Stamp stated = Stamp.of(
                layout,
                Element.END_NANOS,
                Element.END_MICROS,
                Element.END_MILLIS,
                Element.END_SECONDS,
                Element.END_DELTA,
                Element.END_UPTIME);
        duration = layout.number(Element.DURATION_MICROS, Element.DURATION_MILLIS);
        nanosPerDuration = layout.number(Element.DURATION_MICROS) != 0 ? 1000 : 1_000_000;
        end = stated.place != 0 || (start.place != 0 && duration != 0)
                ? stated
                : Stamp.of(
                        layout,
                        Element.OBSERVED_NANOS,
                        Element.OBSERVED_MICROS,
                        Element.OBSERVED_MILLIS,
                        Element.OBSERVED_SECONDS);
        boot = layout.number(Element.BOOT_MILLIS);
    }

    /** The place of a start that is the same in every report of a flow, or 0. */
    int fixedStart() {
        return start.unit == Unit.MICROS_BEFORE_EXPORT ? 0 : start.place;
    }
}
