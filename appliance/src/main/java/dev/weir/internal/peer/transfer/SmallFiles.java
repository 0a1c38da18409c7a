package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.transfer.FileCopier.Result;
import dev.weir.internal.peer.transfer.FileCopier.State;
import dev.weir.internal.peer.transfer.FileCopier.Wanted;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** Copies small files whole, many to a round trip, from all holders at once. The folders must be the caller's alone. */
final class SmallFiles {
    /** With an older copy, signatures pay from about here. */
    private static final int MAX_REPLACED_BYTES = 4 * FileCalls.PAGE;
    /** For each answer. Writers that wait for the disk together share its flushes. */
    private static final int WRITERS = 8;

    private static final int MAX_NAME_CHARS = Link.MAX_REQUEST / 6;

    private final Holders holders;
    private final List<Address> nodes;
    private final ContentIndex index;
    private final Consumer<Result> results;
    private final Suppliers suppliers;
    private final Queue<Wanted> left = new ConcurrentLinkedQueue<>();
    private final Set<Path> staging = new HashSet<>();

    /** What a holder said of one file. The bytes are checked. */
    private record Verdict(int code, ByteBuffer bytes, Manifest manifest, String why) {}

    SmallFiles(Holders holders, List<Address> nodes, ContentIndex index, Consumer<Result> results) {
        this.holders = holders;
        this.nodes = nodes;
        this.index = index;
        this.results = results;
        suppliers = new Suppliers(holders);
    }

    static boolean suits(Wanted file) {
        long length = file.content().length();
        return length <= MAX_REPLACED_BYTES
                || (length <= FileCalls.MAX_FILE_BYTES
                        && !Files.isRegularFile(file.target(), LinkOption.NOFOLLOW_LINKS));
    }

    /** Returns the files that have no result, as they can only come as symbols. */
    List<Wanted> copy(List<Wanted> files) throws IOException {
        if (files.isEmpty()) {
            return files;
        }
        suppliers.enlist(nodes, FileCalls.FILES, request(List.of()), in -> Optional.of(true));
        int most = Math.min(FileCalls.MAX_FILES, files.size() / suppliers.threads() + 8);
        List<Callable<Boolean>> calls = new ArrayList<>();
        for (int from = 0; from < files.size(); ) {
            List<Wanted> batch = batch(files.subList(from, Math.min(files.size(), from + most)));
            calls.add(() -> {
                copy(batch, Set.of(), "");
                return true;
            });
            from += batch.size();
        }
        try {
            Tasks.runAll(calls, suppliers.threads());
        } finally {
            clearStaging();
        }
        // What the files replace may be deleted next.
        for (Path folder : staging) {
            WholeFiles.force(folder.resolveSibling("."));
        }
        return List.copyOf(left);
    }

    /** The first files, as far as one call takes them. */
    private static List<Wanted> batch(List<Wanted> files) {
        long bytes = 0;
        int chars = 0;
        for (int i = 0; i < files.size(); i++) {
            bytes += files.get(i).content().length();
            chars += files.get(i).name().length();
            if (i > 0 && (bytes > FileCalls.MAX_FILE_BYTES || chars > MAX_NAME_CHARS)) {
                return files.subList(0, i);
            }
        }
        return files;
    }

    /** Takes the files from holders that have not been tried for them. */
    private void copy(List<Wanted> files, Set<Address> tried, String whyNot) throws IOException {
        for (int done = 0; done < files.size(); ) {
            List<Wanted> rest = files.subList(done, files.size());
            var answer = suppliers.ask(FileCalls.FILES, request(rest), in -> verdicts(rest, in), tried);
            if (answer.isEmpty()) {
                rest.forEach(file -> giveUp(file, whyNot));
                return;
            }
            Address from = answer.get().from();
            Map<String, List<Wanted>> lacking = new HashMap<>();
            List<Callable<Boolean>> stores = new ArrayList<>();
            for (Verdict verdict : answer.get().value()) {
                Wanted file = files.get(done++);
                switch (verdict.code) {
                    case FileCalls.SENT -> stores.add(() -> store(file, verdict));
                    case FileCalls.TOO_LONG -> left.add(file);
                    default ->
                        lacking.computeIfAbsent(verdict.why, why -> new ArrayList<>())
                                .add(file);
                }
            }
            Tasks.runAll(stores, WRITERS);
            Set<Address> triedNow = new HashSet<>(tried);
            triedNow.add(from);
            for (Map.Entry<String, List<Wanted>> same : lacking.entrySet()) {
                boolean tells = whyNot.isEmpty() || from.equals(nodes.get(0));
                copy(same.getValue(), triedNow, tells ? from + ": " + same.getKey() : whyNot);
            }
        }
    }

    private void giveUp(Wanted file, String whyNot) {
        if (nodes.stream().anyMatch(holders::isEarlier)) {
            left.add(file);
            return;
        }
        Address first = nodes.get(0);
        String trouble = suppliers.troubles().get(first);
        results.accept(new Result(file, State.UNAVAILABLE, trouble == null ? whyNot : first + ": " + trouble, 0));
    }

    private static Body request(List<Wanted> files) {
        return out -> {
            out.writeByte(FileCalls.VERSION);
            out.writeInt(files.size());
            for (Wanted file : files) {
                out.writeUTF(file.name());
                out.writeInt((int) file.content().length());
                out.writeLong(file.content().shortDigest());
            }
        };
    }

    private static List<Verdict> verdicts(List<Wanted> files, DataInputStream in) throws IOException {
        List<Verdict> verdicts = new ArrayList<>();
        for (Wanted file : files.subList(0, (int) Arguments.range("the files", in.readInt(), 1, files.size()))) {
            int code = (int) Arguments.range("a verdict", in.readByte(), FileCalls.SENT, FileCalls.TOO_LONG);
            byte[] bytes =
                    new byte[code == FileCalls.SENT ? (int) file.content().length() : 0];
            in.readFully(bytes);
            Manifest manifest = Manifest.of(bytes);
            if (code == FileCalls.SENT && !manifest.content().equals(file.content())) {
                throw new FormatException("it sent a file with the wrong SHA-256");
            }
            String why = code == FileCalls.LACKING ? in.readUTF() : "";
            verdicts.add(new Verdict(code, ByteBuffer.wrap(bytes), manifest, why));
        }
        return verdicts;
    }

    /** The bytes are on the disk before they get their name, so that not even a power cut leaves a wrong file. */
    private boolean store(Wanted file, Verdict verdict) throws IOException {
        try {
            Path next = stagingBeside(file.target()).resolve(file.target().getFileName());
            try (FileChannel out = FileChannel.open(next, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                Disk.write(out, verdict.bytes, 0);
                file.finish().apply(next);
                out.force(true);
            }
            WholeFiles.publish(next, file.target(), false);
            index.written(file.target(), verdict.manifest);
        } catch (IOException e) {
            results.accept(FileCopier.failed(file, e));
            return false;
        }
        results.accept(new Result(file, State.COPIED, "", 0));
        return true;
    }

    /** In the target's own folder, as a rename cannot leave a file system. */
    private synchronized Path stagingBeside(Path target) throws IOException {
        Path folder = target.resolveSibling(PartialFile.SUFFIX);
        if (!staging.contains(folder)) {
            PartialFile.makeFolder(folder);
            for (Path leftover : WholeFiles.list(folder)) {
                Files.delete(leftover);
            }
            staging.add(folder);
        }
        return folder;
    }

    private synchronized void clearStaging() throws IOException {
        for (Path folder : staging) {
            WholeFiles.deleteFolder(folder);
        }
    }
}
