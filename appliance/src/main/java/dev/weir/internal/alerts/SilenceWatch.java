package dev.weir.internal.alerts;

import dev.weir.collect.ExporterStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the exporters, or the link, that have fallen silent. For the thread of their source; it never waits. */
public final class SilenceWatch {
    /** More than a collector has at one time. */
    private static final int MOST = 4096;

    /** A longer step of the clock was not watched. */
    private static final long LEAP = AlertTimes.MINUTE;

    /** A link that comes back sooner has only been reset. */
    private static final long DOWN = 5 * AlertTimes.SECOND;

    /** An exporter that has been silent for so long has been taken away. */
    private static final long GONE = 7 * AlertTimes.DAY;

    private final Feed feed;
    private final boolean isLive;
    private final Map<String, UsualPauses> sources = new LinkedHashMap<>();
    private final Map<String, Long> gone = new LinkedHashMap<>();
    private long lastLook = AlertTimes.NONE;
    private long watched;
    private long packetsBefore;
    private long downSince = AlertTimes.NONE;
    private volatile boolean isRestored;
    private volatile List<UsualPauses.Saved> saved = List.of();

    SilenceWatch(Feed feed, boolean isLive) {
        this.feed = feed;
        this.isLive = isLive;
    }

    /**
     * Lets the watching begin. Another thread may call it.
     *
     * @param earlier those that an earlier run heard
     * @param silent since when those with an open alert have been silent
     */
    void restore(List<UsualPauses.Saved> earlier, Map<String, Long> silent) {
        for (UsualPauses.Saved one : earlier) {
            UsualPauses source = new UsualPauses(one);
            source.heardAt = silent.getOrDefault(one.name(), AlertTimes.NONE);
            source.isSilent = source.heardAt != AlertTimes.NONE;
            sources.put(one.name(), source);
        }
        saved = earlier;
        isRestored = true;
    }

    /** Any thread may ask. */
    List<UsualPauses.Saved> saved() {
        return saved;
    }

    /** The exporters as they are at some time. Call it at least once a second. */
    public void exporters(List<ExporterStatistics> exporters, long time) {
        long now = time;
        if (!isLive) {
            // In a replay only the other exporters show that time has passed in which one could have been heard.
            now = AlertTimes.NONE;
            for (ExporterStatistics exporter : exporters) {
                now = Math.max(now, exporter.lastHeardNanos());
            }
        }
        if (isDue(now)) {
            for (ExporterStatistics exporter : exporters) {
                heard(exporter.address().toString(), exporter.lastHeardNanos());
            }
            judge(now, !isLive);
        }
    }

    /** A live link, with its packets so far and what keeps it from working. Call it at least once a second. */
    public void link(String name, long packets, List<String> faults, long time) {
        if (!isDue(time)) {
            return;
        }
        sources.keySet().retainAll(List.of(name));
        if (packets != packetsBefore) {
            packetsBefore = packets;
            heard(name, time);
        }
        UsualPauses link = sources.get(name);
        if (faults.isEmpty()) {
            downSince = AlertTimes.NONE;
        } else {
            downSince = downSince == AlertTimes.NONE ? time : Math.min(downSince, time);
            if (limit() > 0 && time - downSince >= Math.min(limit(), DOWN)) {
                report(name, downSince, time, String.join("; ", faults));
            }
            if (link != null && !link.isSilent) {
                link.excuse(time, watched);
            }
        }
        judge(time, true);
    }

    private boolean isDue(long time) {
        long step = time - lastLook;
        if (!isRestored || time <= 0 || (step >= 0 && step < AlertTimes.SECOND)) {
            return false;
        }
        watched += lastLook != AlertTimes.NONE && step > 0 && step <= LEAP + AlertTimes.SECOND ? step : 0;
        lastLook = time;
        if (isLive) {
            feed.advanceTo(time);
        }
        return true;
    }

    private void heard(String name, long time) {
        UsualPauses source = sources.get(name);
        if (source == null) {
            if (sources.size() < MOST && !Long.valueOf(time).equals(gone.get(name))) {
                gone.remove(name);
                sources.put(name, new UsualPauses(name, time, watched));
            }
        } else if (time != source.heardAt) {
            if (source.isSilent && limit() > 0) {
                report(name, source.heardAt, time, null);
            }
            source.hear(time, watched);
        }
    }

    /** A link that was always quiet, or a stray sender in a capture, has no habits to break. */
    private void judge(long time, boolean needsHabits) {
        long limit = limit();
        for (UsualPauses source : List.copyOf(sources.values())) {
            source.heardAt = source.heardAt == AlertTimes.NONE ? time : source.heardAt;
            source.isSilent = limit > 0
                    && (source.isSilent || ((source.isKnown() || !needsHabits) && source.isTooLong(watched, limit)));
            if (source.pause(watched) > GONE) {
                sources.remove(source.name);
                if (gone.size() < MOST) {
                    gone.put(source.name, source.heardAt);
                }
            } else if (source.isSilent) {
                report(source.name, source.heardAt, time, null);
            }
        }
        saved = sources.values().stream().map(UsualPauses::saved).toList();
    }

    private long limit() {
        return feed.limits().silence().toNanos();
    }

    private void report(String name, long from, long to, @Nullable String cause) {
        feed.add(Evidence.ofSilence(name, Math.min(from, to), to, cause));
    }
}
