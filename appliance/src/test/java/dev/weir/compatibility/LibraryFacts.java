package dev.weir.compatibility;

import dev.weir.FormatException;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a program that uses the library can depend on, whether it is compiled again or only linked. */
final class LibraryFacts {
    private static final Set<String> OF_EVERY_OBJECT = Set.of("equals(Object)", "hashCode()", "toString()");

    private LibraryFacts() {}

    /** Of the engine's public classes outside {@code internal} packages. */
    static Set<String> ofEngine() throws IOException, URISyntaxException, ClassNotFoundException {
        Path engine = Path.of(FormatException.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        if (Files.isDirectory(engine)) {
            return under(engine);
        }
        try (FileSystem jar = FileSystems.newFileSystem(engine)) {
            return under(jar.getPath("/"));
        }
    }

    private static Set<String> under(Path root) throws IOException, ClassNotFoundException {
        Set<String> facts = new TreeSet<>();
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.toList()) {
                String name = root.relativize(file).toString().replace('/', '.');
                if (name.matches("dev\\.weir\\.[\\w.$]+\\.class") && !name.contains(".internal.")) {
                    String binary = name.substring(0, name.lastIndexOf('.'));
                    facts.addAll(of(Class.forName(binary, false, LibraryFacts.class.getClassLoader())));
                }
            }
        }
        return facts;
    }

    static Set<String> of(Class<?> type) {
        Set<String> facts = new TreeSet<>();
        if (!isVisible(type)) {
            return facts;
        }
        String name = name(type);
        facts.add(name + " is " + kind(type) + variables(type.getTypeParameters()));
        if (canBeExtended(type)) {
            facts.add(Promises.needs(name + " can be extended, and", abstractMethods(type)));
        }
        for (Executable constructor : type.getDeclaredConstructors()) {
            if (isVisible(constructor)) {
                String verb = Modifier.isAbstract(type.getModifiers()) ? " super" : " new";
                facts.add(name + verb + access(constructor) + parameters(constructor) + exceptions(constructor));
            }
        }
        for (Class<?> owner : withAncestors(type, new LinkedHashSet<>())) {
            if (!owner.equals(type) && isVisible(owner) && !owner.getName().matches("java\\.lang\\.(Object|cons.*)")) {
                facts.add(name + " extends " + name(owner));
            }
            if (owner.getName().startsWith("dev.weir.")) {
                addMembers(type, owner, facts);
            }
        }
        // No program may name an internal type, and only a subclass reaches what is protected.
        facts.removeIf(fact -> fact.contains("internal.") || (fact.contains(" protected") && !canBeExtended(type)));
        return facts;
    }

    /** Inherited members count as the class's own, so that one may move up. */
    private static void addMembers(Class<?> type, Class<?> owner, Set<String> facts) {
        for (Field field : owner.getDeclaredFields()) {
            if (isVisible(field)) {
                String writable = Modifier.isFinal(field.getModifiers()) ? "" : " writable";
                facts.add(name(type) + " " + field.getName() + ":" + access(field) + writable + " "
                        + name(field.getGenericType()));
            }
        }
        for (Method method : owner.getDeclaredMethods()) {
            boolean isStatic = Modifier.isStatic(method.getModifiers());
            boolean inherited = owner.equals(type) || !isStatic || !owner.isInterface();
            if (isVisible(method) && inherited && !OF_EVERY_OBJECT.contains(signature(method))) {
                String member = name(type) + " " + signature(method);
                facts.add(member + ":" + access(method) + variables(method.getTypeParameters()) + " "
                        + name(method.getGenericReturnType()) + exceptions(method));
                if (!type.isInterface()
                        && canBeExtended(type)
                        && !isStatic
                        && !Modifier.isFinal(method.getModifiers())) {
                    facts.add(member + " can be overridden");
                }
            }
        }
    }

    private static Set<Class<?>> withAncestors(Class<?> type, Set<Class<?>> found) {
        if (type != null && found.add(type)) {
            withAncestors(type.getSuperclass(), found);
            Stream.of(type.getInterfaces()).forEach(parent -> withAncestors(parent, found));
        }
        return found;
    }

    private static List<String> abstractMethods(Class<?> type) {
        return Stream.concat(Stream.of(type.getMethods()), Stream.of(type.getDeclaredMethods()))
                .filter(method -> Modifier.isAbstract(method.getModifiers()))
                .map(LibraryFacts::signature)
                .toList();
    }

    private static boolean canBeExtended(Class<?> type) {
        return !Modifier.isFinal(type.getModifiers())
                && !type.isSealed()
                && (type.isInterface()
                        || Stream.of(type.getDeclaredConstructors()).anyMatch(LibraryFacts::isVisible));
    }

    private static String kind(Class<?> type) {
        boolean inner = type.isMemberClass() && !Modifier.isStatic(type.getModifiers());
        return type.isInterface() ? "an interface" : inner ? "an inner class" : "a class";
    }

    private static boolean isVisible(Class<?> type) {
        return isVisible(type.getModifiers())
                && (type.getDeclaringClass() == null || isVisible(type.getDeclaringClass()));
    }

    private static boolean isVisible(Member member) {
        return isVisible(member.getModifiers()) && !member.isSynthetic();
    }

    private static boolean isVisible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }

    private static String access(Member member) {
        return (Modifier.isProtected(member.getModifiers()) ? " protected" : "")
                + (Modifier.isStatic(member.getModifiers()) ? " static" : "");
    }

    private static String signature(Method method) {
        return method.getName() + parameters(method);
    }

    private static String parameters(Executable code) {
        return "(" + names(code.getGenericParameterTypes(), ", ") + (code.isVarArgs() ? "...)" : ")");
    }

    /** One more breaks every caller, and one fewer breaks a caller that catches it. */
    private static String exceptions(Executable code) {
        String checked = Stream.of(code.getExceptionTypes())
                .filter(thrown -> !RuntimeException.class.isAssignableFrom(thrown))
                .map(LibraryFacts::name)
                .sorted()
                .collect(Collectors.joining(", "));
        return checked.isEmpty() ? "" : " throws " + checked;
    }

    /** With their bounds, which decide the descriptor. */
    private static String variables(TypeVariable<?>[] variables) {
        return Stream.of(variables)
                .map(variable -> " <" + variable.getName() + " extends " + names(variable.getBounds(), " & ") + ">")
                .collect(Collectors.joining());
    }

    private static String names(Type[] types, String between) {
        return Stream.of(types).map(LibraryFacts::name).collect(Collectors.joining(between));
    }

    private static String name(Type type) {
        return type.getTypeName().replaceAll("dev\\.weir\\.|java\\.(lang|util|io|time)\\.(?=[A-Z])", "");
    }
}
