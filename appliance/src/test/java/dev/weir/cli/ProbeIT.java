package dev.weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.lifetime.Churn;
import dev.weir.lifetime.LifetimeLaw;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** The prober, on listeners that the test opens and closes on loopback. */
class ProbeIT {
    @TempDir
    Path folder;

    /** Opens and closes listeners on a plan, and keeps the list of those open in a file. */
    private static final class Listeners extends Thread implements AutoCloseable {
        private record Event(double time, int member) {}

        private final List<Event> events = new ArrayList<>();
        private final Map<Integer, ServerSocketChannel> open = new HashMap<>();
        private final Path list;
        private final AtomicInteger opened = new AtomicInteger();

        Listeners(Churn churn, double seconds, Path list) {
            this.list = list;
            churn.generate(
                    seconds,
                    new SplittableRandom(1),
                    (arrival, departure) -> events.addAll(List.of(
                            new Event(arrival, events.size()),
                            new Event(Math.min(seconds, departure), events.size()))));
            events.sort(Comparator.comparingDouble(Event::time));
            start();
        }

        @Override
        public void run() {
            long start = System.nanoTime();
            Map<Integer, String> names = new HashMap<>();
            try {
                for (Event event : events) {
                    while ((System.nanoTime() - start) / 1e9 < event.time) {
                        Files.move(
                                Files.write(list.resolveSibling("next"), names.values()),
                                list,
                                StandardCopyOption.ATOMIC_MOVE);
                        Thread.sleep(5);
                    }
                    if (names.remove(event.member) != null) {
                        open.remove(event.member).close();
                    } else {
                        // An address of its own, so that no later listener is taken for it.
                        String host = "127.77." + event.member / 250 + "." + (1 + event.member % 250);
                        ServerSocketChannel socket =
                                ServerSocketChannel.open().bind(new InetSocketAddress(host, 0), 200);
                        open.put(event.member, socket);
                        names.put(event.member, host + ":" + socket.socket().getLocalPort());
                        opened.incrementAndGet();
                    }
                }
            } catch (IOException | InterruptedException over) {
                interrupt();
            }
        }

        @Override
        public void close() throws IOException {
            interrupt();
            while (isAlive()) {
                Thread.onSpinWait();
            }
            for (ServerSocketChannel socket : open.values()) {
                socket.close();
            }
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "weir.long", matches = "true")
    void itRecoversPlantedLifetimesThroughAKill() throws Exception {
        LifetimeLaw law = LifetimeLaw.pareto(3, 1).withMean(3);
        Path list = folder.resolve("list");
        Path log = folder.resolve("log.csv");
        Object[] probe = {
            Run.LAUNCHER,
            "probe --interval 1s --duration 24s --period 18s --snapshots 18 --rate 20k --list-command",
            Run.whole("cat " + list),
            "-o",
            log
        };
        try (Listeners listeners = new Listeners(Churn.stationary(law, 600), 60, list)) {
            Started.await("the list", () -> Files.exists(list));
            try (Started first = new Started(probe)) {
                Started.await(
                        "some rounds",
                        () -> Files.exists(log) && Files.readString(log).contains("\n6,"));
                assertThat(Run.process(probe).err()).as(first.log()).contains("another weir probe");
            }
            Files.writeString(log, "99,2026-01-01T00:00:00Z,127.77", StandardOpenOption.APPEND);
            assertThat(Run.process(probe).ok().err()).contains("going on after round", "complete");
            assertThat(listeners.opened.get()).isGreaterThan(4000);
        }
        JsonNode result = Run.weir("lifetimes --format json", log).ok().json();
        assertThat(result.get("stays").asInt()).isGreaterThan(2000);
        LifetimesTest.assertMean(result, 3, 0.25);
        JsonNode point = result.at("/survival/3");
        assertThat(point.get("estimate").asDouble())
                .isCloseTo(
                        law.survival(4),
                        within(point.get("high").asDouble() - point.get("low").asDouble()));
        assertThat(Run.weir("lifetimes --method cbm", log).err()).contains("needs every arrival");
    }

    @Test
    void anEmptyListGetsAWarningAndTheStudyGoesOn() throws Exception {
        Path list = Files.writeString(folder.resolve("list"), "# nobody yet\n");
        Run run = Run.weir("probe --interval 1s --duration 2s --snapshots 1", list, "-o", folder.resolve("log.csv"));
        assertThat(run.ok().err()).containsOnlyOnce("warning: the list is empty");
    }

    @Test
    void onlyTheChosenAreProbedAndNoFasterThanTheRate() throws Exception {
        Path log = folder.resolve("log.csv");
        try (ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
            int port = listener.getLocalPort();
            Path list = Files.write(
                    folder.resolve("list"),
                    IntStream.rangeClosed(1, 200).mapToObj(i -> "127.78.0." + i).toList());
            String options =
                    "probe --interval 1s --duration 2s --snapshots 1 --sample 0.25 --seed 1 --max-sockets 2 --port "
                            + port;
            assertThat(Run.weir(options, "--rate 10", list, "-o", log).err())
                    .contains("cannot be probed in one --interval");
            assertThat(Run.weir(options, "--rate 200", list, "-o", log).ok().err())
                    .doesNotContain("empty");
            assertThat(Run.weir(options, "--misses 1", list, "-o", log).err()).contains("give the same options");
            assertThat(Run.weir(options, list, "-o", list).err()).contains("is not a log");
        }
        List<Instant> probes = Files.readAllLines(log).stream()
                .filter(row -> row.endsWith(",missed"))
                .map(row -> Instant.parse(row.split(",")[1]))
                .toList();
        // 50, give or take four standard deviations.
        assertThat(probes).hasSizeBetween(25, 75);
        assertThat(Duration.between(probes.get(0), probes.get(probes.size() - 1))
                        .toMillis())
                .isGreaterThan(5L * (probes.size() - 4));
        assertThat(Run.weir("probe -o", log).err()).contains("give a TARGETS file or --list-command");
    }

    @Test
    void aLogOfVersionOneIsReadAndADamagedRoundIsLeftOut() throws Exception {
        Path fixture = Needs.ROOT.resolve("appliance/src/test/resources/probe-1.csv");
        JsonNode result = Run.weir("lifetimes --format json", fixture).ok().json();
        assertThat(List.of("polls", "stays", "departures").stream()
                        .map(name -> result.get(name).asInt()))
                .containsExactly(9, 3, 2);
        Run damaged = Run.weir(
                "lifetimes --format json",
                Files.writeString(
                        folder.resolve("log"), Files.readString(fixture).replaceFirst("seen", "missed")));
        assertThat(damaged.status()).isEqualTo(3);
        assertThat(damaged.json().get("missed_polls").asInt()).isEqualTo(1);
    }

    @Test
    void hostsInAStoreGiveWhatTheirCaptureGives() throws Exception {
        Path capture = LifetimesTest.hostsInTraffic(folder);
        try (Served service = Served.start(folder.resolve("data"), "--speed max --max-flows 1000 --replay", capture)) {
            service.finished();
        }
        JsonNode stored = Run.weir("lifetimes --format json --data", folder.resolve("data"))
                .ok()
                .json();
        LifetimesTest.assertMean(stored, 60, 0.3);
        assertThat(stored)
                .isEqualTo(Run.weir("lifetimes --format json --interval 1m --capture", capture)
                        .ok()
                        .json());
    }
}
