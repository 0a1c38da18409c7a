package dev.weir.internal.lifetimes.probe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TargetsTest {
    @Test
    void eachTargetIsListedOnceWithItsPort(@TempDir Path folder) throws Exception {
        Path file = Files.writeString(
                folder.resolve("targets"),
                "# peers\nA.Example\n\n a.example:80 # again\r\n192.0.2.1:65535\n2001:DB8::1\n[fe80::1%eth0]:022\n");

        assertThat(new Targets(file, null, 80).list(Duration.ZERO))
                .containsExactly("a.example:80", "192.0.2.1:65535", "[2001:db8::1]:80", "[fe80::1%eth0]:22");
    }

    @Test
    void aBadLineIsRefusedWithItsNumber(@TempDir Path folder) throws IOException {
        for (String bad : List.of("a:0", "a:65536", "a:", "a b", "[::1", "http://a")) {
            Path file = Files.writeString(folder.resolve("targets"), "good:1\n" + bad + "\n");
            assertThatThrownBy(() -> new Targets(file, null, 80).list(Duration.ZERO))
                    .isInstanceOf(IOException.class)
                    .hasMessage(file + ": line 2: '" + bad + "' is not HOST:PORT or HOST");
        }
    }

    @Test
    void aHostAloneNeedsTheCommonPort(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("targets"), "a.example\n");

        assertThatThrownBy(() -> new Targets(file, null, null).list(Duration.ZERO))
                .hasMessageEndingWith("and there is no --port");
    }

    @Test
    void thereMustBeOneSourceThatCanBeReadAgain(@TempDir Path folder) {
        assertThatThrownBy(() -> new Targets(null, null, 80)).hasMessageStartingWith("give a TARGETS file");
        assertThatThrownBy(() -> new Targets(folder, "true", 80)).hasMessageStartingWith("give a TARGETS file");
        assertThatThrownBy(() -> new Targets(Path.of("-"), null, 80)).hasMessageContaining("must be a file");
        assertThatThrownBy(() -> new Targets(folder, null, 80)).hasMessageContaining("must be a file");
    }
}
