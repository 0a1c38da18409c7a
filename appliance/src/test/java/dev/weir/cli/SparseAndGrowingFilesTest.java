package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.weir.replica.Diagnosis;
import dev.weir.replica.FileSignature;
import dev.weir.replica.Patch;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparseAndGrowingFilesTest {
    @TempDir
    Path folder;

    private Path sparse(String name, long length, long... marks) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(folder.resolve(name).toFile(), "rw")) {
            file.setLength(length);
            for (long mark : marks) {
                file.seek(mark);
                file.write(1);
            }
        }
        return folder.resolve(name);
    }

    private static long kilobytesOnDisk(Path file) throws IOException, InterruptedException {
        return Long.parseLong(Run.process("du -k", file).ok().out().split("\\s", 2)[0]);
    }

    @ParameterizedTest
    @CsvSource({"4096, 0", "4096, 100001", "1000, 100001", "1M, 8000000"})
    void aRepairKeepsHoles(String pageSize, long lengthBefore) throws IOException, InterruptedException {
        Path theirs = sparse("theirs", 8_000_000, 0, 3_000_000, 5_000_000);
        Path mine = sparse("mine", lengthBefore);
        Path signature = folder.resolve("signature");
        Path patch = folder.resolve("patch");
        Run.weir("sign --page-size", pageSize, mine, "-o", signature).ok();
        assertEquals(1, Run.weir("diff", theirs, signature, "--patch", patch).status());
        Run.weir("repair", mine, patch).ok();
        assertEquals(-1, Files.mismatch(mine, theirs));
        assertThat(kilobytesOnDisk(mine)).isLessThan(kilobytesOnDisk(theirs) + 200);
        assertThat(Run.weir("repair", mine, patch).ok().out()).contains("already equals");
    }

    @Test
    void aFileThatGrowsIsCopiedAsItWasCompared() throws IOException {
        byte[] compared = ReplicaTest.random(50_001, 1);
        Path theirs = Files.write(folder.resolve("theirs"), compared);
        Path mine = Files.write(folder.resolve("mine"), ReplicaTest.random(9000, 2));
        Diagnosis diagnosis = FileSignature.builder().sign(mine).diagnose(theirs);
        Files.write(theirs, ReplicaTest.random(7000, 3), StandardOpenOption.APPEND);
        ByteArrayOutputStream patch = new ByteArrayOutputStream();
        Patch.write(diagnosis, theirs, patch);
        Patch.repair(mine, new ByteArrayInputStream(patch.toByteArray()));
        assertThat(mine).hasBinaryContent(compared);

        Files.write(theirs, new byte[10]);
        assertThatThrownBy(() -> Patch.write(diagnosis, theirs, patch)).hasMessageContaining("became shorter");
    }
}
