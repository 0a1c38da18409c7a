package dev.weir.internal.peer.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NameFormsTest {
    private static final String COMPOSED = "\u00e9t\u00e9";
    private static final String DECOMPOSED = "e\u0301te\u0301";
    private static final String MIXED = "\u00e9te\u0301";

    @Test
    void theGivenFormComesFirstAndNoneTwice() {
        assertThat(NameForms.of("ete")).containsExactly("ete");
        assertThat(NameForms.of(DECOMPOSED)).containsExactly(DECOMPOSED, COMPOSED);
        assertThat(NameForms.of(MIXED)).containsExactly(MIXED, COMPOSED, DECOMPOSED);
    }

    @Test
    void eachPartOfAPathIsFoundInTheFormThatExists(@TempDir Path root) throws IOException {
        assumeTrue("UTF-8".equals(System.getProperty("sun.jnu.encoding")), "file names must be UTF-8");
        Path file =
                Files.createFile(Files.createDirectory(root.resolve(DECOMPOSED)).resolve(MIXED));

        for (String form : List.of(COMPOSED, DECOMPOSED, MIXED)) {
            assertThat(Files.isSameFile(NameForms.resolve(root, Path.of(form, form)), file))
                    .isTrue();
        }
        assertThat(NameForms.resolve(root, Path.of(MIXED + "s"))).isEqualTo(root.resolve(MIXED + "s"));
    }
}
