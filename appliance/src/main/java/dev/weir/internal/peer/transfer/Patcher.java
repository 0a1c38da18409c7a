package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.replica.Diagnosis;
import dev.weir.replica.FileSignature;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes segments of a download from the older copy at its target, and the pages in which that differs. A segment's
 * hash shows whether any do. A signature of some 200 bytes then names up to 16, and only if there are more is a hash of
 * each page sent. Whatever does not come out right is left for symbols. The older copy is only read.
 */
final class Patcher {
    private static final int PAGE = FileCalls.PAGE;
    private static final int FEW = 16;
    private static final int ANY = 0;
    /** Past this share of a segment, pages save too little to do without what symbols offer, such as partial peers. */
    private static final double MOST_PAGES = 0.95;

    private final String name;
    private final Path target;
    private final Holders holders;
    private final Map<Address, Long> pagesFrom = new ConcurrentHashMap<>();
    private final AtomicLong reusedBytes = new AtomicLong();
    private final AtomicLong inputs = new AtomicLong();

    Patcher(String name, Path target, Holders holders) {
        this.name = name;
        this.target = target;
        this.holders = holders;
    }

    boolean hasBasis() {
        return Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS);
    }

    /** Null if there is none, or it may not be read, which does not keep it from being replaced. */
    private @Nullable FileChannel openBasis() {
        try {
            return hasBasis() ? FileChannel.open(target, LinkOption.NOFOLLOW_LINKS) : null;
        } catch (IOException e) {
            return null;
        }
    }

    /** Whether the target is that version already. It reads up to the first difference. */
    boolean isAlready(Manifest version) throws IOException {
        try (FileChannel basis = openBasis()) {
            if (basis == null || basis.size() != version.length) {
                return false;
            }
            return IntStream.range(0, version.segments()).parallel().allMatch(segment -> version.isIn(basis, segment));
        } catch (UncheckedIOException shrunk) {
            return false;
        }
    }

    long pagesFrom(Address node) {
        return pagesFrom.getOrDefault(node, 0L);
    }

    long reusedBytes() {
        return reusedBytes.get();
    }

    /** Those of the segments that it has made of the latest version. */
    long inputs() {
        return inputs.get();
    }

    /** The work on one content. */
    Job job(Content content, List<Address> nodes) {
        return new Job(content, nodes);
    }

    /** The holders are called only once something is needed of them. */
    final class Job {
        private final Content content;
        private final List<Address> nodes;
        private final Suppliers suppliers = new Suppliers(holders);
        private @Nullable Manifest offered;
        private boolean enlisted;

        private Job(Content content, List<Address> nodes) {
            this.content = content;
            this.nodes = nodes;
        }

        /** Null if no holder can send pages of this content. */
        synchronized @Nullable Manifest manifest() throws IOException {
            if (!enlisted) {
                enlisted = true;
                Body.Reader<Optional<Manifest>> reader = in -> in.available() == 0
                        ? Optional.empty()
                        : Optional.of(Manifest.fromBytes(in.readAllBytes()))
                                .filter(manifest -> manifest.content().equals(content));
                offered = suppliers
                        .enlist(nodes, FileCalls.MANIFEST, FileCalls.about(name, content::write), reader)
                        .orElse(null);
            }
            return offered;
        }

        /** With {@code everyPage}, it also makes the segments of which little or nothing is here. */
        void fill(PartialFile file, Manifest version, boolean everyPage) throws IOException {
            inputs.set(0);
            AtomicInteger next = new AtomicInteger();
            try (FileChannel basis = openBasis()) {
                Callable<Boolean> worker = () -> {
                    byte[] bytes = new byte[(int) Math.min(FileCalls.MAX_SIGNED_BYTES, version.length + PAGE)];
                    for (int i = next.getAndIncrement(); i < version.segments(); i = next.getAndIncrement()) {
                        Span span = new Span(version, i, bytes);
                        if (!file.holds(version, i, ByteBuffer.wrap(bytes)) && make(span, basis, everyPage)) {
                            file.write(version, i, span.content());
                            inputs.addAndGet(version.inputs(i));
                            reusedBytes.addAndGet(Math.max(0, version.bytesIn(i) - (long) span.taken * PAGE));
                        }
                    }
                    return true;
                };
                Tasks.runAll(List.of(worker, worker), 2);
            }
        }

        private boolean make(Span span, @Nullable FileChannel basis, boolean everyPage) throws IOException {
            int known = span.load(basis);
            if (known == span.length && span.isRight()) {
                return true;
            }
            if ((known == 0 && !everyPage) || manifest() == null) {
                return false;
            }
            for (int differences : known > 4 * FEW * PAGE ? List.of(FEW, ANY) : List.of(ANY)) {
                BitSet pages = differing(span, known, differences);
                if (pages != null) {
                    boolean worthwhile =
                            everyPage || pages.cardinality() <= MOST_PAGES * span.pages() || span.pages() < FEW;
                    if (!worthwhile || !take(span, pages)) {
                        return false;
                    }
                    if (span.isRight()) {
                        return true;
                    }
                    known = span.length;
                }
            }
            return false;
        }

        /** Null if the signature cannot tell. The pages past what is known all differ. */
        private @Nullable BitSet differing(Span span, int known, int differences) throws IOException {
            BitSet pages = new BitSet();
            pages.set(known == span.length ? span.pages() : known / PAGE, span.pages());
            if (known == 0) {
                return pages;
            }
            Body range = out -> {
                out.writeLong(span.start);
                out.writeInt(known);
                out.writeInt(differences);
            };
            Body.Reader<FileSignature> reader = in -> {
                FileSignature signature = FileSignature.read(in);
                if (signature.length() != known || signature.pageSize() != PAGE) {
                    throw new FormatException("it signed something else");
                }
                return signature;
            };
            var answer = suppliers.ask(FileCalls.SIGN, FileCalls.about(name, range), reader, Set.of());
            if (answer.isEmpty()) {
                return null;
            }
            Diagnosis diagnosis = answer.get().value().diagnose(new ByteArrayInputStream(span.bytes, 0, known));
            diagnosis.pages().forEach(page -> pages.set((int) page));
            return diagnosis.outcome() == Diagnosis.Outcome.UNKNOWN ? null : pages;
        }

        /** Returns whether they all came. */
        private boolean take(Span span, BitSet wanted) throws IOException {
            int[] pages = wanted.stream().toArray();
            int threads = suppliers.threads();
            int each = Math.max(FEW, Math.min(FileCalls.MAX_PAGES, pages.length / threads + 1));
            AtomicInteger taken = new AtomicInteger();
            List<Callable<Integer>> calls = new ArrayList<>();
            for (int first = 0; first < pages.length; first += each) {
                int[] some = Arrays.copyOfRange(pages, first, Math.min(pages.length, first + each));
                calls.add(() -> taken.addAndGet(take(span, some)));
            }
            Tasks.runAll(calls, threads);
            span.taken += taken.get();
            return taken.get() == pages.length;
        }

        private int take(Span span, int[] pages) throws IOException {
            int done = 0;
            while (done < pages.length) {
                int[] rest = Arrays.copyOfRange(pages, done, pages.length);
                Body numbers = out -> {
                    out.writeLong(content.length());
                    out.writeInt(rest.length);
                    for (int page : rest) {
                        out.writeInt((int) (span.start / PAGE) + page);
                    }
                };
                var answer = suppliers.ask(
                        FileCalls.PAGES, FileCalls.about(name, numbers), in -> span.read(rest, in), Set.of());
                if (answer.isEmpty()) {
                    break;
                }
                done += answer.get().value();
                pagesFrom.merge(answer.get().from(), (long) answer.get().value(), Long::sum);
            }
            return done;
        }
    }

    /** The file's pages that cover one segment, in memory. Segments do not begin at pages. */
    private static final class Span {
        final byte[] bytes;
        final long start;
        final int length;
        int taken;

        private final Manifest version;
        private final int segment;

        Span(Manifest version, int segment, byte[] bytes) {
            this.version = version;
            this.segment = segment;
            this.bytes = bytes;
            start = version.start(segment) / PAGE * PAGE;
            long end = (version.start(segment) + version.bytesIn(segment) + PAGE - 1) / PAGE * PAGE;
            length = (int) (Math.min(version.length, end) - start);
        }

        int pages() {
            return (length + PAGE - 1) / PAGE;
        }

        /** Returns how much the older copy has: all of it, or else whole pages. */
        int load(@Nullable FileChannel basis) throws IOException {
            ByteBuffer into = ByteBuffer.wrap(bytes, 0, length);
            int count = 0;
            while (basis != null && into.hasRemaining() && count >= 0) {
                count = basis.read(into, start + into.position());
            }
            return into.hasRemaining() ? into.position() / PAGE * PAGE : length;
        }

        /** Returns how many of the pages an answer held, which is at least one. */
        int read(int[] pages, DataInputStream in) throws IOException {
            int count = 0;
            do {
                int at = pages[count++] * PAGE;
                in.readFully(bytes, at, Math.min(PAGE, length - at));
            } while (count < pages.length && in.available() > 0);
            return count;
        }

        ByteBuffer content() {
            return ByteBuffer.wrap(bytes).slice((int) (version.start(segment) - start), version.bytesIn(segment));
        }

        boolean isRight() {
            return version.isHashOf(segment, content());
        }
    }
}
