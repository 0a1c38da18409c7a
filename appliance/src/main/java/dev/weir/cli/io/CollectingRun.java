package dev.weir.cli.io;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.capture.CaptureStatistics;
import dev.weir.collect.CollectorStatistics;
import dev.weir.collect.ExportCounts;
import dev.weir.collect.ExporterStatistics;
import dev.weir.collect.FlowCollector;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowSink;
import dev.weir.internal.addresses.AddressBook;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.ingest.ExportInput;
import dev.weir.internal.ingest.FlowBatchSink;
import dev.weir.internal.report.CollectorNotes;
import dev.weir.internal.report.Timeline;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One pass over captured flow exports or IPFIX files, and what the user should be told about it. */
public final class CollectingRun implements InputRun {

    private final long[] probabilities = new long[FlowBatch.capacity()];
    private final CollectorNotes notes;
    private double lowestProbability = 1;

    /** When a pipe is slow, the flows so far are given to the sink, and then {@code flush} is run. */
    @SuppressWarnings("try") // The watch is only held.
    public CollectingRun(
            ExportInput input,
            FlowCollector.Builder settings,
            FlowSink sink,
            @Nullable Timeline timeline,
            Runnable flush,
            Addresses addresses,
            Console console)
            throws IOException {
        FlowSink shown = addresses.anonymizing(addresses.newLookup().apply(sink));
        Progress progress = new Progress(console, "flows");
        FlowCollector collector = settings.build((FlowBatchSink) flows -> {
            if (timeline != null) {
                timeline.addAll(flows);
            }
            noteProbabilities(flows);
            progress.add(flows.size());
            shown.acceptAll(flows);
        });
        AddressBook book = addresses.book();
        try (AddressBook.Watch watch = book == null ? null : book.watch(fault -> fault.ifPresent(console::warn))) {
            CaptureStatistics frames = input.read(collector::accept, () -> {
                collector.flush();
                flush.run();
            });
            collector.finish();
            notes = new CollectorNotes(frames, collector.statistics());
        } finally {
            console.progress("");
        }
    }

    private void noteProbabilities(FlowBatch flows) {
        flows.copy(FlowField.SAMPLING_PROBABILITY, probabilities);
        for (int row = 0; row < flows.size(); row++) {
            lowestProbability = Math.min(lowestProbability, Double.longBitsToDouble(probabilities[row]));
        }
    }

    @Override
    public CaptureStatistics capture() {
        return notes.capture();
    }

    @Override
    public MergeableSummary summary(Summarizer flows) {
        return flows.mergeable();
    }

    @Override
    public int warn(Console console) {
        notes.summary().forEach(console::note);
        notes.warnings().forEach(console::warn);
        return new CaptureWarnings(capture()).warnOfDamage(console);
    }

    @Override
    public Optional<String> whyEstimates() {
        return lowestProbability == 1
                ? Optional.empty()
                : Optional.of(
                        "the exporters sampled, down to 1 packet in " + Text.rounded(1 / lowestProbability) + ".");
    }

    @Override
    public boolean lostExports() {
        return !notes.losses().isEmpty();
    }

    @Override
    public List<String> remarks() {
        List<String> remarks = new ArrayList<>();
        notes.summary().forEach(line -> remarks.add("Collected, " + line + "."));
        notes.losses().forEach(line -> remarks.add(Character.toUpperCase(line.charAt(0)) + line.substring(1) + "."));
        return remarks;
    }

    @Override
    public void writeJson(JsonGenerator json) throws IOException {
        CollectorStatistics collector = notes.collector();
        json.writeArrayFieldStart("exporters");
        for (ExporterStatistics exporter : collector.exporters()) {
            ExportCounts counts = exporter.counts();
            json.writeStartObject();
            json.writeStringField("address", exporter.address().toString());
            json.writeNumberField("sampling_rate", exporter.samplingRate());
            json.writeNumberField("datagrams", counts.datagrams());
            json.writeNumberField("bad_datagrams", counts.badDatagrams());
            json.writeNumberField("records", counts.records());
            json.writeNumberField("flows", counts.flows());
            json.writeNumberField("lost_records", counts.lostRecords());
            json.writeNumberField("lost_datagrams", counts.lostDatagrams());
            json.writeNumberField("sets_without_template", counts.setsWithoutTemplate());
            json.writeNumberField("booked_by_arrival", counts.bookedByArrival());
            json.writeEndObject();
        }
        json.writeEndArray();
    }
}
