package dev.weir.replica;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import dev.weir.internal.BitReader;
import dev.weir.internal.BitWriter;
import dev.weir.internal.Envelope;
import dev.weir.internal.Platform;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A few kilobytes from which the holder of another copy can tell which pages differ. It finds changes in place: after
 * an inserted byte, every page differs. A signature is immutable.
 *
 * <pre>{@code
 * byte[] message = FileSignature.builder().differences(16).sign(mine).toBytes();
 * Diagnosis diagnosis = FileSignature.fromBytes(message).diagnose(theirs);
 * }</pre>
 */
public final class FileSignature {
    /** The most pages that a file can have, which is 8 TiB in pages of 4 KiB. */
    public static final int MAX_PAGES = Integer.MAX_VALUE - 1;

    /** The fewest bytes that a page can have. */
    public static final int MIN_PAGE_SIZE = 16;
    /** The most bytes that a page can have. */
    public static final int MAX_PAGE_SIZE = 16 << 20;

    /** A stream's page hashes are kept until its length is known. */
    private static final int MAX_STREAM_PAGES = 1 << 26;

    /** Stored forms name these by position. */
    private static final List<Scheme> SCHEMES =
            List.of(Scheme.SCREEN, Scheme.INNOCENTS, Scheme.SUSPECTS, Scheme.SYNDROME, Scheme.LIST);

    private static final int HEADER = SignedCopy.BYTES + 20;
    private static final int MAX_BODY =
            HEADER + RangeSums.MAX_COUNT * Integer.BYTES + (int) (SignaturePlan.MAX_BITS / 8);

    private final SignedCopy signed;
    private final int differences;
    private final Summed summed;

    private FileSignature(SignedCopy signed, int differences, Summed summed) {
        this.signed = signed;
        this.differences = differences;
        this.summed = summed;
    }

    /** All that is summed over one copy's pages. */
    private static final class Summed implements PageScan.Sink {
        final PageHashSums sums;
        final RangeSums ranges;
        long fingerprint;

        Summed(SignaturePlan plan, int ranges, int pages, int differences, long seed) {
            this.sums = PageHashSums.of(plan, seed, Math.min(differences, pages));
            this.ranges = new RangeSums(ranges, pages);
        }

        @Override
        public void add(int firstPage, long[] hashes, int count) {
            sums.add(firstPage, hashes, count);
            ranges.add(firstPage, hashes, count);
            for (int i = 0; i < count; i++) {
                fingerprint += hashes[i];
            }
        }
    }

    /** Starts on a signature with the default settings, which {@link Builder} lists. */
    public static Builder builder() {
        return new Builder();
    }

    /** The settings of a signature. By default it finds 64 pages of 4,096 bytes, by {@link SignaturePlan#auto}. */
    public static final class Builder {
        private int differences = 64;
        private int pageSize = 4096;
        private double risk = SignaturePlan.DEFAULT_RISK;
        private long limit = Long.MAX_VALUE;
        private @Nullable Scheme scheme;
        private @Nullable Long seed;

        private Builder() {}

        /** The most pages that are expected to differ. */
        public Builder differences(int pages) {
            differences = (int) Arguments.range("the number of differences", pages, 0, Integer.MAX_VALUE);
            return this;
        }

        /** The bytes in a page, from 16 to 16 MiB. Smaller pages make a smaller patch of scattered changes. */
        public Builder pageSize(int bytes) {
            pagesIn(0, bytes);
            pageSize = bytes;
            return this;
        }

        /** Uses this scheme in place of the one that {@link SignaturePlan#auto} would choose. */
        public Builder scheme(Scheme chosen) {
            scheme = chosen;
            return this;
        }

        /** A bound on the expected number of pages that are judged wrongly, from 2^-30 to 0.5. */
        public Builder risk(double wrongPages) {
            risk = wrongPages;
            return this;
        }

        /** Signs only the first bytes, to compare with a much shorter copy. All later pages count as differing. */
        public Builder length(long bytes) {
            limit = Arguments.range("the length", bytes, 0, Long.MAX_VALUE);
            return this;
        }

        /** Makes signatures repeat, and with them any rare mistake. By default each has a random seed. */
        public Builder seed(long fixed) {
            seed = fixed;
            return this;
        }

        /** Signs a file or a block device. */
        public FileSignature sign(Path file) throws IOException {
            long chosenSeed = seed == null ? Platform.randomSeed() : seed;
            try (FileChannel channel = PageScan.open(file)) {
                long length = channel.size();
                Summed summed = start(length, chosenSeed);
                PageScan.file(channel, Math.min(length, limit), pageSize, chosenSeed, summed);
                return finish(length, chosenSeed, summed);
            }
        }

        /** Signs a stream of up to 2^26 pages, and leaves it open. This holds 8 bytes a page in memory. */
        public FileSignature sign(InputStream in) throws IOException {
            long chosenSeed = seed == null ? Platform.randomSeed() : seed;
            List<long[]> batches = new ArrayList<>();
            long length = PageScan.stream(in, limit, pageSize, chosenSeed, (first, hashes, count) -> {
                if (count > MAX_STREAM_PAGES - first) {
                    throw new IllegalArgumentException("a stream can have " + MAX_STREAM_PAGES
                            + " pages; sign the file itself, or choose larger pages");
                }
                batches.add(Arrays.copyOf(hashes, count));
            });
            Summed summed = start(length, chosenSeed);
            int page = 0;
            for (long[] batch : batches) {
                summed.add(page, batch, batch.length);
                page += batch.length;
            }
            return finish(length, chosenSeed, summed);
        }

