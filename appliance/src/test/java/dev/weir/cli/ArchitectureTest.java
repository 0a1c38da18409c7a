package dev.weir.cli;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Which way dependencies may point. */
class ArchitectureTest {
    private static final String QUERY = "dev.weir.internal.query";
    private static final JavaClasses ENGINE = of("engine");
    private static final JavaClasses APPLIANCE = of("appliance");

    private static JavaClasses of(String module) {
        return new ClassFileImporter().importPath(Needs.ROOT.resolve(module + "/target/classes"));
    }

    @Test
    void nothingPointsBack() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("dev.weir", "dev.weir.internal", "dev.weir.capture", "dev.weir.flow")
                .check(of("jni-bindings"));
        Set<String> above = APPLIANCE.stream().map(JavaClass::getPackageName).collect(Collectors.toSet());
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(above.toArray(String[]::new))
                .check(ENGINE);
        slices().matching("dev.weir.(**)").should().beFreeOfCycles().check(ENGINE);
        slices().matching("dev.weir.(**)").should().beFreeOfCycles().check(APPLIANCE);
    }

    @Test
    void commandsUseInternalsAndNotTheReverse() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.weir.cli..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.weir.cli..")
                .check(APPLIANCE);
        slices().matching("dev.weir.cli.(*)")
                .should()
                .notDependOnEachOther()
                .ignoreDependency(alwaysTrue(), resideInAnyPackage("dev.weir.cli.io", "dev.weir.cli.options"))
                .check(APPLIANCE);
        noClasses()
                .that()
                .resideInAPackage("dev.weir.cli")
                .should()
                .haveSimpleNameEndingWith("Command")
                .check(APPLIANCE);
    }

    @Test
    void everyPackageSaysWhatItIsFor() {
        assertThat(APPLIANCE.stream()
                        .map(JavaClass::getPackageName)
                        .filter(name -> name.startsWith("dev.weir"))
                        .distinct())
                .isNotEmpty()
                .allSatisfy(name -> assertThat(Needs.ROOT.resolve(
                                "appliance/src/main/java/" + name.replace('.', '/') + "/package-info.java"))
                        .exists());
    }

    @Test
    void queriesDoNotWrite() {
        String writers = ".*\\.(Archive|OpenWindow|Retention|WholeFiles"
                + "|FileOutputStream|FileWriter|RandomAccessFile|FileChannel|ParquetWriter)";
        noClasses()
                .that()
                .resideInAPackage(QUERY)
                .should()
                .dependOnClassesThat()
                .haveNameMatching(writers)
                .check(APPLIANCE);
        String writing = ".*\\.(Files|File|SealedJson|DataFolder|DurableFlowTable)"
                + "\\.(write|create|delete|move|copy|rename|mkdir|set"
                + "|lock|recover|newOutput|newBufferedWriter|newByteChannel).*";
        noClasses()
                .that()
                .resideInAPackage(QUERY)
                .should()
                .accessTargetWhere(calls(writing))
                .check(APPLIANCE);
    }

    @Test
    void theStoreAndTheQueriesAreGivenTheTime() {
        String clocks = "java\\.(time\\..*\\.(now|system\\w*)|lang\\.System\\.(currentTimeMillis|nanoTime))\\(.*";
        noClasses()
                .that()
                .resideInAnyPackage(QUERY, "dev.weir.internal.store..")
                .should()
                .accessTargetWhere(calls(clocks))
                .check(APPLIANCE);
    }

    private static DescribedPredicate<JavaAccess<?>> calls(String pattern) {
        return DescribedPredicate.describe(
                pattern, access -> access.getTarget().getFullName().matches(pattern));
    }

    @Test
    void theEngineHasNoCommandLineHttpKafkaOrSql() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "picocli..",
                        "org.eclipse.jetty..",
                        "java.net.http..",
                        "io.netty..",
                        "org.apache.kafka..",
                        "java.sql..",
                        "org.duckdb..",
                        "com.sun.jna..")
                .check(ENGINE);
    }

    @Test
    void theEnginesPublicClassesShowNothingInternal() {
        List<JavaClass> shown = ENGINE.stream()
                .filter(type -> !type.getPackageName().contains("internal")
                        && type.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(type -> type.getMembers().stream())
                .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(member -> member.getAllInvolvedRawTypes().stream())
                .toList();
        assertThat(shown)
                .hasSizeGreaterThan(500)
                .extracting(JavaClass::getPackageName)
                .allMatch(name -> !name.contains("internal") && name.matches("|java\\..*|dev\\.weir.*"));
    }

    @Test
    void noPublicClassOfTheEngineExtendsAnInternalOne() {
        noClasses()
                .that()
                .arePublic()
                .and()
                .resideOutsideOfPackage("..internal..")
                .should()
                .beAssignableTo(resideInAnyPackage("dev.weir.internal.."))
                .check(ENGINE);
    }
}
