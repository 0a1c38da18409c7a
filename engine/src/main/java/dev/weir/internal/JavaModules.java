package dev.weir.internal;

/** Checks for the parts of Java that a small runtime may lack. */
public final class JavaModules {
    private JavaModules() {}

    /**
     * Chronicle Map looks for the compiler even when it has nothing to compile.
     *
     * @throws IllegalStateException with what to install, if this Java has none
     */
    public static void requireCompiler() {
        if (ModuleLayer.boot().findModule("jdk.compiler").isEmpty()) {
            throw new IllegalStateException(lacking("the module jdk.compiler, which Weir's store needs"));
        }
    }

    /** Says that this Java lacks a part, and what to do. */
    public static String lacking(String part) {
        return "the Java in " + System.getProperty("java.home") + " lacks " + part + "; install a full JDK, 17 or later"
                + " (default-jdk-headless on Debian, java-21-openjdk-devel on RHEL), and set JAVA_HOME to it";
    }
}
