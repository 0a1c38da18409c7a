package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.cli.ManualPage.Example;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Types each command of a page into a shell, on a test host whose only link is {@code eth0}, and compares what it
 * prints with the page. A command must exit with 0, unless the page goes on to show its status. {@code weir serve} runs
 * until the page starts the next one, or ends.
 *
 * <p>There are three stand-ins: {@code /tmp/weir} and the home folder lie in the test's folder; {@code sudo} only
 * resets the {@code PATH}, as the test is root; and {@link #THIS_BUILD} is not started again.
 */
class ManualIT {
    /** The build that runs this test has done what these do. */
    private static final List<String> THIS_BUILD = List.of("mvn verify", "mvn package -DskipTests");

    private static final String SHELL = """
            cd "$1"
            export HOME=$1 TZ=UTC JAVA_HOME=$2 PATH=$1:$PATH:/usr/sbin
            sudo() { PATH=/usr/sbin:/usr/bin:/sbin:/bin "$@"; }
            [ ! -f .session ] || . ./.session
            (exit "${last:-0}")
            eval "$3" 2>&1
            last=$?
            [ -n "$4" ] || printf 'last=%q PATH=%q; cd %q' "$last" "$PATH" "$PWD" >"$1/.session"
            exit "$last"
            """;

    @TempDir
    Path folder;

    @Test
    void theReadmeWorksInAClone() throws Exception {
        Needs.program("tcpdump");
        link("weir", "examples");
        follow("README.md");
    }

    @Test
    void theTutorialWorksFromTheReleaseArchive() throws Exception {
        link("appliance");
        follow("docs/tutorial.md");
    }

    @Test
    void theOtherToolsGiveTheAnswersThatAreShownBesideOurs() throws Exception {
        Stream.of("nfdump", "nfpcapd", "softflowd", "tcpdump").forEach(Needs::program);
        link("weir", "examples");
        follow("docs/coming-from.md");
    }

    private void link(String... names) throws IOException {
        for (String name : names) {
            Files.createSymbolicLink(folder.resolve(name), Needs.ROOT.resolve(name));
        }
    }

    /** JUnit would warn of each link that leads out of the folder. */
    @AfterEach
    void unlink() throws IOException {
        for (String name : List.of("weir", "examples", "appliance")) {
            Files.deleteIfExists(folder.resolve(name));
        }
    }

    private void follow(String page) throws Exception {
        List<Example> examples = ManualPage.examples(page).stream()
                .filter(example -> !THIS_BUILD.contains(example.command()))
                .toList();
        assertThat(examples).isNotEmpty();
        try (TestHosts hosts = new TestHosts()) {
            hosts.ip("-n FAR link set link0 down", "-n FAR link set link0 name eth0", "-n FAR link set eth0 up");
            for (int next = 0; next < examples.size(); ) {
                if (serves(examples.get(next))) {
                    next = whileServing(hosts, examples, next);
                } else {
                    run(hosts, examples, next++);
                }
            }
        }
    }

    private static boolean serves(Example example) {
        return example.command().matches("(sudo )?\\S*weir serve (?!.*--check).*");
    }

    /** Starts a service and runs the commands that follow it. Returns the place of the first that it left. */
    private int whileServing(TestHosts hosts, List<Example> examples, int first) throws Exception {
        Example serve = examples.get(first);
        int next = first + 1;
        try (Started service = new Started(shell(hosts, serve))) {
            service.awaitLog(serve.command().contains("--replay") ? "the replay has ended" : "the page is at");
            assertShown(serve, service.log());
            assertThat(Run.process(hosts.onFar(), Needs.program("curl"), "-sf http://127.0.0.1:8470/")
                            .ok()
                            .out())
                    .contains("<title>Weir");
            while (next < examples.size() && !serves(examples.get(next))) {
                run(hosts, examples, next++);
            }
            service.process.children().forEach(ProcessHandle::destroy);
            assertThat(service.end()).as(service.log()).isZero();
        }
        return next;
    }

    private void run(TestHosts hosts, List<Example> examples, int place) throws Exception {
        Example example = examples.get(place);
        Run run = Run.process(shell(hosts, example));
        // Flows that were just sent to a service take a moment to reach its store.
        for (int again = 0; again < 20 && isQuery(example) && !shows(example, run.out()); again++) {
            Thread.sleep(250);
            run = Run.process(shell(hosts, example));
        }
        assertShown(example, run.out());
        if (place + 1 == examples.size() || !examples.get(place + 1).command().equals("echo $?")) {
            assertThat(run.status())
                    .as("$ %s%n%s", example.command(), run.out())
                    .isZero();
        }
    }

    private static boolean isQuery(Example example) {
        return example.command().startsWith("weir query");
    }

    private boolean shows(Example example, String output) {
        return example.isShownBy(output.replace(folder + "/tmp-weir", "/tmp/weir"));
    }

    private void assertShown(Example example, String output) {
        assertThat(shows(example, output))
                .withFailMessage(
                        "$ %s%nprints%n%s%nbut the page shows%n%s",
                        example.command(), output, String.join("\n", example.shown()))
                .isTrue();
    }

    private Object[] shell(TestHosts hosts, Example example) {
        return new Object[] {
            hosts.onFar(),
            "bash -c",
            Run.whole(SHELL),
            "-",
            folder,
            Path.of(System.getProperty("java.home")),
            Run.whole(example.command().replace("/tmp/weir", folder + "/tmp-weir")),
            Run.whole(serves(example) ? "serves" : "")
        };
    }
}
