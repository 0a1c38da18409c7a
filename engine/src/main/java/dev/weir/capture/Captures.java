package dev.weir.capture;

import dev.weir.internal.Platform;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Files, folders and pipes that are to be read as one. They can say whether they hold packets or flow records, and a
 * pipe loses nothing by that. The path {@code -} is standard input.
 */
public final class Captures {
    private final List<Path> named;
    private @Nullable CaptureFiles found;
    private @Nullable ReadableByteChannel firstPipe;
    private @Nullable String pipeName;
    private @Nullable CaptureFormat firstFormat;

    /** Opens nothing yet. */
    public Captures(List<Path> named) {
        Platform.requireOffHeapAccess();
        this.named = List.copyOf(named);
    }

    /** A stream, which messages call by {@code name}. It is left open. */
    public Captures(InputStream stream, String name) {
        this(List.of(Path.of("-")));
        pipeName = name;
        firstPipe = Channels.newChannel(new FilterInputStream(stream) {
            @Override
            public void close() {}
        });
    }

    /** Whether some bytes start as an IPFIX file does. To tell a compressed one takes up to 256 KiB of it. */
    public static boolean isIpfix(byte[] start) throws IOException {
        Platform.requireOffHeapAccess();
        try (CaptureInput input = new CaptureInput()) {
            return CaptureFiles.format("bytes", Channels.newChannel(new ByteArrayInputStream(start)), input)
                    == CaptureFormat.IPFIX;
        }
    }

    /** The paths as they were given. */
    public List<Path> named() {
        return named;
    }

    /** The files and pipes that are read, with folders opened. */
    public List<Path> files() throws IOException {
        List<Path> files = new ArrayList<>();
        for (List<Path> group : found().groups) {
            files.addAll(group);
        }
        return files;
    }

    /** Whether the first is an IPFIX file. If it is a pipe, this waits for its first bytes. */
    public synchronized boolean areIpfix() throws IOException {
        if (firstFormat == null && !named.isEmpty()) {
            Path first = found().groups.get(0).get(0);
            try (CaptureInput input = new CaptureInput()) {
                if (CaptureFiles.isPipe(first)) {
                    Rewinding pipe = new Rewinding(open(first));
                    try {
                        firstFormat = CaptureFiles.format(name(first), pipe, input);
                    } finally {
                        firstPipe = pipe.rewind();
                    }
                } else {
                    firstFormat = CaptureFiles.format(first, input);
                }
            }
        }
        return firstFormat == CaptureFormat.IPFIX;
    }

    synchronized CaptureFiles found() throws IOException {
        if (found == null) {
            try (CaptureInput input = new CaptureInput()) {
                found = new CaptureFiles(named, input);
            }
        }
        return found;
    }

    String name(Path pipe) {
        return pipeName == null ? CaptureFiles.name(pipe) : pipeName;
    }

    /** Opens the pipes in their order. */
    synchronized ReadableByteChannel open(Path pipe) throws IOException {
        ReadableByteChannel begun = firstPipe;
        firstPipe = null;
        return begun == null ? CaptureFiles.open(pipe) : begun;
    }

    /** A pipe that gives its first bytes a second time. Only then can it be closed. */
    private static final class Rewinding implements ReadableByteChannel {
        private final ReadableByteChannel pipe;
        private final ByteArrayOutputStream taken = new ByteArrayOutputStream();
        private @Nullable ByteBuffer again;

        Rewinding(ReadableByteChannel pipe) {
            this.pipe = pipe;
        }

        Rewinding rewind() {
            again = ByteBuffer.wrap(taken.toByteArray());
            return this;
        }

        @Override
        public int read(ByteBuffer into) throws IOException {
            int start = into.position();
            if (again != null && again.hasRemaining()) {
                int count = Math.min(again.remaining(), into.remaining());
                into.put(start, again, again.position(), count).position(start + count);
                again.position(again.position() + count);
                return count;
            }
            int count = pipe.read(into);
            if (again == null && count > 0) {
                byte[] bytes = new byte[count];
                into.get(start, bytes);
                taken.writeBytes(bytes);
            }
            return count;
        }

        @Override
        public boolean isOpen() {
            return pipe.isOpen();
        }

        @Override
        public void close() throws IOException {
            if (again != null) {
                pipe.close();
            }
        }
    }
}
