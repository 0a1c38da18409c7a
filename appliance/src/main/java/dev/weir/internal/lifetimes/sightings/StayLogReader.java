package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.Headings;
import dev.weir.internal.lifetimes.layout.TextLayout;
import dev.weir.internal.lifetimes.stays.Event;
import dev.weir.internal.lifetimes.stays.EventLog;
import dev.weir.internal.lifetimes.stays.Stay;
import dev.weir.internal.lifetimes.stays.StayCensus;
import dev.weir.internal.lifetimes.stays.StayRows;
import dev.weir.internal.text.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the texts of a log that tells when members came and went: its rows are stays, events or leases. */
final class StayLogReader {
    /** Unwinds the reader when the events prove to be the states that polls found. */
    static final class States extends RuntimeException {}

    private enum Form {
        NONE,
        STAYS,
        EVENTS,
        LEASES
    }

    /** How databases and spreadsheets say that there is no time. */
    private static final Pattern NO_TIME =
            Pattern.compile("(?i)|-+|0|null|\\\\N|none|nil|n/?a|na[nt]|never|infinity|open|active|0000-.*|9999-.*");

    private static final int FIRST_LOOK = 1 << 16;
    private static final String LEASES = ", in which a stay ends with a release or a missed renewal";

    private final Columns columns;
    private final LogTimeParser times;
    private final StayRows stays = new StayRows();
    private final EventLog events = new EventLog();
    private Form form = Form.NONE;
    private TextLayout.Kind kind = TextLayout.Kind.TABLE;
    private String reading = "";

    StayLogReader(Columns columns, LogTimeParser times) {
        this.columns = columns;
        this.times = times;
    }

    boolean isEmpty() {
        return form == Form.NONE;
    }

    String reading() {
        return reading;
    }

    private void begin(Form next, ColumnSelection row, String rows) {
        if (form != Form.NONE && form != next) {
            throw new IllegalArgumentException("it is not of the same kind as the files before it");
        }
        form = next;
        kind = row.layout.kind();
        reading = row.reading(rows);
    }

    void readStays(TextLayout layout, BufferedReader text, int startColumn, int endColumn) throws IOException {
        ColumnSelection row = new ColumnSelection(layout, columns, true, startColumn, endColumn);
        begin(
                Form.STAYS,
                row,
                " with a row for each stay, from " + layout.name(startColumn) + " to " + layout.name(endColumn));
        int end = row.add(endColumn);
        row.read(text, (cells, line) -> {
            // Times that count from the start of a study can be 0.
            boolean known = cells[0].equals("0") || !NO_TIME.matcher(cells[0]).matches();
            boolean open = NO_TIME.matcher(cells[end]).matches();
            long from = known ? times.millis(cells[0], line) : Stay.EARLIER;
            long to = open ? Stay.OPEN : times.millis(cells[end], line);
            if (!known && open) {
                throw new IllegalArgumentException("the stay has neither a start nor an end");
            }
            stays.add(new Stay(row.hasId(cells) ? row.id(cells) : "line " + line, row.group(cells), from, to));
        });
    }

    void readEvents(TextLayout layout, BufferedReader text, int timeColumn, int eventColumn) throws IOException {
        int sessionColumn = layout.find(Headings.SESSION);
        ColumnSelection row = new ColumnSelection(layout, columns, sessionColumn >= 0, timeColumn, eventColumn);
        begin(Form.EVENTS, row, " with a row for each start and stop, by column " + layout.name(eventColumn));
        int what = row.add(eventColumn);
        int session = row.add(sessionColumn);
        int elapsed = row.add(layout.find(Headings.ELAPSED));
        row.read(text, (cells, line) -> {
            Event.Kind happened = Event.Kind.of(cells[what]).orElse(null);
            if (happened == null && columns.event() == null && kind == TextLayout.Kind.TABLE) {
                checkForStates();
            }
            if (happened == null) {
                throw new IllegalArgumentException("'" + Text.excerpt(cells[what]) + "' is not an event such as start,"
                        + " update or stop; if the rows are polls, give --event-column none");
            } else if (happened != Event.Kind.OTHER) {
                long time = times.millis(cells[0], line);
                String stay = ColumnSelection.cell(cells, session);
                String id = row.hasId(cells) || stay.isEmpty() ? row.id(cells) : stay;
                add(new Event(
                        time, happened, id, row.group(cells), stay, millis(ColumnSelection.cell(cells, elapsed))));
                if (events.size() >= FIRST_LOOK && Integer.bitCount(events.size()) == 1) {
                    checkForStates();
                }
            }
        });
    }

    private void checkForStates() {
        if (kind == TextLayout.Kind.TABLE && events.repeatsStates()) {
            throw new States();
        }
    }

    private void add(Event event) {
        if (event.time() != LogTimeParser.UNDECIDED) {
            events.add(event);
        }
    }

    private static long millis(String seconds) {
        if (!seconds.isEmpty() && !NumericTimes.isNumber(seconds)) {
            throw new IllegalArgumentException("'" + Text.excerpt(seconds) + "' is not a number of seconds");
        }
        return seconds.isEmpty()
                ? -1
                : Math.round(1000 * Math.min(1e10, Double.parseDouble(seconds.replace(',', '.'))));
    }

    /** A row is a whole exchange. Without an ACK that has a lease time, nothing was granted. */
    void readZeek(TextLayout layout, BufferedReader text) throws IOException {
        ColumnSelection row = new ColumnSelection(layout, columns, false, layout.column("ts"));
        begin(Form.LEASES, row, LEASES);
        int lease = row.add(layout.find(List.of("lease_time")));
        int messages = row.add(layout.column("msg_types"));
        row.read(text, (cells, line) -> {
            long time = times.millis(cells[0], line);
            long length = millis(ColumnSelection.cell(cells, lease));
            int granted = length > 0 ? cells[messages].lastIndexOf("ACK") : -1;
            if (row.hasId(cells) && granted >= 0) {
                add(new Event(time, Event.Kind.START, row.id(cells), row.group(cells), "", length));
            }
            if (row.hasId(cells) && cells[messages].lastIndexOf("RELEASE") > granted) {
                add(new Event(time + 1, Event.Kind.STOP, row.id(cells), row.group(cells), "", -1));
            }
        });
    }

    void readLeaseFile(TextLayout layout, BufferedReader text) throws IOException {
        ColumnSelection row = new ColumnSelection(layout, columns, false);
        begin(Form.LEASES, row, LEASES);
        for (LeaseFile.Entry entry : LeaseFile.entries(row, text)) {
            if (entry.held()) {
                long length = entry.until() - entry.from();
                add(new Event(entry.from(), Event.Kind.START, entry.id(), entry.group(), "", length));
            } else if (!entry.id().isEmpty()) {
                add(new Event(entry.until(), Event.Kind.STOP, entry.id(), entry.group(), "", -1));
            }
        }
    }

    StayCensus finish(List<String> notes) {
        boolean rewritten = kind == TextLayout.Kind.KEA || kind == TextLayout.Kind.DHCPD;
        String copies = rewritten ? "; a folder with a copy of the file from every few minutes is best" : "";
        if (rewritten) {
            notes.add("the server drops earlier renewals when it rewrites this file, which shortens stays" + copies);
        } else if (form == Form.EVENTS) {
            checkForStates();
        }
        try {
            return form == Form.STAYS
                    ? stays.finish(notes)
                    : form == Form.EVENTS ? events.sessions(notes) : events.leases(notes);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("read as " + kind.title + ", " + e.getMessage() + copies, e);
        }
    }
}
