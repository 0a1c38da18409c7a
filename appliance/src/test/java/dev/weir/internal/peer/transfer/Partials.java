package dev.weir.internal.peer.transfer;

import dev.weir.fountain.Encoder;
import dev.weir.fountain.Sender;
import dev.weir.internal.WholeFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.function.IntPredicate;

/** Makes partial downloads with a known content. */
public final class Partials {
    private static final int BATCH = 32;

    private Partials() {}

    /**
     * Draws {@code slack} times as many symbols as each segment has inputs, the same for the same slack, and keeps the
     * run of them that starts at a share of the way round.
     *
     * @param manifestOf the file that the download claims to be of
     * @param symbolsOf the file that the symbols are made from
     */
    public static void write(Path manifestOf, Path symbolsOf, Path target, double slack, double from, double held)
            throws IOException {
        try (FileChannel claimed = FileChannel.open(manifestOf);
                FileChannel real = FileChannel.open(symbolsOf);
                PartialFile partial = new PartialFile(target)) {
            Manifest manifest = Manifest.of(claimed);
            Sources sources = new Sources();
            sources.names.add("origin:1");
            partial.save(manifest);
            partial.save(sources);
            ByteBuffer inputs = ByteBuffer.allocateDirect(Manifest.MAX_SEGMENT_BYTES);
            ByteBuffer batch = ByteBuffer.allocateDirect(manifest.code(0).batchBytes(BATCH));
            for (int segment = 0; segment < manifest.segments(); segment++) {
                Sender sender = Sender.fresh(
                        new Encoder(manifest.code(segment), manifest.read(real, segment, inputs)), segment);
                int all = (int) (slack * manifest.inputs(segment));
                double kept = held * manifest.inputs(segment);
                IntPredicate keeps = symbol -> Math.floorMod(symbol - (int) (from * all), all) < kept;
                for (int symbol = 0, count = 1; symbol < all; symbol += count, count = 1) {
                    while (count < BATCH && symbol + count < all && keeps.test(symbol + count) == keeps.test(symbol)) {
                        count++;
                    }
                    sender.send(count, batch.clear());
                    if (keeps.test(symbol)) {
                        partial.append(manifest, segment, 0, batch.flip());
                    }
                }
            }
            for (Path file : WholeFiles.list(partial.folder)) {
                Files.setLastModifiedTime(file, FileTime.fromMillis(0));
            }
        }
    }

    /** A download that claims to have all of one file, and has another. */
    public static void writeForged(Path manifestOf, Path content, Path target) throws IOException {
        try (FileChannel claimed = FileChannel.open(manifestOf);
                PartialFile partial = new PartialFile(target)) {
            Manifest manifest = Manifest.of(claimed);
            partial.save(manifest);
            Files.write(partial.folder.resolve(PartialFile.DATA), Files.readAllBytes(content));
            for (int segment = 0; segment < manifest.segments(); segment++) {
                partial.mark(segment, true);
            }
        }
    }
}
