package dev.weir.collect;

import java.util.concurrent.TimeUnit;

/** Works out when a record's flow began and ended, and books it by arrival if the exporter's times cannot be right. */
final class RecordTimes {
    static final long SECOND = 1_000_000_000;
    static final long MILLISECOND = 1_000_000;

    /** Times stop here, in the year 2255, so that no difference of two overflows. */
    static final long LATEST = 9_000_000_000L * SECOND;

    private static final long MOST_AHEAD = TimeUnit.MINUTES.toNanos(1);
    private static final long HEADER_MOST_BEHIND = TimeUnit.MINUTES.toNanos(5);

    /** Exporters keep an idle flow for up to an hour before they report it. */
    private static final long END_MOST_BEHIND = TimeUnit.HOURS.toNanos(2);

    private static final long LONGEST_FLOW = TimeUnit.DAYS.toNanos(7);
    private static final long NTP_SECONDS_TO_1970 = 2_208_988_800L;
    private static final long LOW_32 = 0xFFFF_FFFFL;
    private static final long UNKNOWN = Long.MIN_VALUE;

    /** Of the record that was last read. */
    long first;

    long last;

    /** How far off the record's time was, or 0 if it holds. */
    long offset;

    private long export;
    private long arrival;
    private long headerOffset;
    private boolean trusted;

    /** The exporter's milliseconds since its boot, at the export time. */
    private long uptime;

    /** Starts on the records of a message. {@code bootMillis} is what options data has said, or 0. */
    void begin(Message message, ExportProtocol protocol, long bootMillis) {
        if (protocol == ExportProtocol.IPFIX) {
            export = message.u32(4) * SECOND;
            uptime = uptimeSince(bootMillis);
        } else {
            long nanos = protocol == ExportProtocol.NETFLOW5 ? message.u32(12) : 0;
            export = message.u32(8) * SECOND + (nanos < SECOND ? nanos : 0);
            uptime = message.u32(4);
        }
        arrival = message.arrivalNanos;
        trusted = message.stored;
        long ahead = export - arrival;
        headerOffset = ahead > MOST_AHEAD || ahead < -HEADER_MOST_BEHIND ? ahead : 0;
    }

    private long uptimeSince(long bootMillis) {
        return bootMillis == 0 ? UNKNOWN : (export / MILLISECOND - bootMillis) & LOW_32;
    }

    void read(Message message, int record, TimePlan plan) {
        long now = uptime;
        if (plan.boot != 0 || now == UNKNOWN) {
            now = uptimeAt(message, record, plan);
        }
        long start = time(message, record, plan.start, now);
        long end = time(message, record, plan.end, now);
        if (start == UNKNOWN || end == UNKNOWN) {
            long duration = (RecordLayout.read(message, record, plan.duration) & LOW_32) * plan.nanosPerDuration;
            end = end != UNKNOWN ? end : start != UNKNOWN ? start + duration : export;
            start = start != UNKNOWN ? start : end - duration;
        }
        first = Math.max(0, Math.min(start, end));
        last = Math.max(0, Math.max(start, end));
        offset = 0;
        if (!trusted) {
            check();
        }
    }

    /** Without a boot time, uptimes still give the duration. The flow is then taken to end at the export time. */
    private long uptimeAt(Message message, int record, TimePlan plan) {
        long own = uptimeSince(RecordLayout.read(message, record, plan.boot));
        if (own != UNKNOWN || uptime != UNKNOWN) {
            return own != UNKNOWN ? own : uptime;
        }
        long start = RecordLayout.read(message, record, plan.start.place());
        long end = RecordLayout.read(message, record, plan.end.place());
        boolean startIsLater = plan.start.unit() == TimePlan.Unit.UPTIME && (int) (start - end) > 0;
        return plan.end.unit() != TimePlan.Unit.UPTIME || startIsLater ? start : end;
    }

    private void check() {
        long ahead = last - arrival;
        long duration = last - first;
        if (headerOffset != 0 || ahead > MOST_AHEAD || ahead < -END_MOST_BEHIND || duration > LONGEST_FLOW) {
            boolean endIsOff = ahead > MOST_AHEAD || ahead < -END_MOST_BEHIND;
            offset = headerOffset != 0 ? headerOffset : endIsOff ? ahead : first - arrival;
            last = arrival;
            first = duration > LONGEST_FLOW ? arrival : Math.max(0, arrival - duration);
        }
    }

    private long time(Message message, int record, TimePlan.Stamp stamp, long now) {
        long value = RecordLayout.read(message, record, stamp.place());
        if (stamp.unit() == TimePlan.Unit.UPTIME) {
            // The signed difference is right across a wrap, and for a flow that ends just after its header.
            return export - (int) (now - value) * MILLISECOND;
        } else if (stamp.unit() == TimePlan.Unit.MILLIS) {
            return scaled(value, MILLISECOND, LATEST / MILLISECOND);
        }
        return rareTime(value, stamp.unit());
    }

    private long rareTime(long value, TimePlan.Unit unit) {
        return switch (unit) {
            case SECONDS -> scaled(value, SECOND, LATEST / SECOND);
            case MICROS_BEFORE_EXPORT -> export - (value & LOW_32) * 1000;
            case NTP_MICROS -> ntp(value, 1000);
            case NTP_NANOS -> ntp(value, 1);
            default -> UNKNOWN;
        };
    }

    private static long scaled(long value, long nanos, long most) {
        return value == 0 ? UNKNOWN : value < 0 || value > most ? LATEST : value * nanos;
    }

    /** NTP's seconds start again in 2036, which the subtraction in 32 bits carries over. */
    private static long ntp(long value, long step) {
        long seconds = ((value >>> 32) - NTP_SECONDS_TO_1970) & LOW_32;
        long steps = ((value & LOW_32) * (SECOND / step) + (1L << 31)) >>> 32;
        return value == 0 ? UNKNOWN : seconds * SECOND + steps * step;
    }
}
