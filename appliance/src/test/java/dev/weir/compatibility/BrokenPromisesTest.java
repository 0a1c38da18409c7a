package dev.weir.compatibility;

import static dev.weir.compatibility.PromisesTest.PROMISES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.PacketSink;
import dev.weir.sketch.KeySet;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** The guard notices when a released class or command is really changed. */
class BrokenPromisesTest {
    private static final class Rewritten extends ClassLoader {
        Rewritten() {
            super(BrokenPromisesTest.class.getClassLoader());
        }

        Class<?> define(byte[] bytes) {
            return defineClass(null, bytes, 0, bytes.length);
        }
    }

    /** The promises about a class that its rewritten form breaks. */
    private static List<String> brokenBy(Class<?> type, UnaryOperator<ClassVisitor> change) throws IOException {
        ClassWriter writer = new ClassWriter(0);
        try (InputStream in = type.getResourceAsStream(type.getSimpleName() + ".class")) {
            new ClassReader(in).accept(change.apply(writer), 0);
        }
        String name = type.getName().substring("dev.weir.".length()) + " ";
        return PROMISES.brokenBy("library", LibraryFacts.of(new Rewritten().define(writer.toByteArray()))).stream()
                .filter(fact -> fact.startsWith(name))
                .toList();
    }

    /** @param thrown what the method then throws, or null to remove it */
    private static UnaryOperator<ClassVisitor> changing(String method, String[] thrown) {
        return next -> new ClassVisitor(Opcodes.ASM9, next) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String type, String generic, String[] old) {
                boolean chosen = name.equals(method);
                return chosen && thrown == null
                        ? null
                        : super.visitMethod(access, name, type, generic, chosen ? thrown : old);
            }
        };
    }

    private static UnaryOperator<ClassVisitor> adding(int access) {
        return next -> new ClassVisitor(Opcodes.ASM9, next) {
            @Override
            public void visitEnd() {
                super.visitMethod(Opcodes.ACC_PUBLIC | access, "added", "()V", null, null);
            }
        };
    }

    @Test
    void aRemovedMethodIsNoticed() throws IOException {
        assertThat(brokenBy(KeySet.class, changing("contains", null)))
                .containsExactly("sketch.KeySet contains(long): boolean");
    }

    @Test
    void aNewCheckedExceptionIsNoticed() throws IOException {
        assertThat(brokenBy(KeySet.class, changing("size", new String[] {"java/io/IOException"})))
                .containsExactly("sketch.KeySet size(): int");
    }

    @Test
    void aNewMethodBreaksOnlyThoseWhoMustImplementIt() throws IOException {
        assertThat(brokenBy(KeySet.class, adding(Opcodes.ACC_NATIVE))).isEmpty();
        assertThat(brokenBy(PacketSink.class, adding(Opcodes.ACC_ABSTRACT)))
                .singleElement()
                .asString()
                .startsWith("capture.PacketSink can be extended");
    }

    @Test
    void aRemovedFlagAndANewRequiredOneAreNoticed() throws Exception {
        CommandLine weir = Program.commands();
        CommandSpec report = weir.getSubcommands().get("report").getCommandSpec();
        report.remove(report.findOption("--top"));
        assertThat(PROMISES.brokenBy("commands", CommandFacts.of(weir)))
                .containsExactly("weir report --top takes values: 1");
        report.addOption(
                OptionSpec.builder("--top").type(int.class).required(true).build());
        assertThat(PROMISES.brokenBy("commands", CommandFacts.of(weir)))
                .containsExactly("weir report needs only: nothing");
    }

    @Test
    void aNullMayGetAValueButAFieldMayNotGoOrChangeItsType() {
        List<String> promised = List.of("run .a null", "run .b null", "run .c number");
        assertThat(Promises.broken(promised, List.of("run .a string", "run .bb null", "run .c string")))
                .containsExactly("run .b null", "run .c number");
    }
}
