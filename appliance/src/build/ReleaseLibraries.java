import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Copies the jars on the program's class path into a release for one CPU, without their native libraries for other
 * systems, which are most of their size. Jars that an earlier build left in lib/ are not on the class path.
 */
final class ReleaseLibraries {
    private static final Pattern NATIVE = Pattern.compile("\\.(so|a|dll|dylib|jnilib)$");
    private static final Pattern NOT_GLIBC = Pattern.compile("musl|android");
    private static final Map<String, Pattern> OURS = Map.of(
            "x86_64", Pattern.compile("(?i)linux[-_/](x86[-_]64|amd64)|x86_64-linux|linux64"),
            "aarch64", Pattern.compile("(?i)linux[-_/]aarch_?64|aarch64-linux"));

    private ReleaseLibraries() {}

    /** Takes the program's jar, the release's folder and the CPU. */
    public static void main(String[] args) throws IOException {
        Path program = Path.of(args[0]);
        try (JarFile jar = new JarFile(program.toFile())) {
            for (String name : jar.getManifest().getMainAttributes().getValue("Class-Path").split(" +")) {
                // The build may go without the one that it makes for Chronicle Map.
                if (!name.endsWith("chronicle-state.jar") || Files.exists(program.resolveSibling(name))) {
                    trim(Files.copy(program.resolveSibling(name), Path.of(args[1], name)), OURS.get(args[2]));
                }
            }
        }
    }

    private static void trim(Path copy, Pattern ours) throws IOException {
        try (FileSystem jar = FileSystems.newFileSystem(copy);
                Stream<Path> files = Files.walk(jar.getPath("/"))) {
            for (Path file : files.toList()) {
                String name = file.toString();
                boolean wanted = ours.matcher(name).find() && !NOT_GLIBC.matcher(name).find();
                if (NATIVE.matcher(name).find() && !wanted) {
                    Files.delete(file);
                }
            }
        }
    }
}
