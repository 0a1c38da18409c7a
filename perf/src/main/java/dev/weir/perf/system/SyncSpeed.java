package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/** Syncs from a node beside rsync from its daemon, both over loopback. Weir's bytes include TLS; rsync has none. */
final class SyncSpeed {
    private static final int PORT = 18_480;
    private static final int ROUNDS = 3;
    private static final int PAGE = 4096;
    private static final int PAGES = 5000;
    private static final int CHANGED_PAGES = 400;
    /** The block sizes that rsync also gets. They line up with the changed pages. */
    private static final List<Integer> BLOCKS = List.of(PAGE / 2, PAGE, 2 * PAGE);

    private static final int FILES = 10_000;
    private static final int NEW_FILES = 10;
    private static final int FILE_BYTES = 1000;

    /** One program's cost: its bytes in the last round, and the median of its seconds. */
    private record Cost(long received, long sent, double seconds) {
        long bytes() {
            return received + sent;
        }
    }

    private record Costs(Cost weir, Cost rsync) {}

    private interface Change {
        void make() throws IOException;
    }

    private final Bench bench;
    private final SplittableRandom random = new SplittableRandom(1);
    private int files;
    /** Each change is dated later than the last, as rsync takes a file of the same size and second for unchanged. */
    private long millis = 1_700_000_000_000L;

    private SyncSpeed(Bench bench) {
        this.bench = bench;
    }

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            new SyncSpeed(bench).measure();
        }
        ReconciliationCost.run();
    }

    private void measure() throws IOException, InterruptedException {
        System.out.println(bench.run("rsync --version | head -n 1").output().strip());
        bench.run("weir keygen -o key && mkdir -p files/large files/many by-weir by-rsync && chmod 755 .");
        Files.writeString(
                bench.folder.resolve("rsyncd.conf"),
                "use chroot = no\nreverse lookup = no\nlog file = /dev/null\n[files]\npath = "
                        + bench.folder.resolve("files") + "\n");
        String cache = "export XDG_CACHE_HOME=\"$PWD/cache\"; ";
        bench.start("exec rsync --daemon --no-detach --config rsyncd.conf --address 127.0.0.1 --port " + (PORT + 1)
                + " </dev/null");
        write("large/file", PAGES * PAGE);
        addFiles(FILES);
        bench.start(cache + "exec weir node --key key --dir files --listen 127.0.0.1:" + PORT)
                .awaitOutput("listening");

        Figures.header("Case", "Weir: received", "sent", "seconds", "rsync: received", "sent", "seconds");
        compare("A new file of 20 MB", "large", 1, () -> {});
        Costs pages = compare("400 of its pages changed", "large", ROUNDS, this::changePages);
        Cost tuned = rsyncAtItsBest();
        compare("10,000 new files of 1 kB", "many", 1, () -> {});
        Costs added = compare("10 more files", "many", ROUNDS, () -> addFiles(NEW_FILES));
        compare("No change", "many", ROUNDS, () -> {});
        System.out.println();

        double changed = CHANGED_PAGES * PAGE;
        Verdicts.atMost(1.25, (double) pages.weir.received / changed, "it received %s times the changed pages");
        Verdicts.state(
                pages.weir.received < pages.rsync.received
                        && pages.weir.bytes() < Math.min(pages.rsync.bytes(), tuned.bytes()),
                "for the pages it moved " + Figures.count(pages.weir.bytes()) + " bytes, and rsync "
                        + Figures.count(pages.rsync.bytes()) + ", or " + Figures.count(tuned.bytes())
                        + " at its best block size");
        long own = added.weir.bytes() - NEW_FILES * FILE_BYTES;
        long rsync = added.rsync.bytes() - NEW_FILES * FILE_BYTES;
        Verdicts.state(
                10 * own < rsync,
                "beyond the new files it moved " + Figures.count(own) + " bytes, "
                        + Figures.fixed((double) own / (double) rsync, 3) + " of rsync's " + Figures.count(rsync)
                        + " (0.1)");
    }

    private Costs compare(String title, String name, int rounds, Change change)
            throws IOException, InterruptedException {
        List<Bench.Run> weir = new ArrayList<>();
        List<Bench.Run> rsync = new ArrayList<>();
        for (int round = 0; round < rounds; round++) {
            change.make();
            weir.add(bench.run("XDG_CACHE_HOME=\"$PWD/cache\" weir sync " + name + " by-weir/" + name
                    + " --key key --format json --peer 127.0.0.1:" + PORT));
            rsync.add(rsync(name, "by-rsync"));
            bench.run("diff -r files/" + name + " by-weir/" + name + " && diff -r files/" + name + " by-rsync/" + name);
        }
        Costs costs = new Costs(cost(weir, "bytes_received", "bytes_sent"), rsyncCost(rsync));
        row(List.of(title), costs.weir, costs.rsync);
        return costs;
    }

    /** Repeats the last change of pages with each block size. The default follows the file's size, and fits no page. */
    private Cost rsyncAtItsBest() throws IOException, InterruptedException {
        List<Cost> costs = new ArrayList<>();
        for (int block : BLOCKS) {
            bench.run("mkdir -p tuned/large && cp before tuned/large/file");
            Cost cost = rsyncCost(List.of(rsync("large", "tuned --block-size=" + block)));
            bench.run("cmp files/large/file tuned/large/file");
            row(List.of("The same, in blocks of " + Figures.count(block), "", "", ""), cost);
            costs.add(cost);
        }
        return Collections.min(costs, Comparator.comparingLong(Cost::bytes));
    }

    private Bench.Run rsync(String name, String target) throws IOException, InterruptedException {
        return bench.run("rsync -rt --stats --no-h rsync://127.0.0.1:" + (PORT + 1) + "/files/" + name + " " + target);
    }

    private static Cost rsyncCost(List<Bench.Run> runs) throws IOException {
        return cost(runs, "Total bytes received", "Total bytes sent");
    }

    private static void row(List<String> first, Cost... costs) {
        List<String> cells = new ArrayList<>(first);
        for (Cost cost : costs) {
            cells.addAll(
                    List.of(Figures.count(cost.received), Figures.count(cost.sent), Figures.fixed(cost.seconds, 2)));
        }
        Figures.row(cells.toArray(String[]::new));
    }

    private static Cost cost(List<Bench.Run> runs, String received, String sent) throws IOException {
        String output = runs.get(runs.size() - 1).output();
        return new Cost(
                Bench.numberIn(output, received),
                Bench.numberIn(output, sent),
                Figures.median(runs.stream().map(Bench.Run::seconds).toList()));
    }

    private void addFiles(int count) throws IOException {
        for (int i = 0; i < count; i++) {
            write("many/file-" + (100_000 + files++), FILE_BYTES);
        }
    }

    private void write(String name, int length) throws IOException {
        Path file = Files.write(bench.folder.resolve("files").resolve(name), randomBytes(length));
        Files.setLastModifiedTime(file, FileTime.fromMillis(millis));
    }

    private void changePages() throws IOException {
        Path path = bench.folder.resolve("files/large/file");
        Files.copy(path, bench.folder.resolve("before"), StandardCopyOption.REPLACE_EXISTING);
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            for (long page :
                    random.longs(0, PAGES).distinct().limit(CHANGED_PAGES).toArray()) {
                file.seek(page * PAGE);
                file.write(randomBytes(PAGE));
            }
        }
        millis += 60_000;
        Files.setLastModifiedTime(path, FileTime.fromMillis(millis));
    }

    private byte[] randomBytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }
}
