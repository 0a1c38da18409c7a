package dev.weir.cli.io;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.PacketBatch;
import dev.weir.capture.PacketSink;
import dev.weir.estimate.MergeableSummary;
import dev.weir.estimate.Summarizer;
import dev.weir.flow.FlowMeter;
import dev.weir.flow.FlowSink;
import dev.weir.flow.MeterStatistics;
import dev.weir.internal.addresses.AddressBook;
import dev.weir.internal.addresses.Addresses;
import dev.weir.internal.addresses.PacketAnonymizer;
import dev.weir.internal.ingest.BatchSink;
import dev.weir.internal.ingest.CaptureDoubts;
import dev.weir.internal.ingest.SlowPipeReader;
import dev.weir.internal.ingest.WildTimes;
import dev.weir.internal.report.Timeline;
import dev.weir.internal.text.Text;
import dev.weir.sketch.Keys;
import dev.weir.sketch.MinWiseSketch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One pass over some captures, and what the user should be told about it. */
public record MeteringRun(CaptureStatistics capture, MeterStatistics meter) implements InputRun {
    /** Gives packets to a sink that leads to the meter. */
    public interface Input {
        CaptureStatistics feed(PacketSink sink, FlowMeter meter) throws IOException;
    }

    /** When a pipe is slow, the flows that have ended are given to the sink, and then {@code flush} is run. */
    public static Input files(CaptureReader reader, Captures captures, Runnable flush) {
        return (packets, meter) -> {
            long[] lastTimes = {0, 0};
            PacketSink timed = BatchSink.before(packets, batch -> {
                packets.acceptAll(batch);
                lastTimes[0] = batch.size() > 1 ? batch.timeNanos(batch.size() - 2) : lastTimes[1];
                lastTimes[1] = batch.timeNanos(batch.size() - 1);
            });
            return SlowPipeReader.read(reader, captures, timed, () -> {
                // Not by the host's clock, which cannot tell a quiet link from a pipe that has stalled. Nor by one
                // packet that is a day ahead of the one before it.
                meter.advanceTo(lastTimes[lastTimes[1] - lastTimes[0] > TimeUnit.DAYS.toNanos(1) ? 0 : 1]);
                flush.run();
            });
        };
    }

    /** A timeline and a sketch of keys, where there are any, get every packet. */
    @SuppressWarnings("try") // The watch is only held.
    public static MeteringRun of(
            Input input,
            FlowMeter.Builder builder,
            FlowSink sink,
            @Nullable Timeline timeline,
            @Nullable MinWiseSketch keys,
            Addresses addresses,
            Console console)
            throws IOException {
        AddressBook book = addresses.book();
        PacketAnonymizer anonymizer = addresses.newAnonymizer();
        try (FlowMeter meter = builder.build(
                        book == null ? sink : addresses.newLookup().apply(sink));
                AddressBook.Watch watch = book == null ? null : book.watch(fault -> fault.ifPresent(console::warn))) {
            BatchSink timely = timeline == null ? batch -> {} : timeline::addAll;
            BatchSink wild = timeline == null ? timely : timeline::addNow;
            WildTimes times = new WildTimes(timely, wild, console::warn);
            Progress progress = new Progress(console);
            PacketSink packets = BatchSink.before(meter, read -> {
                PacketBatch batch = anonymizer == null ? read : anonymizer.anonymized(read);
                meter.acceptAll(batch);
                times.acceptAll(batch);
                progress.add(batch.size());
                for (int i = 0; keys != null && i < batch.size(); i++) {
                    keys.add(Keys.of(batch.packet(i)));
                }
            });
            CaptureStatistics frames = input.feed(packets, meter);
            times.finish();
            return new MeteringRun(frames, meter.finish());
        } finally {
            console.progress("");
        }
    }

    @Override
    public MergeableSummary summary(Summarizer flows) {
        return flows.mergeable(meter);
    }

    @Override
    public int warn(Console console) {
        if (meter.namesLeftOut() > 0) {
            console.warn(CaptureDoubts.namesLeftOut(meter.namesLeftOut()));
        }
        return new CaptureWarnings(capture).warn(console);
    }

    /** Why the figures are estimates and what would make them exact; empty when they are exact. */
    @Override
    public Optional<String> whyEstimates() {
        if (meter.exact()) {
            return Optional.empty();
        }
        boolean fixed = meter.configuredProbability() < 1;
        List<String> causes = new ArrayList<>();
        if (fixed) {
            causes.add("flows were sampled with probability " + Text.significant(meter.configuredProbability(), 6));
        }
        if (meter.lowestProbability() < meter.configuredProbability()) {
            causes.add("the table of " + Text.count(meter.capacity()) + " flows filled, so the admission probability"
                    + " went as low as " + Text.probability(meter.lowestProbability()));
        }
        return Optional.of(String.join(", and ", causes) + ". " + (fixed ? "Without --sample, " : "With ")
                + "--memory " + Text.memoryOption(meter.memoryForExact())
                + (fixed ? " would make them exact." : " they would be exact."));
    }

    @Override
    public void writeJson(JsonGenerator json) throws IOException {
        json.writeNumberField("max_flows", meter.capacity());
        json.writeNumberField("memory_for_exact_bytes", meter.memoryForExact());
        json.writeStringField("kernels", meter.kernels());
    }
}
