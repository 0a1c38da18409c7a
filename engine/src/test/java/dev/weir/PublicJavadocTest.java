package dev.weir;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** All that a program can see of the engine has Javadoc that says more than its name. Overrides inherit theirs. */
class PublicJavadocTest {
    private static final Set<String> FILLERS = Set.of("the", "a", "an", "its", "this", "returns", "gets", "sets");

    @Test
    void everyPublicMemberIsDocumented() throws IOException {
        Path root = Path.of(System.getProperty("weir.root"), "engine/src/main/java");
        try (Stream<Path> files = Files.walk(root)) {
            List<Path> sources = files.filter(file -> file.toString().endsWith(".java"))
                    .filter(file -> !root.relativize(file).startsWith("dev/weir/internal"))
                    .toList();

            assertThat(sources).hasSizeGreaterThan(100);
            assertThat(undocumented(sources)).isEmpty();
        }
    }

    @Test
    void eachKindOfGapIsFound(@TempDir Path folder) throws IOException {
        Path source = Files.writeString(folder.resolve("A.java"), """
                /** A class with gaps. */
                public class A {
                    public static final int LIMIT = 1;
                    protected void hook() {}
                    /** Returns the page size. */
                    public int pageSize() { return 0; }
                    @Override public String toString() { return ""; }
                    void hidden() {}
                    static class Hidden { public void alsoHidden() {} }
                    public interface Sink { void take(); }
                    /** Two ways. */
                    public enum Way { /** To the sky. */ UP, DOWN }
                    /**
                     * A place.
                     * @param x from the left
                     */
                    public record Point(int x, int y) {}
                }
                """);

        assertThat(undocumented(List.of(source)))
                .containsExactlyInAnyOrder(
                        "A's default constructor",
                        "A.LIMIT",
                        "A.hook",
                        "A.pageSize",
                        "A.Sink",
                        "A.Sink.take",
                        "A.Way.DOWN",
                        "A.Point's @param y");
    }

    private static List<String> undocumented(List<Path> sources) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8)) {
            JavacTask task = (JavacTask)
                    compiler.getTask(null, files, null, null, null, files.getJavaFileObjectsFromPaths(sources));
            Search search = new Search(Trees.instance(task), new ArrayList<>());
            for (CompilationUnitTree unit : task.parse()) {
                unit.getTypeDecls().forEach(type -> search.visit(new TreePath(new TreePath(unit), type), ""));
            }
            return search.gaps;
        }
    }

    private record Search(Trees trees, List<String> gaps) {
        void visit(TreePath path, String owner) {
            if (path.getLeaf() instanceof MethodTree method) {
                check(path, method.getModifiers(), owner, method.getName().toString());
            } else if (path.getLeaf() instanceof VariableTree field) {
                check(path, field.getModifiers(), owner, field.getName().toString());
            } else if (path.getLeaf() instanceof ClassTree type && isVisible(path, type.getModifiers())) {
                check(path, type.getModifiers(), owner, type.getSimpleName().toString());
                String name = owner + type.getSimpleName();
                checkImplicitMembers(type, String.valueOf(trees.getDocComment(path)), name);
                type.getMembers().forEach(member -> visit(new TreePath(path, member), name + "."));
            }
        }

        private void check(TreePath path, ModifiersTree modifiers, String owner, String name) {
            if (isVisible(path, modifiers) && !modifiers.toString().contains("@Override")) {
                String comment = trees.getDocComment(path);
                if (comment == null || words(name).containsAll(words(comment))) {
                    gaps.add(owner + name);
                }
            }
        }

        private void checkImplicitMembers(ClassTree type, String comment, String name) {
            boolean hasConstructor = false;
            for (Tree member : type.getMembers()) {
                hasConstructor |=
                        member instanceof MethodTree method && method.getName().contentEquals("<init>");
                if (type.getKind() == Tree.Kind.RECORD
                        && member instanceof VariableTree field
                        && !field.getModifiers().getFlags().contains(Modifier.STATIC)
                        && !comment.contains("@param " + field.getName() + " ")) {
                    gaps.add(name + "'s @param " + field.getName());
                }
            }
            if (type.getKind() == Tree.Kind.CLASS && !hasConstructor) {
                gaps.add(name + "'s default constructor");
            }
        }
    }

    private static boolean isVisible(TreePath path, ModifiersTree modifiers) {
        Set<Modifier> flags = modifiers.getFlags();
        boolean inInterface = path.getParentPath().getLeaf().getKind() == Tree.Kind.INTERFACE;
        return flags.contains(Modifier.PUBLIC)
                || flags.contains(Modifier.PROTECTED)
                || (inInterface && !flags.contains(Modifier.PRIVATE));
    }

    private static List<String> words(String text) {
        return Pattern.compile("[^A-Za-z0-9]+|(?<=[a-z])(?=[A-Z])")
                .splitAsStream(text)
                .map(word -> word.toLowerCase(Locale.ROOT))
                .filter(word -> !word.isEmpty() && !FILLERS.contains(word))
                .toList();
    }
}
