package dev.weir.internal.report;

import dev.weir.FormatException;
import dev.weir.capture.KeyShard;
import dev.weir.estimate.MergeableSummary;
import dev.weir.internal.Envelope;
import dev.weir.sketch.MinWiseSketch;
import dev.weir.sketch.SharedKeys;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * The file of {@code --save}: all that a report is made from, deflated.
 *
 * @param runs a random id for each run that is in it, with its shard, so that none is merged twice
 */
public record SavedReport(
        Map<Long, KeyShard> runs,
        Frames frames,
        Timeline timeline,
        SharedKeys keys,
        MergeableSummary summary,
        boolean lostExports) {
    /** Of each list, unless {@code --top} asks for more. */
    public static final int ENTRIES = 1000;

    private static final int MINIMA = 1024;
    private static final int MAX_BYTES = 1 << 24;

    /** For the key of every packet, so that sampling hides no overlap. */
    public static MinWiseSketch newSketch() {
        return new MinWiseSketch(MINIMA, 0);
    }

    /** The caller has checked that no run is in two of them. */
    public static SavedReport merge(List<SavedReport> parts, int entries) {
        Map<Long, KeyShard> runs = new TreeMap<>();
        Timeline timeline = new Timeline();
        for (SavedReport part : parts) {
            runs.putAll(part.runs);
            timeline.addAll(part.timeline);
        }
        return new SavedReport(
                runs,
                parts.stream().map(SavedReport::frames).reduce(Frames::plus).orElseThrow(),
                timeline,
                parts.stream().map(SavedReport::keys).reduce(SharedKeys::merge).orElseThrow(),
                MergeableSummary.merge(parts.stream().map(SavedReport::summary).toList(), entries),
                parts.stream().anyMatch(SavedReport::lostExports));
    }

    public void writeTo(OutputStream file) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(new BufferedOutputStream(new DeflaterOutputStream(packed)))) {
            out.writeInt(runs.size());
            for (Map.Entry<Long, KeyShard> run : runs.entrySet()) {
                out.writeLong(run.getKey());
                out.writeInt(run.getValue().number());
                out.writeInt(run.getValue().count());
            }
            frames.write(out);
            timeline.write(out);
            for (byte[] part : List.of(keys.toBytes(), summary.toBytes())) {
                out.writeInt(part.length);
                out.write(part);
            }
            frames.writeDetails(out);
            out.writeBoolean(lostExports);
        }
        file.write(Envelope.REPORT.seal(ByteBuffer.wrap(packed.toByteArray()).position(packed.size())));
    }

    /** Checks a file, and gives its content still packed. */
    public static byte[] readPacked(InputStream file) throws IOException {
        return Envelope.REPORT.readWhole(file, MAX_BYTES, body -> {
            byte[] packed = new byte[body.remaining()];
            body.get(packed);
            return packed;
        });
    }

    public static SavedReport unpack(byte[] packed) throws FormatException {
        try (InputStream inflater = new InflaterInputStream(new ByteArrayInputStream(packed))) {
            DataInputStream in = new DataInputStream(new ByteArrayInputStream(inflater.readNBytes(2 * MAX_BYTES)));
            Map<Long, KeyShard> runs = new TreeMap<>();
            for (int left = in.readInt(); left > 0; left--) {
                runs.put(in.readLong(), new KeyShard(in.readInt(), in.readInt()));
            }
            Frames frames = Frames.read(in);
            Timeline timeline = Timeline.read(in);
            SharedKeys keys = SharedKeys.fromBytes(in.readNBytes(in.readInt()));
            MergeableSummary summary = MergeableSummary.fromBytes(in.readNBytes(in.readInt()));
            // Version 1 ends here, and version 2 after the details.
            Frames all = in.available() > 0 ? frames.withDetails(in) : frames;
            return new SavedReport(runs, all, timeline, keys, summary, in.available() > 0 && in.readBoolean());
        } catch (FormatException e) {
            throw e;
        } catch (IOException | IllegalArgumentException e) {
            throw Envelope.damaged("its content cannot be read");
        }
    }
}
