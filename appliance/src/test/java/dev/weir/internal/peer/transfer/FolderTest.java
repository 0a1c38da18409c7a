package dev.weir.internal.peer.transfer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderTest {
    /** A fetch refuses these itself, but a node cannot count on that. */
    @Test
    void namesThatLeadOutAreNotFound(@TempDir Path outer) throws IOException {
        Path secret = Files.writeString(outer.resolve("secret"), "no");
        Path inner = Files.createDirectories(outer.resolve("served/sub")).getParent();
        Files.writeString(inner.resolve("sub/file"), "yes");
        Folder folder = new Folder(inner);
        for (String name :
                List.of("../secret", "sub/../../secret", "../served/sub/file", secret.toString(), "", "a\0b")) {
            assertThrows(NoSuchFileException.class, () -> folder.open(name), name);
        }
        try (FileChannel file = folder.open("./sub//file")) {
            assertEquals(3, file.size());
        }
    }
}
