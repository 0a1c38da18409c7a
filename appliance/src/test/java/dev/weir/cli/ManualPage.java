package dev.weir.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The commands in a page of the manual, with the output that it shows for them. */
final class ManualPage {
    private ManualPage() {}

    /** One command. In the lines that are shown, {@code ...} stands for whatever was left out. */
    record Example(String command, List<String> shown) {
        boolean isShownBy(String output) {
            String pattern = shown.stream()
                    .map(line -> line.equals("...")
                            ? "(?s:.*\n)?"
                            : Pattern.quote(line).replace("...", "\\E.*\\Q") + "\n")
                    .collect(Collectors.joining());
            return shown.isEmpty() || output.replaceAll("(?m) +$", "").matches(pattern);
        }
    }

    static List<Example> examples(String page) throws IOException {
        return examples(Files.readAllLines(Needs.ROOT.resolve(page)));
    }

    /** Each line of an {@code sh} block is a command. In a {@code console} block, those with a prompt are. */
    static List<Example> examples(List<String> lines) {
        List<Example> examples = new ArrayList<>();
        String block = "";
        for (String line : lines) {
            if (line.strip().startsWith("```")) {
                block = block.isEmpty() ? line : "";
                if (!List.of("", "```sh", "```console").contains(block)) {
                    throw new IllegalArgumentException("a block that no test would run: " + line);
                }
            } else if (block.equals("```sh") && !line.isBlank()) {
                examples.add(new Example(withoutComment(line), List.of()));
            } else if (block.equals("```console") && line.startsWith("$ ")) {
                examples.add(new Example(withoutComment(line.substring(2)), new ArrayList<>()));
            } else if (block.equals("```console")) {
                examples.get(examples.size() - 1).shown().add(line);
            }
        }
        return examples;
    }

    private static String withoutComment(String command) {
        return command.replaceFirst(" +# .*", "");
    }
}