        private Summed start(long length, long chosenSeed) {
            pagesIn(length, pageSize);
            int pages = pagesIn(Math.min(length, limit), pageSize);
            SignaturePlan plan = scheme == null
                    ? SignaturePlan.auto(pages, differences, risk)
                    : SignaturePlan.of(scheme, pages, differences, risk);
            return new Summed(plan, RangeSums.countFor(plan), pages, differences, chosenSeed);
        }

        private FileSignature finish(long length, long chosenSeed, Summed summed) {
            SignedCopy signed =
                    new SignedCopy(length, Math.min(length, limit), pageSize, chosenSeed, summed.fingerprint);
            return new FileSignature(signed, differences, summed);
        }
    }

    static int pagesIn(long length, int pageSize) {
        Arguments.range("the page size", pageSize, MIN_PAGE_SIZE, MAX_PAGE_SIZE);
        long pages = PageBuffer.pages(Arguments.range("a file's length", length, 0, Long.MAX_VALUE), pageSize);
        if (pages > MAX_PAGES) {
            throw new IllegalArgumentException(
                    "the file has " + pages + " pages, and the limit is " + MAX_PAGES + "; choose larger pages");
        }
        return (int) pages;
    }

    /** The length of the signed file. */
    public long length() {
        return signed.length();
    }

    /** The bytes in a page. Page n starts at n times this. */
    public int pageSize() {
        return signed.pageSize();
    }

    /** The most differing pages that this was sized for. */
    public int differences() {
        return differences;
    }

    /** The scheme that it uses, and the number and width of its sums. */
    public SignaturePlan plan() {
        return summed.sums.plan;
    }

    /** Compares a file or a block device with the signed copy. */
    public Diagnosis diagnose(Path file) throws IOException {
        try (FileChannel channel = PageScan.open(file)) {
            long length = channel.size();
            pagesIn(length, pageSize());
            Summed local = empty();
            PageScan.file(channel, Math.min(length, signed.covered()), pageSize(), signed.seed(), local);
            return diagnose(local, length);
        }
    }

    /** Compares a stream with the signed copy, and leaves it open. */
    public Diagnosis diagnose(InputStream in) throws IOException {
        Summed local = empty();
        return diagnose(local, PageScan.stream(in, signed.covered(), pageSize(), signed.seed(), local));
    }

    private Summed empty() {
        return new Summed(plan(), summed.ranges.count(), signed.coveredPages(), differences, signed.seed());
    }

    private Diagnosis diagnose(Summed local, long length) {
        if (local.fingerprint == signed.fingerprint()) {
            return new Diagnosis(signed, differences, length, PageHashSums.Finding.exactly(new BitSet()));
        }
        PageHashSums.Finding finding = local.sums.compare(summed.sums, signed.coveredPages());
        BitSet suspects = finding.pages();
        if (suspects != null) {
            local.ranges.clearAgreeing(summed.ranges, suspects);
            if (suspects.isEmpty()) {
                // The sums missed what the fingerprint saw. That is bad luck with the seed, and no proof of equality.
                finding = PageHashSums.Finding.UNKNOWN;
            }
        }
        return new Diagnosis(signed, differences, length, finding);
    }

    /** The form to store or send, with a version and a checksum. */
    public byte[] toBytes() {
        SignaturePlan plan = plan();
        ByteBuffer body =
                ByteBuffer.allocate(HEADER + summed.ranges.count() * Integer.BYTES + (int) (plan.bits() / 8) + 1);
        signed.write(body);
        body.putInt(differences)
                .put((byte) SCHEMES.indexOf(plan.scheme()))
                .putInt(plan.rows())
                .putInt(plan.setsPerRow());
        body.put((byte) plan.valueBits()).putInt(plan.threshold()).putShort((short) summed.ranges.count());
        summed.ranges.write(body);
        BitWriter bits = new BitWriter(body);
        summed.sums.write(bits);
        bits.finish();
        return Envelope.SIGNATURE.seal(body);
    }

    /** Reads what {@link #toBytes()} wrote, in this release or an earlier one. */
    public static FileSignature fromBytes(byte[] bytes) throws FormatException {
        return Envelope.SIGNATURE.parse(bytes, MAX_BODY, FileSignature::parse);
    }

    /** Reads a stream to its end, and leaves it open. */
    public static FileSignature read(InputStream in) throws IOException {
        return Envelope.SIGNATURE.readWhole(in, MAX_BODY, FileSignature::parse);
    }

    private static FileSignature parse(ByteBuffer body) {
        SignedCopy signed = SignedCopy.read(body);
        int differences = (int) Arguments.range("the number of differences", body.getInt(), 0, Integer.MAX_VALUE);
        Scheme scheme = Arguments.constant("the scheme", SCHEMES, body.get());
        SignaturePlan plan = new SignaturePlan(scheme, body.getInt(), body.getInt(), body.get(), body.getInt());
        int ranges = (int) Arguments.range("the number of ranges", body.getShort(), 0, RangeSums.MAX_COUNT);
        Arguments.range("the number of bits", plan.bits(), 0, 8L * body.remaining());
        if (scheme == Scheme.LIST) {
            Arguments.range("the number of hashes", plan.rows(), signed.coveredPages(), signed.coveredPages());
        }
        Summed summed = new Summed(plan, ranges, signed.coveredPages(), differences, signed.seed());
        summed.ranges.read(body);
        summed.sums.read(new BitReader(body));
        return new FileSignature(signed, differences, summed);
    }
}
