package dev.weir.internal.alerts;

import dev.weir.internal.text.Records;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Keeps account of the notifications. Each is stored with its alert before it is sent, and struck off once it is taken,
 * so a restart neither loses nor repeats it. For the alerts' thread, but any may configure it and read its counts.
 */
final class Notifier {
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(5);

    private final Map<Notice.Way, Outbox> outboxes = new EnumMap<>(Notice.Way.class);
    private final Queue<Outbox.Letter> settled = new ConcurrentLinkedQueue<>();
    private final List<Outbox.Letter> unsent = new ArrayList<>();
    private volatile String page = "";
    private long nextNumber;

    Notifier(Duration firstPause, Alerts.Problems problems, Runnable wake) {
        for (Notice.Way way : Notice.Way.values()) {
            outboxes.put(way, new Outbox("the alerts' " + label(way), firstPause, problems, letter -> {
                settled.add(letter);
                wake.run();
            }));
        }
    }

    private static String label(Notice.Way way) {
        return way.name().toLowerCase(Locale.ROOT);
    }

    void configure(AlertSettings settings) {
        page = settings.page().replaceFirst("/+$", "");
        outboxes.forEach(
                (way, outbox) -> outbox.sendTo(way == Notice.Way.WEBHOOK ? settings.webhook() : settings.program()));
    }

    /** Takes up what an earlier run left owed. */
    void restore(Collection<Event> events) {
        for (Event event : events) {
            for (Notice notice : event.owed) {
                unsent.add(letter(event, notice));
                nextNumber = Math.max(nextNumber, notice.number() + 1);
            }
        }
        unsent.sort(Comparator.comparingLong(letter -> letter.notice().number()));
    }

    /** The event has just started or ended. */
    void owe(Event event) {
        outboxes.forEach((way, outbox) -> {
            if (outbox.isSet()) {
                Notice notice = new Notice(way, !event.isOpen(), nextNumber++);
                event.owed.add(notice);
                unsent.add(letter(event, notice));
            }
        });
    }

    /** Call it once the alerts are stored. */
    void send() {
        outboxes.forEach((way, outbox) ->
                unsent.stream().filter(letter -> letter.notice().way() == way).forEach(outbox::add));
        unsent.clear();
    }

    Outbox.@Nullable Letter pollSettled() {
        return settled.poll();
    }

    /** The alert as the API has it, but with the event in front, and a text and a link that can stand alone. */
    private Outbox.Letter letter(Event event, Notice notice) {
        Alert alert = notice.isEnd() ? event.alert() : event.alert().until(null);
        String link = page + alert.link();
        try {
            String fields = new String(
                    Records.toJson(alert.with(alert.end(), "Weir " + AlertText.line(alert) + "\n" + link, link)),
                    StandardCharsets.UTF_8);
            String json = "{\"event\":\"" + (notice.isEnd() ? "end" : "start") + "\"," + fields.substring(1) + "\n";
            return new Outbox.Letter(event.id, notice, json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Map<String, AlertCounts.Notifications> counts() {
        Map<String, AlertCounts.Notifications> counts = new LinkedHashMap<>();
        outboxes.forEach((way, outbox) -> counts.put(label(way), outbox.counts()));
        return counts;
    }

    void stop() throws InterruptedException {
        for (Outbox outbox : outboxes.values()) {
            outbox.stop(STOP_PATIENCE);
        }
    }
}
