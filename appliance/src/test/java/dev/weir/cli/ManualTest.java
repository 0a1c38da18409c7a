package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.weir.cli.ManualPage.Example;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The manual's links and quoted messages. {@link ManualIT} runs its commands. */
class ManualTest {
    private static final Path README = Needs.ROOT.resolve("README.md");
    private static final Path DOCS = Needs.ROOT.resolve("docs");

    @Test
    void everyLinkLeadsToAFileAndAHeadingThatExist() throws IOException {
        List<Path> pages = new ArrayList<>(Run.files(DOCS, ".md"));
        pages.addAll(List.of(README, Needs.ROOT.resolve("NOTICE.md")));
        List<String> broken = new ArrayList<>();
        for (Path page : pages) {
            for (String link : all("]\\((?!\\w+:)([^)\\s]+)\\)", prose(page).replaceAll("`[^`\n]*`", ""))) {
                String[] parts = link.split("#", 2);
                Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
                if (!Files.exists(target)
                        || (parts.length == 2 && !anchors(target).contains(parts[1]))) {
                    broken.add(page.getFileName() + ": " + link);
                }
            }
        }
        assertThat(broken).isEmpty();
    }

    @Test
    void theReadmeListsEveryPage() throws IOException {
        assertThat(all("]\\((docs/[^)#]+)", prose(README)))
                .containsAll(Run.files(DOCS, ".md").stream()
                        .map(page -> Needs.ROOT.relativize(page).toString())
                        .toList());
    }

    @Test
    void troubleshootingQuotesOnlyMessagesThatWeirHas() throws IOException {
        StringBuilder sources = new StringBuilder(Files.readString(Run.LAUNCHER));
        for (String module : List.of("jni-bindings", "engine", "appliance")) {
            for (Path file : Run.files(Needs.ROOT.resolve(module + "/src/main/java"), ".java")) {
                sources.append(Files.readString(file).replaceAll("\"\\s+\\+ \"", ""));
            }
        }
        List<String> messages = all("(?m)^\\| `([^`]{2,})`", prose(DOCS.resolve("troubleshooting.md")));
        assertThat(messages).isNotEmpty();
        assertThat(messages.stream()
                        .flatMap(Pattern.compile("\\.\\.\\.")::splitAsStream)
                        .filter(words -> sources.indexOf(words) < 0))
                .isEmpty();
    }

    @Test
    void shownOutputMustMatchButForWhatIsMarkedAsLeftOut() {
        List<Example> examples =
                ManualPage.examples(List.of("```console", "$ count  # twice", "1 (a)", "...", "4 ... 6", "```"));
        assertThat(examples).extracting(Example::command).containsExactly("count");
        assertThat(List.of("1 (a)\n2\n3\n4 5 6\n", "1 (a)\n4 5 6\n")).allMatch(examples.get(0)::isShownBy);
        assertThat(List.of("", "1 (b)\n4 5 6\n", "1 (a)\n44 5 6\n", "1 (a)\n4 5 6\n7\n"))
                .noneMatch(examples.get(0)::isShownBy);
    }

    @Test
    void noBlockOfCommandsEscapesBeingRun() {
        assertThatIllegalArgumentException().isThrownBy(() -> ManualPage.examples(List.of("```", "weir", "```")));
    }

    private static String prose(Path page) throws IOException {
        return Files.readString(page).replaceAll("(?s)```.*?```", "");
    }

    /** The names that GitHub gives to a page's headings. */
    private static List<String> anchors(Path page) throws IOException {
        return all("(?m)^#+ (.*)", prose(page)).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\p{L}\\p{N}_ -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    private static List<String> all(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
