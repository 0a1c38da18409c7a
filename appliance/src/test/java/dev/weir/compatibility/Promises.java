package dev.weir.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The checked-in lists of what releases offer: a folder for each release, with what it added, and a fact a line. A
 * build keeps a promise if it offers the same fact, so adding something never breaks one.
 */
final class Promises {
    /** After it comes what a caller must supply, with "; " between. That may shrink, but not grow. */
    static final String NEEDS = " needs only: ";
    /** A JSON field that was null may since have a value. */
    static final String NULL = " null";

    private final Path folder;

    Promises(Path folder) {
        this.folder = folder;
    }

    /** Records the build that is on the class path. It takes the folder of the lists, a release, and a work folder. */
    public static void main(String[] args) throws Exception {
        Promises promises = new Promises(Path.of(args[0]));
        promises.add(args[1], "library", LibraryFacts.ofEngine());
        promises.add(args[1], "commands", CommandFacts.of(Program.commands()));
        OutputFacts outputs = OutputFacts.of(promises.runs(), Path.of(args[2]));
        outputs.troubles().forEach(System.err::println);
        promises.add(args[1], "outputs", outputs.facts());
        System.exit(0);
    }

    Path runs() {
        return folder.resolve("runs.txt");
    }

    /** The facts of all releases in the lists of this name. */
    List<String> read(String list) throws IOException {
        List<String> facts = new ArrayList<>();
        try (Stream<Path> releases = Files.list(folder)) {
            for (Path release : releases.sorted().toList()) {
                facts.addAll(linesOf(release.resolve(list + ".txt")));
            }
        }
        return facts;
    }

    private static List<String> linesOf(Path file) throws IOException {
        return Files.exists(file) ? Files.readAllLines(file) : List.of();
    }

    /** Gives a release the facts that no list has yet. It removes none. */
    void add(String release, String list, Collection<String> offered) throws IOException {
        Path file = Files.createDirectories(folder.resolve(release)).resolve(list + ".txt");
        Set<String> facts = new TreeSet<>(offered);
        read(list).forEach(facts::remove);
        facts.addAll(linesOf(file));
        Files.write(file, facts);
    }

    List<String> brokenBy(String list, Collection<String> offered) throws IOException {
        return broken(read(list), offered);
    }

    static List<String> broken(Collection<String> promised, Collection<String> offered) {
        NavigableSet<String> facts = new TreeSet<>(offered);
        return promised.stream().filter(fact -> !isKept(fact, facts)).toList();
    }

    private static boolean isKept(String promise, NavigableSet<String> facts) {
        int needs = promise.indexOf(NEEDS);
        if (needs >= 0) {
            String subject = promise.substring(0, needs + NEEDS.length());
            return startingWith(subject, facts)
                    .anyMatch(fact -> needed(promise, subject).containsAll(needed(fact, subject)));
        }
        if (promise.endsWith(NULL)) {
            String field = promise.substring(0, promise.length() - NULL.length() + 1);
            return startingWith(field, facts).findAny().isPresent();
        }
        return facts.contains(promise);
    }

    private static Stream<String> startingWith(String start, NavigableSet<String> facts) {
        return facts.subSet(start, start + Character.MAX_VALUE).stream();
    }

    static String needs(String subject, Collection<String> needed) {
        return subject + NEEDS + (needed.isEmpty() ? "nothing" : String.join("; ", new TreeSet<>(needed)));
    }

    private static List<String> needed(String fact, String subject) {
        String list = fact.substring(subject.length());
        return list.equals("nothing") ? List.of() : List.of(list.split("; "));
    }
}
