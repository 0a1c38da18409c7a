package dev.weir.cli.compare;

import dev.weir.FormatException;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.KeyFields;
import dev.weir.capture.PacketSink;
import dev.weir.cli.io.CaptureWarnings;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.io.Progress;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.collect.FlowCollector;
import dev.weir.flow.FlowSink;
import dev.weir.internal.Envelope;
import dev.weir.internal.report.CollectorNotes;
import dev.weir.internal.text.TextFiles;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.Keys;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The set that a user names: a capture's flow keys, the lines of a text file, or a sketch. Content tells which. */
final class KeyInput implements Closeable {
    /** Takes each different key once, with its line of text or its {@link FlowKey}. */
    interface Visitor {
        void accept(long key, Object original) throws IOException;
    }

    private static final int SNIFFED = 256 << 10;

    final KeySet keys = new KeySet();

    private final Path path;
    private final byte[] start;
    private final InputStream stream;
    private final Keys.Kind kind;
    private final boolean ipfix;
    private List<String> damage = List.of();

    KeyInput(Path path) throws IOException {
        this.path = path;
        boolean folder = !Inputs.isStandardInput(path) && Files.isDirectory(path);
        InputStream raw = folder ? InputStream.nullInputStream() : TextFiles.open(path);
        start = raw.readNBytes(SNIFFED);
        stream = new SequenceInputStream(new ByteArrayInputStream(start), raw);
        ipfix = folder ? new Captures(List.of(path)).areIpfix() : Captures.isIpfix(start);
        kind = folder || ipfix || CaptureReader.isCapture(start) ? Keys.Kind.FLOW : Keys.Kind.TEXT;
    }

    String name() {
        return Inputs.name(path);
    }

    Keys.Kind kind() {
        return kind;
    }

    /** What was wrong with a capture that {@link #read} has read. */
    List<String> damage() {
        return damage;
    }

    boolean isCapture() {
        return kind == Keys.Kind.FLOW && !ipfix;
    }

    boolean isEmpty() {
        return kind == Keys.Kind.TEXT && start.length == 0;
    }

    boolean isSketch() {
        return Envelope.SKETCH.starts(start);
    }

    SavedSketch readSketch() throws IOException {
        try {
            return SavedSketch.read(start, stream);
        } catch (FormatException e) {
            throw Inputs.named(path, e);
        }
    }

    /** Refuses what cannot be read with these options. */
    void requireReadable(DecodeOptions decoding) throws IOException {
        if (isSketch()) {
            throw new IOException(name() + " is a sketch, where a capture or a list of keys is needed");
        }
        if (!isCapture() && (decoding.filter != null || decoding.decapsulates())) {
            throw new IOException(name() + " is not a capture, so --filter and --decap do not apply");
        }
    }

    /** Fills {@link #keys}. Blank lines, and spaces around a line, do not count. */
    void read(DecodeOptions decoding, Console console, Visitor visitor) throws IOException {
        requireReadable(decoding);
        if (isCapture()) {
            CaptureStatistics read = readPackets(decoding.reader(), console, packet -> add(packet, visitor));
            new CaptureWarnings(read).warn(console);
            damage = read.damage();
            return;
        }
        if (ipfix) {
            CollectorNotes notes = readRecords(flow -> add(flow, visitor));
            notes.warnings().forEach(console::warn);
            new CaptureWarnings(notes.capture()).warnOfDamage(console);
            damage = notes.capture().damage();
            return;
        }
        TextFiles.forEachLine(stream, name(), (line, number) -> {
            String text = TextFiles.trim(line);
            long key = Keys.of(text);
            if (!text.isEmpty() && keys.add(key)) {
                visitor.accept(key, text);
            }
        });
    }

    /** Reads a capture's packets. What it left out is for the caller to tell. */
    CaptureStatistics readPackets(CaptureReader reader, Console console, PacketSink packets) throws IOException {
        Progress progress = new Progress(console);
        PacketSink sink = packet -> {
            progress.add(1);
            packets.accept(packet);
        };
        try {
            return start.length == 0 ? reader.read(path, sink) : reader.read(stream, name(), sink);
        } finally {
            console.progress("");
        }
    }

    /** The same for the records of IPFIX files. */
    CollectorNotes readRecords(FlowSink sink) throws IOException {
        FlowCollector collector = FlowCollector.builder().build(sink);
        Captures files = start.length == 0 ? new Captures(List.of(path)) : new Captures(stream, name());
        CaptureStatistics read = new CaptureReader().readIpfix(files, collector::accept);
        collector.finish();
        return new CollectorNotes(read, collector.statistics());
    }

    private void add(KeyFields flow, Visitor visitor) {
        long key = Keys.of(flow);
        if (keys.add(key)) {
            try {
                visitor.accept(key, flow.key());
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    @Override
    public void close() throws IOException {
        stream.close();
    }
}
