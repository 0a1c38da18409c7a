package dev.weir.internal.ingest;

import dev.weir.capture.IpAddress;
import dev.weir.collect.BadDatagram;
import dev.weir.collect.CollectorStatistics;
import dev.weir.collect.ExportCounts;
import dev.weir.collect.ExportProtocol;
import dev.weir.collect.ExporterStatistics;
import dev.weir.internal.text.Text;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries a collector's counters to the status, the log and the windows. The collector's thread updates it, and any
 * may read it.
 */
public final class ExporterWatch {
    /** Rates are taken over one or two of these, as devices export in bursts. */
    private static final long RATE_NANOS = TimeUnit.SECONDS.toNanos(10);

    /** Of each kind of remark, so that forged senders cannot fill the log or the memory. */
    private static final int MOST_NAMED = 1024;

    private record Reading(CollectorStatistics counters, long time) {}

    private record Stretch(Reading from, Reading to) {}

    private final Consumer<String> log;
    private final Set<IpAddress> named = new HashSet<>();
    private final Set<IpAddress> wrongClocks = new HashSet<>();
    private final Set<IpAddress> lackingTemplates = new HashSet<>();
    private final Set<IpAddress> lackingRates = new HashSet<>();
    private final Set<BadDatagram> reasonsLogged = EnumSet.noneOf(BadDatagram.class);
    private @Nullable Reading nextFrom;
    private long missedBefore;
    private long undecodedBefore;
    private long withoutRateBefore;
    private volatile @Nullable Stretch stretch;

    public ExporterWatch(Consumer<String> log) {
        this.log = log;
    }

    /** Call it before the first message, before each tick that may end a window, and at the end. */
    public void update(CollectorStatistics counters, long time, FlowIntake windows) {
        Reading now = new Reading(counters, time);
        Stretch last = stretch;
        Reading next = nextFrom;
        // A replay has no time until its first message.
        if (last == null || next == null || last.to.time == 0 || time < last.to.time) {
            stretch = new Stretch(now, now);
            nextFrom = now;
        } else if (time - next.time >= RATE_NANOS) {
            stretch = new Stretch(next, now);
            nextFrom = now;
        } else {
            stretch = new Stretch(last.from, now);
        }
        noteLoss(counters, windows);
        windows.noteExporters(counters.exporters(), time);
        counters.exporters().forEach(this::remark);
        counters.badDatagrams().forEach((reason, count) -> {
            if (count > 0 && reasonsLogged.add(reason)) {
                log.accept("warning: a datagram was refused (" + reason.label() + "); the status counts further ones");
            }
        });
    }

    /** Takes the losses so far as told, as by an earlier run of a replay. */
    void passOver(CollectorStatistics counters) {
        noteLoss(counters, null);
    }

    private void noteLoss(CollectorStatistics counters, @Nullable FlowIntake windows) {
        ExportCounts total = counters.total();
        long missed = total.lostRecords() + total.lostDatagrams();
        long undecoded = total.setsWithoutTemplate() + total.absurdRecords();
        undecoded += total.badDatagrams() - counters.strayDatagrams();
        if (windows != null && (missed > missedBefore || undecoded > undecodedBefore)) {
            windows.noteLoss(0, Math.max(0, missed - missedBefore), undecoded - undecodedBefore);
        }
        if (windows != null) {
            windows.noteDoubts(
                    total.flowsWithoutRate() - withoutRateBefore,
                    counters.exporters().stream().anyMatch(exporter -> exporter.waitingSets() > 0));
        }
        withoutRateBefore = total.flowsWithoutRate();
        missedBefore = missed;
        undecodedBefore = undecoded;
    }

    private void remark(ExporterStatistics exporter) {
        IpAddress address = exporter.address();
        if (isFirst(named, address)) {
            log.accept("new exporter " + address + ": " + String.join(", ", protocols(exporter))
                    + (named.size() == MOST_NAMED ? "; further ones are listed only in the status" : ""));
        }
        long offset = exporter.clockOffsetNanos();
        if (offset != 0 && isFirst(wrongClocks, address)) {
            log.accept("warning: the times of exporter " + address + " are " + Text.duration(Math.abs(offset / 1e9))
                    + (offset > 0 ? " ahead" : " behind") + ", so its flows are booked by their arrival");
        }
        if (exporter.counts().setsWithoutTemplate() > 0 && isFirst(lackingTemplates, address)) {
            log.accept("warning: data of exporter " + address + " was given up, as its template did not come;"
                    + " have the device send its templates every minute");
        }
        if (exporter.counts().flowsWithoutRate() > 0 && isFirst(lackingRates, address)) {
            log.accept("warning: exporter " + address + " samples, and flows that come before its rate are not scaled;"
                    + " have it send its sampler table every minute, or give --sampling-rate " + address + "=N");
        }
    }

    private static boolean isFirst(Set<IpAddress> earlier, IpAddress address) {
        return earlier.size() < MOST_NAMED && earlier.add(address);
    }

    /** The figures of the last update. */
    public Reception reception(Reception.Sockets sockets) {
        Stretch last = stretch;
        if (last == null) {
            return new Reception(sockets, 0, 0, 0, Map.of(), List.of());
        }
        Map<IpAddress, ExportCounts> before = new HashMap<>();
        last.from.counters.exporters().forEach(exporter -> before.put(exporter.address(), exporter.counts()));
        double seconds = Math.max(1, (double) (last.to.time - last.from.time) / 1e9);
        List<Reception.Exporter> exporters = new ArrayList<>();
        for (ExporterStatistics exporter : last.to.counters.exporters()) {
            exporters.add(shown(exporter, before.get(exporter.address()), seconds, last.to.time));
        }
        Map<String, Long> bad = new LinkedHashMap<>();
        last.to.counters.badDatagrams().forEach((reason, count) -> bad.put(reason.label(), count));
        ExportCounts total = last.to.counters.total();
        double rate = (double) (total.records() - last.from.counters.total().records()) / seconds;
        return new Reception(sockets, total.datagrams(), total.records(), rate, bad, exporters);
    }

    private static Reception.Exporter shown(
            ExporterStatistics exporter, @Nullable ExportCounts before, double seconds, long time) {
        ExportCounts counts = exporter.counts();
        return new Reception.Exporter(
                exporter.address().toString(),
                protocols(exporter),
                Instant.ofEpochMilli(TimeUnit.NANOSECONDS.toMillis(exporter.lastHeardNanos())),
                (double) Math.max(0, time - exporter.lastHeardNanos()) / 1e9,
                counts.datagrams(),
                counts.records(),
                (double) Math.max(0, counts.datagrams() - (before == null ? 0 : before.datagrams())) / seconds,
                (double) Math.max(0, counts.records() - (before == null ? 0 : before.records())) / seconds,
                exporter.samplingRate(),
                counts.lostRecords(),
                counts.lostDatagrams(),
                counts.badDatagrams(),
                counts.absurdRecords(),
                counts.flowsWithoutRate(),
                exporter.templates(),
                exporter.waitingSets(),
                counts.setsWithoutTemplate(),
                counts.bookedByArrival(),
                (double) exporter.clockOffsetNanos() / 1e9);
    }

    private static List<String> protocols(ExporterStatistics exporter) {
        return exporter.protocols().stream().sorted().map(ExportProtocol::label).toList();
    }
}
