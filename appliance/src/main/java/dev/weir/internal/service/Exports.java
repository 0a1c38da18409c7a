package dev.weir.internal.service;

import dev.weir.export.FlowExporter;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.internal.columns.FanOut;
import java.util.List;

/** The targets of {@code --export}, which the meter's thread and the collector's take turns to feed. */
final class Exports implements FlowSink {
    private final List<FlowExporter> exporters;
    private final FlowSink all;
    private final Faults faults;

    Exports(Service.Settings settings, Faults faults) {
        this.faults = faults;
        exporters = settings.exporters();
        all = exporters.isEmpty()
                ? FlowSink.NONE
                : settings.addresses().newLookup().apply(new FanOut(exporters));
    }

    boolean isEmpty() {
        return exporters.isEmpty();
    }

    @Override
    public synchronized void accept(FlowRecord flow) {
        all.accept(flow);
    }

    @Override
    public synchronized void acceptAll(FlowBatch flows) {
        all.acceptAll(flows);
    }

    /** Sends what waits, and shows the faults. */
    synchronized void tick() {
        for (FlowExporter exporter : exporters) {
            exporter.flush();
            faults.set(
                    Faults.Part.EXPORT,
                    "the export to " + exporter.target(),
                    exporter.fault().orElse(null));
        }
    }
}
