package dev.weir.internal.service;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.FlowRows;
import dev.weir.internal.columns.Scaling;
import dev.weir.internal.ingest.FlowIntake;
import dev.weir.internal.ingest.FlowSource;
import dev.weir.internal.ingest.Source;
import dev.weir.internal.store.Totals;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** A router as which a test acts. Its times are seconds after {@link #START}. */
final class ScriptedExporter implements FlowSource {
    /** A midnight. */
    static final long START = 1_800_057_600;

    private final boolean canWait;
    private final Consumer<ScriptedExporter> script;
    private final FlowRows rows = new FlowRows(FlowRows.COLLECTED);
    FlowIntake intake;

    ScriptedExporter(boolean canWait, Consumer<ScriptedExporter> script) {
        this.canWait = canWait;
        this.script = script;
    }

    static long nanos(double seconds) {
        return START * 1_000_000_000 + Math.round(seconds * 1e9);
    }

    ScriptedExporter at(double time) {
        flush();
        intake.tick(nanos(time));
        return this;
    }

    /** Ticks once a second. */
    ScriptedExporter listen(int from, int to) {
        for (int time = from; time <= to; time++) {
            at(time);
        }
        return this;
    }

    /** Its packets have 100 bytes. */
    ScriptedExporter flow(double first, double last, long packets, int rate) {
        int row = rows.size();
        rows.set(FlowField.IP_VERSION, row, 4);
        rows.set(FlowField.SRC_LOW, row, 0xC0000201L);
        rows.set(FlowField.DST_LOW, row, 0xC0000202L);
        rows.set(FlowField.PROTOCOL, row, 17);
        rows.set(FlowField.SRC_PORT, row, 1000 + row);
        rows.set(FlowField.DST_PORT, row, 53);
        rows.set(FlowField.FIRST_SEEN, row, nanos(first));
        rows.set(FlowField.LAST_SEEN, row, nanos(last));
        rows.set(FlowField.PACKETS, row, packets);
        rows.set(FlowField.BYTES, row, 100 * packets);
        rows.setReal(FlowField.SAMPLING_RATE, row, rate);
        rows.strings(FlowField.EXPORTER)[row] = "192.0.2.9";
        rows.resize(row + 1);
        Scaling.settle(rows, row, row + 1);
        if (rows.room() == 0) {
            flush();
        }
        return this;
    }

    void flush() {
        if (rows.size() > 0) {
            intake.acceptAll(rows.batch());
            rows.clear();
        }
    }

    @Override
    public String name() {
        return "router";
    }

    @Override
    public Source.State state() {
        return Source.State.CAPTURING;
    }

    @Override
    public boolean canWait() {
        return canWait;
    }

    @Override
    public void run(FlowIntake flows, Set<Totals.ReplayMark> stored, BooleanSupplier stop) {
        intake = flows;
        script.accept(this);
        flush();
    }

    @Override
    public void close() {}
}
