package dev.weir.perf.system;

import dev.weir.perf.support.Bench;
import dev.weir.perf.support.Figures;
import dev.weir.perf.support.Verdicts;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** Repairs 16 damaged pages of a 1 GiB file, beside rsync, and signs it beside OpenSSL's SHA-256. */
final class FileRepair {
    private static final int ROUNDS = 7;

    private FileRepair() {}

    static void run() throws IOException, InterruptedException {
        try (Bench bench = new Bench()) {
            bench.run("head -c 1G /dev/urandom >good && cp good copy");
            damage(bench);
            Bench.Run rsync = bench.run(
                    "rsync --no-whole-file --ignore-times --inplace --stats --no-h good copy && cmp good copy");
            long rsyncBytes = Bench.numberIn(rsync.output(), "Total bytes sent")
                    + Bench.numberIn(rsync.output(), "Total bytes received");
            System.out.println(
                    "rsync moved " + rsyncBytes + " bytes, " + Bench.numberIn(rsync.output(), "Total bytes received")
                            + " of them signatures, in " + rsync.seconds() + " s");
            measure(bench, "auto", 5000, rsyncBytes);
            measure(bench, "syndrome", 300, rsyncBytes);
        }
    }

    private static void damage(Bench bench) throws IOException, InterruptedException {
        try (RandomAccessFile copy =
                new RandomAccessFile(bench.folder.resolve("copy").toFile(), "rw")) {
            for (long page : new SplittableRandom(1)
                    .longs(0, 1 << 18)
                    .distinct()
                    .limit(16)
                    .toArray()) {
                copy.seek(page * 4096 + 100);
                copy.writeLong(page);
            }
        }
        bench.run("sync");
    }

    private static void measure(Bench bench, String scheme, long signatureLimit, long rsyncBytes)
            throws IOException, InterruptedException {
        damage(bench);
        String sign = "weir sign copy --differences 16 --scheme " + scheme + " -o sig";
        List<Double> weir = new ArrayList<>();
        List<Double> openssl = new ArrayList<>();
        for (int round = 0; round < ROUNDS; round++) {
            weir.add(bench.run(sign).seconds());
            openssl.add(bench.run("openssl dgst -sha256 copy").seconds());
        }
        Bench.Run whole =
                bench.run(sign + "; weir diff good sig --patch patch; weir repair copy patch && cmp good copy");
        long signature = Files.size(bench.folder.resolve("sig"));
        long traffic = signature + Files.size(bench.folder.resolve("patch"));
        System.out.println(scheme + ": sign, diff and repair took " + whole.seconds() + " s");
        Verdicts.state(signature <= signatureLimit, "a signature of " + signature + " bytes (" + signatureLimit + ")");
        Verdicts.state(
                10 * traffic <= rsyncBytes,
                traffic + " bytes in all, " + Figures.fixed((double) traffic / (double) rsyncBytes, 3)
                        + " of rsync's (0.1)");
        Verdicts.state(
                Figures.median(weir) < Figures.median(openssl),
                "sign " + Figures.median(weir) + " s, openssl " + Figures.median(openssl) + " s");
    }
}
