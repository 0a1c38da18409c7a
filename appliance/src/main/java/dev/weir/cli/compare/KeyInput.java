package dev.weir.cli.compare;

import dev.weir.FormatException;
import dev.weir.capture.CaptureReader;
import dev.weir.capture.CaptureStatistics;
import dev.weir.capture.Captures;
import dev.weir.capture.KeyFields;
import dev.weir.capture.PacketSink;
import dev.weir.cli.io.CaptureWarnings;
import dev.weir.cli.io.Console;
import dev.weir.cli.io.ExitStatus;
import dev.weir.cli.io.Inputs;
import dev.weir.cli.io.Progress;
import dev.weir.cli.options.DecodeOptions;
import dev.weir.collect.FlowCollector;
import dev.weir.internal.Envelope;
import dev.weir.internal.report.CollectorNotes;
import dev.weir.internal.text.TextFiles;
import dev.weir.sketch.KeySet;
import dev.weir.sketch.Keys;
import dev.weir.sketch.SketchFile;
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
    private int status = ExitStatus.DONE;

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

    /** 3 when a capture was cut short, else 0. */
    int status() {
        return status;
    }

    boolean isSketch() {
        return Envelope.SKETCH.starts(start);
    }

    SketchFile readSketch() throws IOException {
        try {
            return SketchFile.read(stream);
        } catch (FormatException e) {
            throw Inputs.named(path, e);
        }
    }

    /** Fills {@link #keys}. Blank lines, and spaces around a line, do not count. */
    void read(DecodeOptions decoding, Console console, Visitor visitor) throws IOException {
        if (isSketch()) {
            throw new IOException(name() + " is a sketch, where a capture or a list of keys is needed");
        }
        if (kind == Keys.Kind.FLOW && !ipfix) {
            readFlows(decoding.reader(), console, visitor);
            return;
        }
        if (decoding.filter != null || decoding.decapsulates()) {
            throw new IOException(name() + " is not a capture, so --filter and --decap do not apply");
        }
        if (ipfix) {
            readRecords(console, visitor);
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

    private void readFlows(CaptureReader reader, Console console, Visitor visitor) throws IOException {
        Progress progress = new Progress(console);
        PacketSink sink = packet -> {
            progress.add(1);
            add(packet, visitor);
        };
        try {
            CaptureStatistics read = start.length == 0 ? reader.read(path, sink) : reader.read(stream, name(), sink);
            status = new CaptureWarnings(read).warn(console);
        } finally {
            console.progress("");
        }
    }

    private void readRecords(Console console, Visitor visitor) throws IOException {
        FlowCollector collector = FlowCollector.builder().build(flow -> add(flow, visitor));
        Captures files = start.length == 0 ? new Captures(List.of(path)) : new Captures(stream, name());
        CaptureStatistics read = new CaptureReader().readIpfix(files, collector::accept);
        collector.finish();
        new CollectorNotes(read, collector.statistics()).warnings().forEach(console::warn);
        status = new CaptureWarnings(read).warnOfDamage(console);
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
