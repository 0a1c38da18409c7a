package dev.weir.internal.peer.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class StoredDownloadTest {
    private static final Path PART = Path.of("src/test/resources/fetch-1/f.weir-part");

    @Test
    void aPartialDownloadOfVersionOneHasItsLengthSourceAndSymbols() throws IOException {
        byte[] manifest = Files.readAllBytes(PART.resolve("manifest"));
        assertThat(Manifest.fromBytes(manifest).length).isEqualTo(200_000);
        assertThat(Sources.fromBytes(Files.readAllBytes(PART.resolve("sources"))).names)
                .containsExactly("origin:1");
        // The hash of the only segment lies before the checksum.
        ByteBuffer hash = ByteBuffer.wrap(manifest, manifest.length - 36, 32);
        List<Integer> sources = new ArrayList<>();
        try (FileChannel log = FileChannel.open(PART.resolve("0.symbols"))) {
            SymbolLog.read(log, hash, (source, batch) -> sources.add(source));
        }
        assertThat(sources).hasSize(29).containsOnly(0);
    }
}
