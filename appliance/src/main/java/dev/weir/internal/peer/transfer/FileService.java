package dev.weir.internal.peer.transfer;

import dev.weir.internal.Arguments;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Scheme;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** A node's answers to {@link FileCalls}. What it sends counts against the same rate as symbols do. */
public final class FileService implements Conversation.Service {
    private final OfferedFiles shelf;
    private final SendRate pace;
    private final SlowWork work;

    private record Asked(String name, int length, long shortDigest) {}

    public FileService(Uploads uploads, SlowWork work) {
        shelf = uploads.shelf;
        pace = uploads.pace;
        this.work = work;
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream in) throws IOException {
        if (operation > FileCalls.FILES || in.readUnsignedByte() != FileCalls.VERSION) {
            return NONE.answer(from, operation, in);
        }
        return work.submit(() -> {
                    try {
                        return answer(operation, in);
                    } catch (FileSystemException e) {
                        throw new IOException(why(e), e);
                    }
                })
                .thenCompose(this::paced);
    }

    private Body answer(int operation, DataInputStream in) throws IOException {
        return switch (operation) {
            case FileCalls.MANIFEST -> manifest(in.readUTF(), Content.read(in));
            case FileCalls.SIGN -> sign(in.readUTF(), in);
            case FileCalls.PAGES -> pages(in.readUTF(), in);
            default -> files(in);
        };
    }

    private CompletableFuture<Body> paced(Body body) {
        byte[] bytes = body.toBytes();
        Body ready = out -> out.write(bytes);
        long nanos = pace.spend(bytes.length, System.nanoTime());
        return nanos == 0
                ? CompletableFuture.completedFuture(ready)
                : new CompletableFuture<Body>().completeOnTimeout(ready, nanos, TimeUnit.NANOSECONDS);
    }

    /** Without the node's own paths. */
    private static String why(IOException e) {
        if (e instanceof NoSuchFileException) {
            return "it does not have the file";
        }
        if (e instanceof EOFException) {
            return Peer.OTHER_VERSION;
        }
        return e instanceof AccessDeniedException ? "it may not read the file" : "it cannot read the file";
    }

    private Body manifest(String name, Content content) throws IOException {
        try (FileChannel file = shelf.read(name)) {
            if (file.size() < content.length()) {
                return Body.EMPTY;
            }
            // A file that is still being written has grown since it was listed.
            Manifest manifest =
                    file.size() > content.length() ? Manifest.of(file, content.length()) : shelf.manifest(name);
            if (manifest.length > content.length()) {
                manifest = Manifest.of(file, content.length());
            }
            byte[] bytes = manifest.content().equals(content) ? manifest.toBytes() : new byte[0];
            return out -> out.write(bytes);
        } finally {
            shelf.saveHashes();
        }
    }

    private Body sign(String name, DataInputStream in) throws IOException {
        long from = Arguments.range("an offset", in.readLong(), 0, Manifest.MAX_LENGTH);
        int length = (int) Arguments.range("a length", in.readInt(), 0, FileCalls.MAX_SIGNED_BYTES);
        int differences = (int) Arguments.range("the differences", in.readInt(), 0, FileCalls.MAX_DIFFERENCES);
        byte[] signature = FileSignature.builder()
                .pageSize(FileCalls.PAGE)
                .scheme(differences == 0 ? Scheme.LIST : Scheme.SYNDROME)
                .differences(differences == 0 ? length / FileCalls.PAGE + 1 : differences)
                .sign(new ByteArrayInputStream(read(name, from, length)))
                .toBytes();
        return out -> out.write(signature);
    }

    private byte[] read(String name, long from, int length) throws IOException {
        try (FileChannel file = shelf.read(name)) {
            byte[] bytes = new byte[length];
            Disk.read(file, ByteBuffer.wrap(bytes), from);
            return bytes;
        }
    }

    private Body pages(String name, DataInputStream in) throws IOException {
        long length = Arguments.range("a file's length", in.readLong(), 1, Manifest.MAX_LENGTH);
        long asked = Arguments.range("the number of pages", in.readInt(), 1, FileCalls.MAX_PAGES);
        int count = (int) Math.max(1, Math.min(asked, pace.bytesInAnswer() / FileCalls.PAGE));
        ByteBuffer bytes = ByteBuffer.allocate(count * FileCalls.PAGE);
        try (FileChannel file = shelf.read(name)) {
            for (int i = 0; i < count; i++) {
                long at = FileCalls.PAGE * Arguments.range("a page", in.readInt(), 0, (length - 1) / FileCalls.PAGE);
                Disk.read(file, bytes.limit(bytes.position() + (int) Math.min(FileCalls.PAGE, length - at)), at);
            }
        }
        return out -> out.write(bytes.array(), 0, bytes.position());
    }

    private Body files(DataInputStream in) throws IOException {
        long count = Arguments.range("the number of files", in.readInt(), 0, FileCalls.MAX_FILES);
        long room = Math.min(FileCalls.MAX_FILE_BYTES, pace.bytesInAnswer());
        List<Body> verdicts = new ArrayList<>();
        for (long sent = 0; verdicts.size() < count && sent < room; ) {
            Asked asked = new Asked(
                    in.readUTF(),
                    (int) Arguments.range("a file's length", in.readInt(), 0, FileCalls.MAX_FILE_BYTES),
                    in.readLong());
            verdicts.add(asked.length > room ? out -> out.writeByte(FileCalls.TOO_LONG) : file(asked));
            sent += asked.length > room ? 0 : asked.length;
        }
        return out -> {
            out.writeInt(verdicts.size());
            for (Body verdict : verdicts) {
                verdict.write(out);
            }
        };
    }

    private Body file(Asked asked) {
        try {
            byte[] bytes = read(asked.name, 0, asked.length);
            if (Manifest.of(bytes).content().shortDigest() != asked.shortDigest) {
                return lacking(Peer.OTHER_VERSION);
            }
            return out -> {
                out.writeByte(FileCalls.SENT);
                out.write(bytes);
            };
        } catch (IOException e) {
            return lacking(why(e));
        }
    }

    private static Body lacking(String why) {
        return out -> {
            out.writeByte(FileCalls.LACKING);
            out.writeUTF(why);
        };
    }
}
