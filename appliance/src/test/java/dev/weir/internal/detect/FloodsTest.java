package dev.weir.internal.detect;

import static dev.weir.internal.detect.Scene.ACK;
import static dev.weir.internal.detect.Scene.SECOND;
import static dev.weir.internal.detect.Scene.START;
import static dev.weir.internal.detect.Scene.SYN;
import static dev.weir.internal.detect.Scene.SYN_ACK;
import static dev.weir.internal.detect.Scene.host;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.alerts.Finding;
import dev.weir.internal.alerts.Limits;
import dev.weir.internal.detect.Scene.View;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class FloodsTest {
    private static final IpAddress VICTIM = IpAddress.parse("192.0.2.1");
    private static final List<String> FLOOD = List.of("flood 192.0.2.1");

    private final Scene scene = new Scene();

    private void synFlood(int seconds) {
        for (int i = 0; i < 5000 * seconds; i++) {
            FlowKey key = new FlowKey(scene.anyone(), VICTIM, 6, scene.anyPort(), 80);
            scene.send(i / 5000.0, key, 40, SYN);
            scene.reply(i / 5000.0, key, 44, SYN_ACK);
        }
    }

    private void assertEveryViewNames(List<String> expected) {
        for (View view : View.values()) {
            assertEquals(expected, scene.seenAs(view).named(), view.name());
        }
    }

    @Test
    void synFloodNamesItsVictimAndNoSource() {
        synFlood(7);
        for (View view : View.values()) {
            Found found = scene.seenAs(view);
            assertEquals(FLOOD, found.named(), view.name());
            assertEquals(5000, found.last().packetsPerSecond(), 500, view.name());
            assertEquals(5000 * 320, found.last().bitsPerSecond(), 500 * 320, view.name());
            assertEquals(List.of(new Finding.Port(6, 80, 1)), found.last().ports());
            assertEquals(List.of(), found.last().peers());
        }
        assertTrue(scene.seenAs(View.PACKETS).firstAt <= START + 5 * SECOND);
    }

    @Test
    void answeredTrafficIsNotAmongAFloodsPorts() {
        synFlood(7);
        for (int i = 0; i < 42_000; i++) {
            FlowKey question = new FlowKey(scene.anyone(), VICTIM, 17, scene.anyPort(), 53);
            scene.send(i / 6000.0, question, 70, 0);
            scene.reply(i / 6000.0, question, 200, 0);
        }
        assertEquals(
                List.of(new Finding.Port(6, 80, 1)),
                scene.seenAs(View.PACKETS).last().ports());
    }

    @Test
    void findingsDoNotDependOnBatches() {
        synFlood(7);
        assertEquals(scene.inBatchesOf(1024).all, scene.inBatchesOf(7).all);
    }

    @Test
    void sparseSamplesShowAFlood() {
        for (int i = 0; i < 5000 * 77; i++) {
            scene.send(i / 5000.0, new FlowKey(scene.anyone(), VICTIM, 6, 40_000, 80), 40, SYN);
        }
        for (int rate : new int[] {1000, 8192}) {
            Found found = scene.exported(View.FLOWS, rate);
            assertEquals(FLOOD, found.named());
            assertEquals(List.of(), found.last().peers());
        }
    }

    @Test
    void floodOfRandomPortsFromAFewHostsIsNoScan() {
        for (int i = 0; i < 35_000; i++) {
            int port = scene.random.nextInt(1, 30_000);
            scene.send(i / 5000.0, new FlowKey(host("203.0.113.1", i % 10), VICTIM, 6, 40_000, port), 40, SYN);
        }
        assertEveryViewNames(FLOOD);
    }

    @Test
    void reflectionNamesTheReflectedPortEvenOnAOneWayLink() {
        for (int i = 0; i < 35_000; i++) {
            scene.send(i / 5000.0, new FlowKey(host("11.0.0.1", i % 700), VICTIM, 17, 123, scene.anyPort()), 468, 0);
        }
        scene.withBrowsing().withoutReplies();
        assertEveryViewNames(FLOOD);
        assertEquals(
                List.of(new Finding.Port(17, 123, 1)),
                scene.seenAs(View.PACKETS).last().ports());
    }

    @Test
    void answeredPingsAreStillAFloodAndNameTheirOneSource() {
        FlowKey key = FlowKey.of("203.0.113.9", "192.0.2.1", 1, 0, 8 << 8);
        for (int i = 0; i < 35_000; i++) {
            scene.send(i / 5000.0, key, 1500, 0);
            scene.reply(i / 5000.0, key, 1500, 0);
        }
        assertEveryViewNames(FLOOD);
        assertEquals(
                List.of(new Finding.Peer(key.source(), 1)),
                scene.seenAs(View.PACKETS).last().peers());
    }

    @Test
    void ipv6VictimIsNamed() {
        IpAddress victim = IpAddress.parse("2001:db8::1");
        for (int i = 0; i < 35_000; i++) {
            IpAddress source = new IpAddress(true, scene.random.nextLong(), scene.random.nextLong());
            scene.send(i / 5000.0, new FlowKey(source, victim, 17, scene.anyPort(), 4000), 200, 0);
        }
        assertEveryViewNames(List.of("flood 2001:db8::1"));
    }

    @Test
    void downloadsAndStreamsAreNoFlood() {
        for (int i = 0; i < 84_000; i++) {
            FlowKey key = new FlowKey(VICTIM, host("203.0.113.1", i % 4), i % 8 < 4 ? 6 : 17, 50_000, 443);
            scene.reply(i / 12_000.0, key, 1500, key.protocol() == 6 ? ACK : 0);
            if (i % 3 == 0) {
                scene.send(i / 12_000.0, key, 52, key.protocol() == 6 ? ACK : 0);
            }
        }
        assertEveryViewNames(List.of());
        scene.onlyReplies();
        assertEveryViewNames(List.of());
    }

    @Test
    void busyServersAreNotFloodedWhicheverDirectionsAreSeen() {
        for (int i = 0; i < 21_000; i++) {
            scene.connect(i / 3000.0, scene.anyone(), VICTIM, 443);
            FlowKey question = new FlowKey(scene.anyone(), host("192.0.2.53", 0), 17, scene.anyPort(), 53);
            scene.send(i / 3000.0, question, 70, 0);
            scene.reply(i / 3000.0, question, 200, 0);
        }
        assertEveryViewNames(List.of());
        scene.withoutReplies();
        assertEquals(List.of(), scene.seenAs(View.PACKETS).named());
        assertEquals(List.of(), scene.seenAs(View.FLOWS).named());
    }

    @Test
    void limitOfZeroFindsNone() {
        synFlood(7);
        scene.limits = new Limits(0, 100, List.of(), List.of(), Duration.ZERO);
        assertEquals(List.of(), scene.seenAs(View.PACKETS).all);
    }
}
