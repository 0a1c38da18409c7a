package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.store.DataFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three services, each on a host of its own, as one fleet. */
class ServeNodeIT {
    private static final List<String> MEMBERS = List.of("10.1.0.1:8471", "10.1.0.2:8471", "10.2.0.2:8471");

    @TempDir
    Path root;

    private Run onFar(TestHosts hosts, String command, Object... options) throws Exception {
        List<Object> words = new ArrayList<>(List.of(hosts.onFar(), Run.LAUNCHER, command));
        words.addAll(List.of(options));
        words.addAll(List.of("--key", root.resolve("key"), "--peer", MEMBERS.get(1)));
        return Run.process(words.toArray());
    }

    private Served serve(String host, int i) throws Exception {
        Path capture = root.resolve(i + ".pcap");
        Run.weir("synth --packets", 1000 << i, "--seed", i, "-o", capture).ok();
        List<String> settings =
                List.of("node = 0.0.0.0:8471", "key = " + root.resolve("key"), "members = " + root.resolve("members"));
        return Served.under(
                List.of(Needs.program("ip"), "netns exec", host),
                root.resolve("data" + i),
                "--speed max --replay",
                capture,
                "--config",
                Files.write(root.resolve(i + ".conf"), settings));
    }

    @Test
    void aFleetQueryIsTheSumOfTheLocalOnesAndNamesAProbeThatIsStopped() throws Exception {
        Run.weir("keygen -o", root.resolve("key")).ok();
        Files.write(root.resolve("members"), MEMBERS);
        try (TestHosts hosts = new TestHosts()) {
            hosts.addHostBehindNat();
            hosts.ip("-n BEYOND link set lo up", "-n BEYOND route add 10.1.0.0/24 via 10.2.0.1");
            try (Served near = serve(hosts.near, 0);
                    Served far = serve(hosts.far, 1);
                    Served beyond = serve(hosts.beyond, 2)) {
                for (Served service : List.of(near, far, beyond)) {
                    assertThat(service.finished().log()).doesNotContain("warning");
                }
                JsonNode all = onFar(hosts, "query --format json").ok().json();
                for (String measure : List.of("packets", "bytes", "flows")) {
                    double sum = 0;
                    for (int i = 0; i < 3; i++) {
                        sum += Run.total(root.resolve("data" + i), measure);
                    }
                    assertThat(all.get(measure).get("estimate").asDouble()).isEqualTo(sum);
                }
                assertThat(all.at("/packets/estimate").asDouble()).isEqualTo(7000);
                checkOffer(hosts);

                assertThat(beyond.stop()).isZero();
                Run some = onFar(hosts, "query --format json");
                assertThat(some.status()).isEqualTo(3);
                assertThat(some.err()).contains(MEMBERS.get(2));
                assertThat(some.json().at("/packets/estimate").asDouble()).isEqualTo(3000);
                Started.await(
                        "the status to name it",
                        () -> Run.parse(hosts.get(far, "/api/v1/status"))
                                .at("/node/not_answering")
                                .toString()
                                .equals("[\"" + MEMBERS.get(2) + "\"]"));
                assertThat(hosts.get(far, "/metrics")).contains("weir_node_members 3");
            }
        }
    }

    /** Sending the marker must not cost the service its lock on it. */
    private void checkOffer(TestHosts hosts) throws Exception {
        onFar(hosts, "fetch weir-data --no-locate -o", root.resolve("marker")).ok();
        assertThat(root.resolve("marker")).hasContent("weir-data 1");
        assertThat(DataFolder.open(root.resolve("data1")).inUse()).isTrue();
    }

    @Test
    void mistakesInTheOptionsAreRefusedInALine() {
        assertThat(refusal("--members x")).contains("--members is for a node of a fleet, and needs --node");
        assertThat(refusal("--node 127.0.0.1:0")).contains("--node needs --key");
        assertThat(root.resolve("data")).doesNotExist();
    }

    private String refusal(String options) {
        return Run.weir("serve --replay", Run.SAMPLE, "--data", root.resolve("data"), options)
                .err();
    }
}
